"""One fit repeated over thresholds, bands, windows or places.

Start with fmt_scans.py.
"""

from .fmt_scans import WINDOW, scan_distance, scan_magnitude, scan_time
from .grid import Grid
from .law_scans import scan_completeness, scan_interval_law, scan_magnitude_law
from .recurrence import Recurrence, mean_recurrence
from .repeating import repeated
from .scanner import MIN_EVENTS, ScanOptions
from .sequences import scan_sequences, sequence_caution
from .space_scan import scan_space
from .summary import summarize_scan

__all__ = [
    "MIN_EVENTS", "WINDOW", "Grid", "Recurrence", "ScanOptions", "mean_recurrence", "repeated",
    "scan_completeness", "scan_distance", "scan_interval_law", "scan_magnitude",
    "scan_magnitude_law", "scan_sequences", "scan_space", "scan_time", "sequence_caution",
    "summarize_scan",
]  # fmt: skip
