import itertools
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

import nespcore as nc
from nespcore.study.progress import Meter, _work_of
from nespcore.study.settings import Settings

SETTINGS = Settings(min_magnitude=3, simulations=199).checked()


def meter_of(progress=True, layers=None, clock=lambda: 0.0):
    meter = Meter(progress, clock)
    meter.expect(layers or {"all": range(1000)}, SETTINGS)
    return meter


def shares(text):
    return [int(share) for share in re.findall(r"\r(\d+)%", text)]


def test_a_study_counts_up_and_clears_its_line(example, capsys):
    nc.analyze(example[:700], min_magnitude=3, decluster="none", simulations=0, progress=True)
    shown = capsys.readouterr().err
    assert shares(shown) == sorted(shares(shown))
    assert shares(shown)[0] < 50 < shares(shown)[-1]
    assert not shown.split("\r")[-2].strip()


def test_every_stage_that_has_a_cost_is_one_that_a_study_reports(example):
    stages = set()
    nc.analyze(
        example[:900],
        min_magnitude=3,
        probabilities=[],
        simulations=2,
        rng=0,
        progress=lambda stage, done, total: stages.add(stage.partition(": ")[2]),
    )
    assert set(_work_of(1, SETTINGS)) <= stages


def test_the_order_of_the_stages_does_not_matter(capsys):
    reports = [("full: ETAS null", 100, 199), ("full: scan by time", 4, 4), ("full: new", 1, 2)]
    last = set()
    for order in itertools.permutations(reports):
        meter = meter_of()
        for report in ("full: ETAS", 9, 9), *order:
            meter(*report)
        last.add(shares(capsys.readouterr().err)[-1])
    assert len(last) == 1
    assert 30 < last.pop() < 50


@pytest.mark.parametrize(("elapsed", "left"), [(20, "s"), (600, "min"), (36_000, "h")])
def test_the_time_left_follows_the_pace(elapsed, left, capsys):
    meter = meter_of(clock=iter([0, elapsed, elapsed]).__next__)
    meter("full: ETAS", 9, 9)
    meter("full: ETAS null", 140, 199)
    share, number = re.findall(rf"(\d+)%, about ([\d.]+) {left} left", capsys.readouterr().err)[-1]
    seconds = float(number) * {"s": 1, "min": 60, "h": 3600}[left]
    assert seconds == pytest.approx(elapsed * (100 / int(share) - 1), rel=0.15)


def test_a_failed_fit_takes_its_null_out_of_the_count(capsys):
    meter = meter_of()
    meter("full: ETAS", 0, None)
    for sample in "abcd":
        meter(f"{sample}: Poisson null", 199, 199)
    assert shares(capsys.readouterr().err)[-1] > 30


def test_layers_count_by_their_size(capsys):
    for layer in "crustal", "subcrustal":
        meter = meter_of(layers={"crustal": range(900), "subcrustal": range(100)})
        meter(f"{layer}, full: ETAS", 9, 9)
        meter(f"{layer}, full: ETAS null", 199, 199)
    _, large, _, small = shares(capsys.readouterr().err)
    assert large / small == pytest.approx(9, rel=0.1)


def test_a_function_gets_every_report_of_every_thread_and_nothing_is_shown(capsys):
    got = []
    meter = meter_of(lambda *report: got.append(report))
    reports = [("full: ETAS null", done, 199) for done in range(200)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(meter, *zip(*reports, strict=True)))
    meter.close()
    assert sorted(got) == reports
    assert capsys.readouterr().err == ""
