"""A study as one HTML page. It needs the ``report`` extra."""

from .._extras import require as _require

_require("matplotlib", "report", "The report")
_require("jinja2", "report", "The report")

from ._page import write_report

__all__ = ["write_report"]
