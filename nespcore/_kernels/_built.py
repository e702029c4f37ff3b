"""Imported before any kernel, as Python would blame a missing one on a circular import."""

from importlib.util import find_spec
from pathlib import Path

_HERE = Path(__file__).parent

if missing := [
    stub.stem for stub in sorted(_HERE.glob("*.pyi")) if not find_spec(f"{__package__}.{stub.stem}")
]:
    raise ImportError(
        f"nespcore in {_HERE.parents[1]} is not built for this Python: the compiled module "
        f"{missing[0]} is missing. Run 'pip install -e .' in that checkout. To use an installed "
        "nespcore instead, start Python in another folder."
    )
