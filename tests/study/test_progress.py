import itertools
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

import nespcore as nc
from nespcore.study.progress import Meter


def shares(text):
    return [int(share) for share in re.findall(r"\r(\d+)%", text)]


def test_a_study_counts_up_and_clears_its_line(example, capsys):
    nc.analyze(
        example[:700], min_magnitude=3, decluster="none", simulations=0, parts="fmt", progress=True
    )
    shown = capsys.readouterr().err
    assert shares(shown) == sorted(shares(shown))
    assert shares(shown)[0] <= 50 < shares(shown)[-1]
    assert not shown.split("\r")[-2].strip()


def test_the_order_of_the_stages_does_not_matter(capsys):
    for order in itertools.permutations([("a", 1, 2), ("b", 4, 4), ("c", 0, 9)]):
        meter = Meter(True)
        meter.begin(0.2)
        meter.begin(0.4, 3)
        for report in order:
            meter(*report)
        assert shares(capsys.readouterr().err)[-1] == 40


@pytest.mark.parametrize(("elapsed", "left"), [(20, "60 s"), (600, "30 min"), (7200, "6.0 h")])
def test_the_time_left_follows_the_pace(elapsed, left, capsys):
    meter = Meter(True, iter([0, elapsed]).__next__)
    meter.begin(0.5)
    meter("null", 100, 200)
    assert f"25%, about {left} left" in capsys.readouterr().err


def test_a_function_gets_every_report_of_every_thread_and_nothing_is_shown(capsys):
    got = []
    meter = Meter(lambda *report: got.append(report))
    reports = [("full: ETAS null", done, 199) for done in range(200)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(meter, *zip(*reports, strict=True)))
    meter.close()
    assert sorted(got) == reports
    assert capsys.readouterr().err == ""
