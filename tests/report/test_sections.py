import re
import sys
from pathlib import Path

import numpy as np
import pytest

import nespcore as nc

from samples import renewal_catalog

pytest.importorskip("nespcore.report", exc_type=ImportError)

from matplotlib.figure import Figure

from nespcore import plot, report
from nespcore.report._page import methods_of
from nespcore.report.sections import SECTIONS

DATA = Path(__file__).parents[1] / "data"
# Of each part: a figure, and words of the methods, that no other part brings.
PARTS = {
    "answers": ("etas_sizes", "Clustering beyond aftershocks was tested"),
    "long-range": ("long_range", "shifted in time"),
    "fmt": ("fmt_residuals", "The F-M-T fit was repeated"),
    "maps": ("q_t_map", "Maps of"),
    "distance": ("fmtd", "shuffles of the same events"),
    "magnitudes": ("magnitude_law", "Telesca 2011"),
    "intervals": ("hazard", "Michas et al. 2013"),
    "memory": ("dfa", "Peng et al. 1994"),
    "checks": ("etas_residuals", "Ogata 1988"),
    "nulls": (None, "of the Poisson null"),
    "methods": ("proximities", "Other methods of declustering were compared"),
}
FITS = (
    "appraise_residuals", "b_value", "compare", "dfa", "estimate", "etas_residuals", "fit_etas",
    "fit_fmt", "fit_fmtd", "fit_intervals", "fit_magnitudes", "fit_samples", "mean_recurrence",
    "nearest_neighbours", "threshold_of",
)  # fmt: skip


@pytest.fixture(scope="module")
def catalog():
    return nc.load_study(DATA / "study_v2").catalog.drop(
        columns=["selected", "background_probability"]
    )


def sketches_of(study):
    return {sketch.name: sketch for section in SECTIONS for sketch in section(study).sketches}


def paragraph_of(study):
    return methods_of([section(study) for section in SECTIONS])


def figures_on_page(study, folder, monkeypatch):
    """Every fit is made to fail first, under each name by which it was imported."""

    def refuse(*args, **options):
        raise AssertionError("The report fitted something.")

    for name, module in list(sys.modules.items()):
        if name.startswith("nespcore.") and name != "nespcore.plot":
            for fit in FITS:
                if callable(vars(module).get(fit)):
                    monkeypatch.setattr(module, fit, refuse)
    text = report.write_report(study, folder).read_text("utf-8")
    names = re.findall('<figure id="(.*?)"', text)
    assert [name for name in names if name != "q_t_beside_null"] == list(sketches_of(study))
    assert not re.search(r"\b(nan|None)\b", re.sub('src=".*?"', "", text))
    return names


@pytest.mark.parametrize("part", PARTS)
def test_a_single_part_gives_its_own_figures_and_methods(part, catalog, tmp_path, monkeypatch):
    study = nc.analyze(
        catalog,
        min_magnitude=3,
        model="classic",
        probabilities=[0.7],
        simulations=3,
        parts=[part],
        rng=0,
    )
    names, paragraph = figures_on_page(study, tmp_path, monkeypatch), paragraph_of(study)
    ran = {part, "fmt"} if part == "nulls" else {part}
    for other, (figure, words) in PARTS.items():
        assert (words in paragraph) == (other in ran), words
        assert figure is None or (figure in names) == (other in ran), figure


def test_each_part_is_tried():
    assert set(PARTS) == set(nc.study.PARTS)


@pytest.mark.parametrize("version", ["study_v1", "study_v2"])
def test_an_earlier_study_is_drawn_whole_without_a_fit(version, tmp_path, monkeypatch):
    names = figures_on_page(nc.load_study(DATA / version), tmp_path, monkeypatch)
    assert {"q_t_beside_null", "fmt", "energy_law", "time_laws", "recurrence", "dfa"} <= set(names)


def test_the_methods_leave_out_what_had_too_few_events():
    study = nc.analyze(renewal_catalog(25), min_magnitude=3, decluster="none", simulations=0)
    paragraph = paragraph_of(study)
    assert "Telesca" in paragraph
    for words in ("fluctuation", "ETAS", "declustered", "simulat", "Maps", "Confidence"):
        assert words not in paragraph


