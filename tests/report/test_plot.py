import io

import numpy as np
import pytest

import nespcore as nc

from samples import renewal_catalog

matplotlib = pytest.importorskip("matplotlib")
plot = pytest.importorskip("nespcore.plot")


def figures(catalog, study):
    rows = nc.intervals(catalog)
    time, etas = rows.interevent_time, nc.fit_etas(catalog, min_magnitude=3.5, model="adaptive")
    fmt = nc.fit_fmt(rows.magnitude, time, min_magnitude=3, solver="compiled")
    law, interval = nc.fit_magnitudes(catalog.magnitude, min_magnitude=3), nc.fit_intervals(time)
    forecast = etas.forecast(catalog, start=etas.end, end="2026", n_simulations=20, rng=0)
    return {
        **dict.fromkeys(["epicentres", "background_probabilities", "cumulative_counts"], etas),
        **dict.fromkeys(["daily_rate", "magnitudes_in_time", "intervals_in_time"], catalog),
        **dict.fromkeys(["fmt_surface", "fmt_residuals"], fmt),
        **dict.fromkeys(["magnitude_law", "energy_law"], law),
        **dict.fromkeys(["interval_law", "hazard"], interval),
        "fmtd_slices": nc.fit_fmtd(rows.magnitude, time, rows.interevent_distance, min_magnitude=3),
        "completeness_in_time": nc.scan_completeness(catalog),
        "catalog_differences": nc.match_events(catalog[:-50], catalog[50:]),
        "scan": nc.scan_magnitude(catalog, min_magnitude=3),
        "parameter_map": nc.scan_space(catalog, min_magnitude=3, spacing=100),
        "law_scan": nc.scan_interval_law(catalog, min_magnitude=3),
        **dict.fromkeys(["q_against_probability", "q_t_beside_null"], study),
        **dict.fromkeys(["declustering_methods", "etas_periods"], study),
        "q_logarithm": nc.q_logarithm(time),
        "proximities": nc.nearest_neighbours(catalog),
        "recurrence": nc.mean_recurrence(catalog, min_magnitude=3),
        "fluctuation": nc.dfa(time),
        "multifractal_spectrum": nc.multifractal_dfa(time),
        "null_distribution": nc.null_test(catalog, min_magnitude=3, n_simulations=19, rng=0),
        "etas_residuals": nc.etas_residuals(etas),
        **dict.fromkeys(["forecast_counts", "forecast_map"], forecast),
    }


def new_axes():
    from matplotlib.figure import Figure

    return Figure().add_subplot()


@pytest.mark.filterwarnings("ignore:A study lacks")
def test_every_figure_draws_labelled_data_and_changes_no_setting(example, example_study):
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    results, before = figures(example, example_study), dict(matplotlib.rcParams)
    halves = ({"end": "2010"}, {"start": "2010"})
    options = {"min_magnitude": 3.6, "parts": "answers", "simulations": 19, "rng": 0}
    results["comparison"] = nc.compare_studies(
        *(nc.analyze(example, **options, **each) for each in halves)
    )
    fit = nc.fit_etas(example, min_magnitude=3.8, model="adaptive")
    results["long_range"] = nc.long_range_test(fit, n_simulations=19, rng=0)
    assert set(results) == set(plot.__all__)
    for name, result in results.items():
        own = new_axes()
        assert getattr(plot, name)(result, ax=own) is own
        for ax in (own, getattr(plot, name)(result)):
            assert all([ax.get_xlabel(), ax.get_ylabel(), ax.has_data()]), name
        own.figure.savefig(io.BytesIO(), dpi=30)
        pyplot.close("all")
        with pytest.raises(nc.InputError):
            getattr(plot, name)("nothing", ax=new_axes())
    assert dict(matplotlib.rcParams) == before


def test_a_map_across_180_stays_in_one_piece():
    catalog = renewal_catalog(200).eval("longitude = longitude + 158")
    ax = plot.epicentres(
        catalog, region=[(178, 36), (-178, 36), (-178, 40), (178, 40)], ax=new_axes()
    )
    assert (
        np.ptp(np.append(ax.collections[0].get_offsets()[:, 0], ax.patches[0].get_xy()[:, 0])) == 4
    )
    assert [ax.xaxis.get_major_formatter()(x, 0) for x in (179, 180, 181)] == [
        "179°E",
        "180°",
        "179°W",
    ]


