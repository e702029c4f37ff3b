"""Fetching a catalogue from an FDSN event service. Start with fetching.py."""

from .fetching import TIMEOUT, download_catalog, downloading
from .services import AGENCIES

__all__ = ["AGENCIES", "TIMEOUT", "download_catalog", "downloading"]
