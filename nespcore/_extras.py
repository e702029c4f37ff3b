"""Optional dependencies."""

import importlib
from typing import Any


def install_command(extra: str) -> str:
    return f'pip install "nespcore[{extra}]"'


def require(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module.partition('.')[0]}: {install_command(extra)}"
        ) from error
