"""Writing the page."""

import base64
import re
from collections.abc import Iterator
from functools import partial
from importlib import resources
from pathlib import Path
from typing import IO

import jinja2
import pandas as pd
from markupsafe import Markup, escape

from .. import _files, plot
from .._errors import InputError, collected_warnings
from .._processes import Processes
from .._progress import Progress, reporter
from ..declustering import spelled_out
from ..plot import _style
from ..study import REPORT, Study, cautions, flaw_cautions, overview, overview_table, text
from ._drawing import DPI, Image, images_of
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
    return write_with(None, study, folder, figures, progress)


def write_with(
    helper: Processes | None,
    study: Study,
    folder: _files.PathLike,
    figures: bool,
    progress: Progress,
) -> Path:
    """A helper draws every other figure."""
    out, report = _files.as_path(folder, "folder"), reporter(progress)
    _files.check_folder(out, [REPORT])
    kinds = ("png", "pdf") if figures else ()
    helped = helper.submit(partial(_every_other, study, kinds)) if helper else None
    opening, sections, sketches = _contents(study)
    images = images_of(sketches[:: 2 if helped else 1], kinds, report)
    if helped:
        # A helper that is lost only costs time.
        images |= _every_other(study, kinds) if helped.exception() else helped.result()
    found = {sketch.name: image for sketch in sketches if (image := images[sketch.name]).png}
    undrawn = [images[sketch.name].reason for sketch in sketches if sketch.name not in found]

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
            if any(map(len, section.tables)) or any(s.name in found for s in section.sketches)
        ],
        images={name: base64.b64encode(image.png).decode() for name, image in found.items()},
        size=[round(DPI * side) for side in _style.SIZE],
        left_out=[*text.left_out(results), *undrawn],
    )
    files = {
        f"figures/{name}.{kind}": content
        for name, image in found.items()
        for kind, content in image.for_print.items()
    }
    files[REPORT] = page.encode(errors="replace")
    _files.write_folder(
        out, {name: partial(_write, content) for name, content in files.items()}, keep_others=True
    )
    return out / REPORT


def _contents(study: Study) -> tuple[list[Sketch], list[Section], list[Sketch]]:
    """The opening sketches, the sections, and all sketches."""
    with collected_warnings():  # the study holds them already
        sections = [section(study) for section in SECTIONS]
    opening = list(_opening(study))
    return opening, sections, [*opening, *(each for part in sections for each in part.sketches)]


def _every_other(study: Study, kinds: tuple[str, ...]) -> dict[str, Image]:
    return images_of(_contents(study)[2][1::2], kinds, reporter(None))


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
