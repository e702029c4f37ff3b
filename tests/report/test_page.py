import html
import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import nespcore as nc
from nespcore.cli import main

from samples import renewal_catalog

report = pytest.importorskip("nespcore.report", exc_type=ImportError)

FOLDER = "/home/someone/private data/"
NAME = "<script>alert(1)<script>&$x_" + "long" * 30 + ".csv"


@pytest.fixture(scope="module")
def page(example_study, tmp_path_factory):
    source = {
        "file": FOLDER + NAME,
        "format": "table",
        "n_events": 1,
        "columns": {"time": ["<b>"]},
        "notes": [],
    }
    results = example_study.results | {
        "data": example_study.results["data"] | {"sources": [source]},
        "command": shlex.join(
            [
                "nespcore",
                "analyze",
                FOLDER + NAME,
                f"--region={FOLDER}area.json",
                "--timezone",
                "Europe/Athens",
            ]
        ),
        "warnings": [f"{FOLDER}{NAME}, line 3: a bad row was skipped."],
    }
    folder = tmp_path_factory.mktemp("report")
    nc.Study(results, example_study.tables).save(folder)
    assert main(["report", str(folder)]) == 0
    return folder / "report.html"


def test_the_page_starts_with_the_verdict_and_keeps_text_as_text(page, example_study):
    from nespcore.report.sections import SECTIONS

    text = page.read_text("utf-8")
    assert re.findall("<h2>(.*?)<", text)[:2] == ["Verdict", "Data"]
    assert html.escape(NAME) in text
    assert "<script" not in text
    assert "<b>" not in text
    assert text.count("<figure") == text.count("<figcaption") >= 30
    sketches = [each.name for section in SECTIONS for each in section(example_study).sketches]
    assert re.findall('<figure id="(.*?)"', text) == ["q_t_beside_null", *sketches]
    assert text.count("<details open") == 1 < text.count("<details")
    assert page.stat().st_size < 10**7


def test_the_page_opens_with_the_answers_a_figure_and_a_small_table(page, example_study):
    opening = re.search('(?s)<section id="verdict">(.*?)</section>', page.read_text("utf-8"))[1]
    outcomes = re.findall(r"<p><strong>([A-Za-z ]+?)(?: \(|\.)", opening)
    assert [each.lower() for each in outcomes] == [
        *example_study.answers.outcome,
        *example_study.tables["long_range"].outcome,
    ]
    assert (opening.count("<figure"), opening.count("<table")) == (1, 1)
    assert opening.index("clustered?") < opening.index("<figure") < opening.index("<table")
    assert str(example_study).startswith("Is the catalogue clustered? Yes")


def test_the_page_names_no_folder_and_cites_what_it_used(page):
    text = page.read_text("utf-8")
    assert "someone" not in text
    assert "--region=area.json --timezone Europe/Athens" in text
    assert "Zhuang et al. 2002, doi:10.1198/" in text
    assert re.search(r"rejected for full \(p ≤ 0.05\)", text)


# The page has no script, so the probe goes in a frame of a phone's width around it.
PROBE = """<iframe src="report.html" style="width:360px;height:600px;border:0"></iframe><pre></pre>
<script>onload = () => {
  const inner = frames[0].document, all = [...inner.querySelectorAll("body *")];
  document.querySelector("pre").textContent = JSON.stringify({
    drawn: [...inner.images].map(image => image.naturalWidth),
    requests: frames[0].performance.getEntriesByType("resource").map(entry => entry.name),
    cut: all.filter(e => e.getBoundingClientRect().right > 360.5
                      || (e.clientWidth && e.scrollWidth > e.clientWidth + 1)).map(e => e.tagName),
  });
}</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_in_a_browser_at_a_phones_width(page, tmp_path):
    shutil.copy(page, tmp_path)
    (tmp_path / "probe.html").write_text(PROBE)
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--allow-file-access-from-files",
        "--enable-logging=stderr",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    run = subprocess.run(
        [
            "chromium",
            *flags,
            f"--user-data-dir={tmp_path}/profile",
            "--dump-dom",
            (tmp_path / "probe.html").as_uri(),
        ],
        capture_output=True,
        text=True,
        timeout=120,
    )
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", run.stdout)[1]))
    assert len(seen["drawn"]) >= 30
    assert min(seen["drawn"]) > 500
    assert (seen["requests"], seen["cut"]) == ([], [])
    assert "CONSOLE" not in run.stderr


def test_a_tiny_study_gets_a_page_and_figure_files(tmp_path):
    study = nc.analyze(renewal_catalog(25), min_magnitude=3, decluster="uhrhammer", simulations=0)
    path = report.write_report(study, tmp_path, figures=True)
    names = re.findall('<figure id="(.*?)"', path.read_text("utf-8"))
    assert sorted(file.name for file in (tmp_path / "figures").iterdir()) == sorted(
        f"{name}.{kind}" for name in names for kind in ("pdf", "png")
    )
    assert (tmp_path / "figures/map.pdf").read_bytes().startswith(b"%PDF")


def test_without_the_extra_the_numbers_are_still_written(tmp_path):
    nc.write_catalog(renewal_catalog(100), tmp_path / "quakes.csv")
    code = "import sys; sys.modules['jinja2'] = None; from nespcore.cli import main; exit(main())"
    line = "analyze quakes.csv --decluster none --simulations 0 --out out"
    run = subprocess.run(
        [sys.executable, "-c", code, *line.split()], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0
    assert 'pip install "nespcore[report]"' in run.stderr
    assert nc.load_study(tmp_path / "out").results["command"].startswith(f"nespcore {line} --seed ")


def test_the_page_says_only_what_is_so(example_study):
    from nespcore.report.sections import checks, magnitudes, memory
    from nespcore.study import cautions

    def changed(**tables):
        return nc.Study(example_study.results, example_study.tables | tables)

    table = example_study.tables["checks"]
    for pvalue, outcome in [
        (0.011, "rejected for"),
        (0.05, "rejected for"),
        (0.051, "not rejected"),
    ]:
        shown = checks.section(changed(checks=table.assign(pvalue=pvalue))).tables[0]
        assert shown.outcome.str.startswith(outcome).all()
    study = changed(checks=table.assign(warned=table.check == "steady completeness"))
    assert "one completeness throughout" in cautions("all", study.results, study.tables)[0]
    study = changed(
        completeness=example_study.tables["completeness"].assign(value=3.6),
        summary=example_study.summary.assign(b_q_mean=0.7),
    )
    stable, slopes = magnitudes.section(study).paragraphs
    assert ("only from M 3.6" in stable, "b_q differs" in slopes) == (True, True)
    assert not magnitudes.section(
        changed(completeness=study.tables["completeness"].assign(value=3))
    ).paragraphs
    assert memory.section(example_study).tables[0]["ETAS null, 95%"].str.contains(" to ").all()
