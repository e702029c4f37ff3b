"""Fetching a catalogue from an FDSN event service. Start with door.py."""

from .door import TIMEOUT, download_catalog, downloading
from .services import AGENCIES

__all__ = ["AGENCIES", "TIMEOUT", "download_catalog", "downloading"]
