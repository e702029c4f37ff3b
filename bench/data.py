"""The real catalogues, which are not part of the project. See docs/validation.md."""

import json
import os
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

import nespcore as nc

FOLDER = Path(os.environ.get("NESPCORE_DATA", Path(__file__).resolve().parents[2] / "shared"))


class MissingDataError(Exception):
    pass


def path(name: str) -> Path:
    if not (FOLDER / name).exists():
        raise MissingDataError(f"{name} is absent; set NESPCORE_DATA to the folder that holds it")
    return FOLDER / name


@cache
def catalog(name: str) -> pd.DataFrame:
    source = path(f"catalogs/{name}")
    return nc.read_catalog(sorted(source.iterdir()) if source.is_dir() else source)


def region(name: str) -> Path:
    return path(f"regions/{name}.geojson")


def japan() -> tuple[pd.DataFrame, dict[str, Any], dict[str, Any]]:
    """Zhuang's catalogue, the settings of his fit, and its reference answer."""
    reference = json.loads(path("reference/etas_japan.json").read_text())
    settings = reference["settings"] | {"region": region("japan")}
    return catalog("japan_jma_1926_2007.csv"), settings, reference


def for_bruces(events: pd.DataFrame) -> Any:
    import bruces

    return bruces.Catalog(
        origin_times=events.time.to_numpy("datetime64[ms]"),
        latitudes=events.latitude.to_numpy(),
        longitudes=events.longitude.to_numpy(),
        depths=events.depth.fillna(0).to_numpy(),
        magnitudes=events.magnitude.to_numpy(),
    )
