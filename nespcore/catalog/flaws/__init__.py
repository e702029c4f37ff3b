"""Flaws of a catalogue: a small function finds each kind. Start with checking.py."""

from . import finding as kinds
from .checking import (
    CHECKS,
    check_catalog,
    findings,
    screened,
    table_of_findings,
    warn_of_flaws,
    warn_of_placeholders,
    warn_of_stray_distances,
    without,
)
from .finding import Finding, Record
from .sizes import is_placeholder

__all__ = [
    "CHECKS", "Finding", "Record", "check_catalog", "findings", "is_placeholder", "kinds",
    "screened", "table_of_findings", "warn_of_flaws", "warn_of_placeholders",
    "warn_of_stray_distances", "without",
]  # fmt: skip