def test_the_methods_say_which_simulations_were_declustered(example_study):
    of_cuts = paragraph_of(example_study)
    assert "ETAS simulations were declustered" in of_cuts
    assert "events kept, and were not declustered" in of_cuts
    assert "Poisson simulations were declustered" not in of_cuts
    assert "Besag" not in of_cuts
    options = {"decluster": "uhrhammer", "simulations": 3, "parts": ["nulls"], "rng": 0}
    of_mainshocks = paragraph_of(nc.analyze(renewal_catalog(400), min_magnitude=3, **options))
    assert "Poisson simulations were declustered" in of_mainshocks


def test_counts_of_simulations_come_from_the_tables():
    saved = nc.load_study(DATA / "study_v2")
    settings = saved.results["settings"] | {"simulations": None}
    tests = saved.tables["null_tests"]
    tests.loc[tests["null"] == "etas", "n_simulations"] = 999
    saved.tables["checks"]["n_simulations"] = 19
    paragraph = paragraph_of(nc.Study(saved.results | {"settings": settings}, saved.tables))
    assert "999 of the ETAS null" in paragraph
    assert "Besag & Clifford 1991" in paragraph


def assert_same_figure(from_tables, draw, result, **options):
    projection = "3d" if from_tables.is_3d else None
    ours, theirs = (Figure().add_subplot(projection=projection) for _ in range(2))
    from_tables.draw(ax=ours)
    draw(result, ax=theirs, **options)
    assert ours.get_legend_handles_labels()[1] == theirs.get_legend_handles_labels()[1]
    assert (ours.get_xlabel(), ours.get_ylabel()) == (theirs.get_xlabel(), theirs.get_ylabel())
    for pair in zip(ours.lines, theirs.lines, strict=True):
        points = (line.get_data_3d() if projection else line.get_xydata() for line in pair)
        np.testing.assert_allclose(*points, rtol=1e-6, atol=1e-12)
    for pair in zip(ours.collections, theirs.collections, strict=True):
        np.testing.assert_allclose(*(each.get_offsets() for each in pair), rtol=1e-6)


@pytest.mark.parametrize(("time_step", "cutoff"), [(None, 0), (0, 0.01)])
def test_figures_from_saved_tables_are_those_of_the_fits(catalog, time_step, cutoff, tmp_path):
    nc.analyze(
        catalog,
        min_magnitude=3.2,
        decluster="uhrhammer",
        simulations=0,
        time_step=time_step,
        interval_cutoff=cutoff,
        parts=["fmt", "distance", "magnitudes", "intervals", "memory", "methods"],
    ).save(tmp_path)
    study = nc.load_study(tmp_path)
    events = study.catalog
    rows = nc.intervals(events)
    magnitude, time, distance = rows.magnitude, rows.interevent_time, rows.interevent_distance
    fmt = nc.fit_fmt(magnitude, time, min_magnitude=3.2, time_step=time_step, solver="compiled")
    drawn = sketches_of(study)
    law = nc.fit_magnitudes(events.magnitude, min_magnitude=3.2)
    of_time = [nc.fit_intervals(time, model=model, cutoff=cutoff) for model in nc.laws.LAWS]
    results = {
        "fmt": (plot.fmt_surface, fmt),
        "fmt_residuals": (plot.fmt_residuals, fmt),
        "fmtd": (plot.fmtd_slices, nc.fit_fmtd(magnitude, time, distance, min_magnitude=3.2)),
        "magnitude_law": (plot.magnitude_law, law),
        "energy_law": (plot.energy_law, law),
        "time_laws": (plot.interval_law, of_time),
        "hazard": (plot.hazard, of_time[1]),
        "q_logarithm": (plot.q_logarithm, nc.q_logarithm(time, cutoff=cutoff)),
        "recurrence": (plot.recurrence, nc.mean_recurrence(events, min_magnitude=3.2)),
        "proximities": (plot.proximities, nc.nearest_neighbours(events)),
    }
    for name, (draw, result) in results.items():
        assert_same_figure(drawn[name], draw, result)
    of_distance = [nc.fit_intervals(distance, model=model) for model in nc.laws.LAWS]
    assert_same_figure(drawn["distance_laws"], plot.interval_law, of_distance, variable="distance")

    ours, dfa = drawn["dfa"].draw(ax=Figure().add_subplot()), nc.dfa(time)
    theirs = plot.fluctuation(dfa, crossover=nc.dfa_crossover(dfa), ax=Figure().add_subplot())
    for pair in zip(ours.lines, theirs.lines, strict=True):
        np.testing.assert_allclose(*(line.get_xydata() for line in pair))