def test_a_scan_shows_its_values_and_envelope(example):
    def scan(events):
        return nc.scan_magnitude(events, min_magnitude=3, thresholds=[3, 3.5, 7], min_r2=0)

    test = nc.null_test(example, min_magnitude=3, statistic=scan, n_simulations=9, rng=0)
    ax = plot.scan(scan(example), null=test, ax=new_axes())
    assert ax.lines[0].get_ydata().tolist() == test.statistic[:2].tolist()
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == np.nanmax(test.high)


def test_names_stay_text(example):
    ax = plot.cumulative_counts({r"a$\frac$.csv": example}, ax=new_axes())
    ax.figure.savefig(io.BytesIO(), dpi=30)  # as mathematics, it would fail here
    assert ax.get_legend().get_texts()[0].get_text() == r"a$\frac$.csv"


def test_proximities_draw_the_threshold(example):
    table = nc.nearest_neighbours(example)
    (given,) = plot.proximities(table, threshold=-3, ax=new_axes()).lines
    (found,) = plot.proximities(table, ax=new_axes()).lines
    assert (given.get_label(), found.get_label()) == ("log₁₀ η = −3.00", "log₁₀ η = −4.68")
    with pytest.raises(nc.TooFewEventsError, match="No event has a parent"):
        plot.proximities(table[:1])


def test_a_study_shows_each_q_t_beside_its_fairest_null(example_study):
    ax = plot.q_t_beside_null(example_study, ax=new_axes())
    assert ax.lines[-1].get_xdata().tolist() == example_study.summary.q_t_binned.tolist()
    tests = (
        example_study.tables["null_tests"].query("statistic == 'q_t'").set_index(["sample", "null"])
    )
    wanted = [("full", "varying-poisson"), *((f"phi>={cut}", "etas") for cut in (0.7, 0.8, 0.9))]
    assert [bar.get_x() for bar in ax.patches] == tests.low[wanted].tolist()


def test_the_completeness_of_a_cut_file_is_drawn_as_a_limit(example):
    worse = example[(example.magnitude >= 3.6) | (example.time > "2010")]
    scan = nc.scan_completeness(worse, n_resamples=20, rng=0)
    limits, estimates = plot.completeness_in_time(scan, cut=3, ax=new_axes()).lines
    assert set(limits.get_ydata()) == {3}
    assert limits.get_xdata().min() > np.datetime64("2010")
    assert np.nanmin(estimates.get_ydata()) >= 3.8


def test_a_p_value_at_its_floor_is_labelled_as_a_limit(example):
    test = nc.null_test(example, min_magnitude=3, n_simulations=19, rng=0)
    assert test.pvalue == 0.05
    ax = plot.null_distribution(test, ax=new_axes())
    assert ax.get_legend_handles_labels()[1][0].endswith("p ≤ 0.05")


def test_an_envelope_is_drawn_only_for_what_its_test_measured(example):
    def scan(events):
        return nc.scan_magnitude(events, min_magnitude=3, thresholds=[3, 3.5], workers=1)

    def tested(statistic):
        return nc.null_test(example, min_magnitude=3, statistic=statistic, n_simulations=3, rng=0)

    table = scan(example)
    for statistic, right, wrong in [
        (None, "q_t", "q_m"),
        (scan, "q_t", "q_m"),
        (lambda events: scan(events).q_m, "q_m", "q_t"),
        (lambda events: scan(events).q_m.to_numpy(), "q_m", "q_t"),
    ]:
        test = tested(statistic)
        plot.scan(table, parameter=right, null=test, ax=new_axes())
        with pytest.raises(nc.InputError, match=f"the figure shows {wrong}"):
            plot.scan(table, parameter=wrong, null=test, ax=new_axes())


def test_a_title_clears_the_legend(example):
    scan = nc.scan_magnitude_law(example, min_magnitude=3, by="time", window=1000, rng=0)
    ax = plot.law_scan(scan, events=example, ax=new_axes())
    assert f"M {example.magnitude.max():.1f}" in [text.get_text() for text in ax.texts]
    title = ax.set_title("A title")
    ax.figure.draw_without_rendering()
    assert title.get_window_extent().y0 >= ax.get_legend().get_window_extent().y1
