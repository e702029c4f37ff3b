"""One page for a batch: its answers, a map of them, and links to the jobs' reports."""

import base64
import io
import re
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from .. import _files
from .._progress import Progress, reporter
from .._version import __version__
from ..study import REPORT, Study, batch
from ._batch_map import Place, draw_map, region_of
from ._drawing import saved
from ._page import _with_symbols, _write, write_report

# The page is sent to colleagues, so an error names a file without its folders.
_FOLDERS = re.compile(r"""(?<![^\s'"(])(?:[A-Za-z]:)?[/\\]\S*[/\\]""")


def write_batch_report(folder: Path, *, figures: bool = False, progress: Progress = None) -> Path:
    """From the saved studies, since earlier releases wrote no answers.csv."""
    _files.check_folder(folder, [REPORT])
    jobs, report = batch.saved_jobs(folder), reporter(progress)
    rows, places, numbers = [], dict[bytes, Place](), {}
    for done, (labels, error) in enumerate(jobs):
        report("reports", done, len(jobs))
        own = folder / labels["job"]
        study = batch.saved_study(own) if error is None else error
        if not isinstance(study, Study):
            rows += batch.answer_rows(labels, _FOLDERS.sub("", study))
            continue
        rows += (answers := batch.answer_rows(labels, study))
        region = region_of(study)
        key = b"".join(ring.tobytes() for ring in region.rings)
        place = places.setdefault(key, Place(region, len(places) + 1))
        place.outcomes |= {row["outcome"] for row in answers if row["question"] == batch.BEYOND}
        numbers[labels["job"]] = place.number
        if not (own / REPORT).exists() or (figures and not any(own.glob("figures/*"))):
            write_report(study, own, figures=figures)
    report("reports", len(jobs), len(jobs))

    files, image = {}, io.BytesIO()
    if places:
        figure = draw_map(list(places.values()))
        figure.savefig(
            image, format="png", dpi="figure", bbox_inches="tight", metadata={"Software": None}
        )
        if figures:
            files = {f"figures/outcomes.{kind}": saved(figure, kind) for kind in ("png", "pdf")}
    table = batch.answers_table(rows, ["job"])
    files[REPORT] = _render(
        table,
        n_jobs=len(jobs),
        numbers=numbers,
        unasked=[job for job in numbers if job not in set(table["job"])],
        image=base64.b64encode(image.getvalue()).decode(),
    )
    writers = {name: partial(_write, content) for name, content in files.items()}
    _files.write_folder(folder, writers, keep_others=True)
    return folder / REPORT


def _render(table: pd.DataFrame, **values: Any) -> bytes:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(
        symbols=_with_symbols,
        number=lambda value, form: "" if pd.isna(value) else f"{value:{form}}",
    )
    texts = {
        name: resources.files(__package__).joinpath(name).read_text("utf-8")
        for name in ("page.html", "batch.html")
    }
    questions = sorted(dict.fromkeys(table["question"]), key=lambda name: name != batch.BEYOND)
    return (
        environment.from_string(texts["batch.html"])
        .render(
            style=texts["page.html"].partition("<style>")[2].partition("</style>")[0],
            questions={name: table[table["question"] == name] for name in questions},
            has_layers=table["layer"].nunique() > 1,
            version=__version__,
            **values,
        )
        .encode(errors="replace")
    )
