import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import nespcore as nc
from nespcore.catalog import as_region
from nespcore.cli import main

from samples import renewal_catalog

pytest.importorskip("matplotlib")
pytest.importorskip("jinja2")

from nespcore.report._batch_map import Place, draw_map, region_of

DATA = Path(__file__).parents[1] / "data"
QUICK = {"decluster": "none", "simulations": 0, "min_magnitude": 3.5, "parts": ["answers"]}


def test_the_page_links_the_jobs_and_shows_failures(tmp_path):
    nc.write_catalog(renewal_catalog(600, rng=0), tmp_path / "a.csv")
    files = {"a": tmp_path / "a.csv", "007": tmp_path / "a.csv", "gone": tmp_path / "gone.csv"}
    nc.run_batch({"files": files, **QUICK}, out := tmp_path / "out")
    (out / "a/report.html").write_text("mine")
    assert main(["report", str(out)]) == 0
    page = (out / "report.html").read_text("utf-8")
    assert set(re.findall(r'<a href="(.*?)"', page)) == {"a/report.html", "007/report.html"}
    assert (out / "007/report.html").exists()
    assert (out / "a/report.html").read_text() == "mine"
    assert "2 undecided, 1 failed" in page
    assert "gone.csv" in page
    assert str(tmp_path) not in page
    assert "data:image/png" in page

    nc.run_batch({"files": {"gone": files["gone"]}, **QUICK}, out)
    assert not (out / "report.html").exists()
    assert main(["report", str(out)]) == 0
    assert "<a href" not in (out / "report.html").read_text("utf-8")


def test_a_batch_of_earlier_releases_has_a_page(tmp_path):
    for name in ("study_v1", "study_v2"):
        shutil.copytree(DATA / name, tmp_path / name)
        (tmp_path / name / "report.html").touch()
    rows = [f"{name},{name},done," for name in ("study_v1", "study_v2", "deleted")]
    (tmp_path / "summary.csv").write_text("\n".join(["job,file,status,error", *rows]))
    assert main(["report", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("study_v1/report.html") == page.count("study_v2/report.html") == 2
    assert "holds no whole study" in page


@pytest.mark.parametrize("text", ["job,status,error\n../up,done,", "job,file\na,a", "job,status\n"])
def test_a_damaged_summary_is_named(tmp_path, capsys, text):
    (tmp_path / "summary.csv").write_text(text)
    assert main(["report", str(tmp_path)]) == 2
    assert "summary.csv is damaged" in capsys.readouterr().err


@pytest.mark.parametrize("spread", [0, 2])
def test_regions_stay_whole_across_180_degrees(spread):
    catalog = renewal_catalog(600, rng=0)
    offsets = np.random.default_rng(0).uniform(-spread, spread, (2, len(catalog)))
    catalog = catalog.assign(longitude=(offsets[0] + 359.5) % 360 - 180, latitude=offsets[1] - 20)
    hull = region_of(nc.analyze(catalog, **QUICK))
    box = as_region([[-175, -25], [-170, -25], [-170, -15], [-175, -15]])
    figure = draw_map([Place(hull, 1, {"yes"}), Place(box, 2, {"yes", "undecided"})])
    figure.canvas.draw()
    (ax,) = figure.axes
    assert ax.dataLim.width == pytest.approx(10.5 + spread, rel=0.05)
    assert [text.get_text() for text in ax.get_legend().texts] == ["yes", "answers differ"]
