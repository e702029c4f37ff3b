"""The code in the README, the manual and the examples runs. `make docs` calls this."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import nespcore as nc

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

pytestmark = pytest.mark.manual


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    nc.write_catalog(nc.example_catalog(), tmp_path / "quakes.csv")

    def python(*arguments):
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return python


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, run, tmp_path):
    """A page's Python blocks form one program. Commands that need a cluster are marked as text."""
    blocks = re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text("utf-8"))
    for language, code in blocks:
        if language == "toml":
            (tmp_path / "plan.toml").write_text(code)
        for line in (
            re.findall(r"(?m)^nespcore .*", code.replace("\\\n", "")) if language == "sh" else ()
        ):
            run("-m", *shlex.split(line, comments=True))
    (tmp_path / "page.py").write_text(
        "\n".join(code for language, code in blocks if language == "python"), "utf-8"
    )
    run("page.py")


@pytest.mark.parametrize(
    "script", sorted(ROOT.glob("examples/*.py")), ids=lambda script: script.name
)
@pytest.mark.parametrize("arguments", [[], ["quakes.csv", "3.2"]])
def test_an_example(script, arguments, run, tmp_path):
    assert ("simulated" in run(script, *arguments)) == (not arguments)
    assert (tmp_path / f"{script.stem}.png").stat().st_size > 10_000


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    public = {*nc.__all__, "plot", "report"} - {"__version__"}
    assert set(re.findall(r"^::: nespcore\.(\w+)$", page, re.M)) == public
    assert set(re.findall(r"\w+", " ".join(re.findall(r"^\| (`.*?) \| \S", page, re.M)))) == public
