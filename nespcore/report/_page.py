"""Drawing the figures, and writing the page."""

import base64
import io
import re
from functools import partial
from importlib import resources
from pathlib import Path
from typing import IO, Any

import jinja2
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from .. import _files
from .._errors import InputError, collected_warnings
from .._progress import Progress, reporter
from ..declustering import METHODS, spelled_out
from ..plot import _style
from ..study import REPORT, Study, headline, text, verdict
from ._figures import Sketch
from ._sections import sections

_DPI = 130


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
    files: dict[str, bytes] = {}
    parts, images, undrawn = list(sections(study)), {}, []
    sketches = [sketch for section in parts for sketch in section.sketches]
    for done, sketch in enumerate(sketches, 1):
        try:
            figure = _drawn(sketch)
        except InputError as error:
            undrawn.append(f"{sketch.title}: {error}")
        else:
            png = _saved(figure, "png", _DPI)
            images[sketch.name] = base64.b64encode(png).decode()
            if figures:
                files |= {
                    f"figures/{sketch.name}.{kind}": _saved(figure, kind, 250)
                    for kind in ("png", "pdf")
                }
        report("figures", done, len(sketches))

    results = study.results
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(symbols=_with_symbols, spelled_out=spelled_out)
    page = environment.from_string(
        resources.files(__package__).joinpath("page.html").read_text("utf-8")
    ).render(
        results=results,
        settings=results["settings"],
        method=METHODS.get(results["settings"]["decluster"]),
        headline=headline(results, study.tables),
        verdict=verdict(results, study.tables),
        sections=parts,
        images=images,
        size=[round(_DPI * side) for side in _style.SIZE],
        left_out=[*text.left_out(results), *undrawn],
    )
    files[REPORT] = page.encode(errors="replace")
    _files.write_folder(
        out, {name: partial(_write, content) for name, content in files.items()}, keep_others=True
    )
    return out / REPORT


def _drawn(sketch: Sketch) -> Figure:
    # Without pyplot, no window opens and the caller's figures are left alone.
    figure = Figure(_style.SIZE, layout=None if sketch.is_3d else "constrained")
    ax = figure.add_axes((0, 0.06, 1, 1), projection="3d") if sketch.is_3d else figure.add_subplot()
    with collected_warnings():  # the study holds them already
        sketch.draw(ax=ax)
    return figure


def _saved(figure: Figure, kind: str, dpi: int) -> bytes:
    metadata: dict[str, Any] = {"Software": None} if kind == "png" else {"CreationDate": None}
    figure.savefig(file := io.BytesIO(), format=kind, dpi=dpi, metadata=metadata)
    return file.getvalue()


def _write(content: bytes, file: IO[bytes]) -> None:
    file.write(content)


def _with_symbols(words: object) -> Markup:
    safe = str(escape(spelled_out(str(words))))
    return Markup(re.sub(r"\b([qb])_([TMq])\b", r"\1<sub>\2</sub>", safe))
