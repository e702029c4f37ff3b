import numpy as np
import pytest

import nespcore as nc
from nespcore.catalog import KM_PER_DEGREE

from samples import renewal_catalog

plot = pytest.importorskip("nespcore.plot")
_coast = pytest.importorskip("nespcore.plot._coast")

# Around Taveuni in Fiji, which 180° crosses.
FIJI = renewal_catalog(1300).eval("longitude = longitude + 158").eval("latitude = latitude - 55")


def drawn(draw, *args, **options):
    from matplotlib.figure import Figure

    ax = draw(*args, ax=Figure().add_subplot(), **options)
    ax.figure.draw_without_rendering()
    return ax, {line.get_gid(): line.get_xydata() for line in ax.lines}


def test_cells_cover_the_events_and_those_without_a_value_stay_blank():
    table = nc.scan_space(FIJI, min_magnitude=3)
    table.loc[0, "q_t"] = np.nan
    (cells,) = drawn(plot.parameter_map, table)[0].collections
    assert cells.get_array().tolist() == table.q_t[1:].tolist()
    (cells,) = drawn(plot.parameter_map, table, parameter="b_value")[0].collections
    events = FIJI[["longitude", "latitude"]].to_numpy()
    assert (sum(path.contains_points(events) for path in cells.get_paths()) == 1).all()
    with pytest.raises(nc.TooFewEventsError, match="No node has a value of q_t"):
        drawn(plot.parameter_map, table[:1])


@pytest.mark.parametrize("north", [0, 90])
def test_the_scale_is_true(north):
    ax, lines = drawn(plot.epicentres, FIJI.assign(latitude=FIJI.latitude + north))
    degrees = np.ptp(lines["scale"][:, 0]) * np.ptp(ax.get_xlim())
    km = degrees * KM_PER_DEGREE * np.cos(np.radians(north - 17))
    assert ax.texts[0].get_text() == f"{km:.0f} km" + " at 73°N" * bool(north)


def test_coasts_pass_180_without_a_seam():
    pytest.importorskip("mpl_toolkits.basemap_data")
    x, y = drawn(plot.epicentres, FIJI)[1]["coast"].T
    for side in (179.9, 180.1):
        assert np.nanmin(np.hypot(x - side, y + 16.85)) < 0.1
    assert not ((x[1:] == 180) & (x[:-1] == 180)).any()
    world = _coast.coastlines(-180, 180, -90, 90)
    assert np.nanmin(world[:, 1]) > -86
    assert np.nanmax(np.abs(np.diff(world, axis=0))) < 30
    assert not len(_coast.coastlines(-140, -135, 20, 25))


def test_without_the_extra_a_map_is_bare(monkeypatch):
    monkeypatch.setattr(_coast, "_PACKAGE", "absent.package")
    assert not len(drawn(plot.epicentres, FIJI)[1]["coast"])
