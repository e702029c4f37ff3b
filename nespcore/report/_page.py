"""Writing the page."""

import base64
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import resources
from pathlib import Path
from typing import IO

import jinja2
import pandas as pd
from markupsafe import Markup, escape

from .. import _files, plot
from .._errors import InputError, collected_warnings
from .._progress import Progress, Reporter, reporter
from ..declustering import spelled_out
from ..plot import _style
from ..study import REPORT, Study, cautions, flaw_cautions, overview, overview_table, text
from ._drawing import DPI, Easel, png, saved
from ._privacy import command_of, file_name, without_folders
from .sections import SECTIONS, Section, Sketch


def write_report(
    study: Study, folder: _files.PathLike, *, figures: bool = False, progress: Progress = None
) -> Path:
    """Write ``report.html``, one file that opens offline, and return its path.

    Parameters
    ----------
    study : Study
        From `analyze` or `load_study`. Save it first: `Study.save` removes an earlier report.
    folder : path
    figures : bool
        Also save each figure as PNG and PDF in ``figures/``.
    progress : bool or callable, optional
    """
    if not isinstance(study, Study):
        raise InputError(
            f"write_report takes a Study, from analyze or load_study, not {type(study).__name__}."
        )
    out, report = _files.as_path(folder, "folder"), reporter(progress)
    _files.check_folder(out, [REPORT])
    with collected_warnings():  # the study holds them already
        sections = [section(study) for section in SECTIONS]
    opening = list(_opening(study))
    sketches = [*opening, *(sketch for section in sections for sketch in section.sketches)]
    images, files, undrawn = _drawn(sketches, ("png", "pdf") if figures else (), report)

    results, methods = study.results, methods_of(sections)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(
        symbols=_with_symbols,
        spelled_out=spelled_out,
        private=partial(without_folders, results=results),
    )
    page = environment.from_string(
        resources.files(__package__).joinpath("page.html").read_text("utf-8")
    ).render(
        results=results,
        files=[file_name(source["file"]) for source in results["data"]["sources"]],
        command=command_of(results),
        cards=[card for section in sections for card in section.cards],
        cautions=[
            each
            for layer in dict.fromkeys(study.summary["layer"])
            for each in cautions(layer, results, study.tables)
        ]
        + flaw_cautions(study.tables),
        basis=text.basis_sentence(results, study.tables),
        opening=opening,
        overview=overview_table(study.tables),
        methods=methods,
        references=_references(sections, methods),
        sections=[
            section
            for section in sections
            if any(map(len, section.tables)) or any(s.name in images for s in section.sketches)
        ],
        images=images,
        size=[round(DPI * side) for side in _style.SIZE],
        left_out=[*text.left_out(results), *undrawn],
    )
    files[REPORT] = page.encode(errors="replace")
    _files.write_folder(
        out, {name: partial(_write, content) for name, content in files.items()}, keep_others=True
    )
    return out / REPORT


def _drawn(
    sketches: list[Sketch], kinds: tuple[str, ...], report: Reporter
) -> tuple[dict[str, str], dict[str, bytes], list[str]]:
    """The page's images, a file of each kind for each, and why the others cannot be drawn."""
    easel, images, undrawn = Easel(), {}, []
    files: dict[str, bytes] = {}
    with ThreadPoolExecutor(1, "nespcore") as encoder:
        for done, sketch in enumerate(sketches, 1):
            try:
                figure = easel.drawn(sketch)
            except InputError as error:
                undrawn.append(f"{sketch.title}: {error}")
            else:
                images[sketch.name] = encoder.submit(png, easel.pixels())
                files |= {f"figures/{sketch.name}.{kind}": saved(figure, kind) for kind in kinds}
            report("figures", done, len(sketches))
    encoded = {name: base64.b64encode(each.result()).decode() for name, each in images.items()}
    return encoded, files, undrawn


def methods_of(sections: list[Section]) -> str:
    """A paragraph that can go into a paper."""
    return " ".join(dict.fromkeys(line for section in sections for line in section.methods))


def _references(sections: list[Section], methods: str) -> list[str]:
    dois = {source: doi for section in sections for source, doi in section.dois.items()}
    cited = sorted((source for source in dois if source in methods), key=str.casefold)
    return [f"{source}, doi:{dois[source]}" for source in cited]


def _opening(study: Study) -> Iterator[Sketch]:
    if any(pd.notna(row["q_t"]) for row in overview(study.tables)):
        yield Sketch(
            "q_t_beside_null",
            "q_T beside its null",
            "A dot to the right of its grey bar is more clustered than that null can explain.",
            partial(plot.q_t_beside_null, study),
        )


def _write(content: bytes, file: IO[bytes]) -> None:
    file.write(content)


def _with_symbols(words: object) -> Markup:
    safe = str(escape(spelled_out(str(words))))
    return Markup(re.sub(r"\b([qb])_([TMDq])\b", r"\1<sub>\2</sub>", safe))
