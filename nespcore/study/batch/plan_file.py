"""A plan's TOML file and its paths, also as they are written on Windows."""

import codecs
import os
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ..._files import as_path

_COMMENT_OR_STRING = re.compile(r"""#.*|'[^'\n]*'|"[^"\n]*["]""")
# What TOML makes of a backslash and the next letter, as in "data\new.csv".
_ESCAPES = {"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"}


def read_plan(path: Path) -> dict[str, Any]:
    try:
        text = _decoded(path.read_bytes())
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text)
        return tomllib.loads(_COMMENT_OR_STRING.sub(_with_plain_backslashes, text))
    except OSError as error:
        raise InputError(f"Cannot read the plan {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"The plan {path} is not TOML: {error}.") from None


def path_in_plan(given: Any, name: str, base: Path) -> Path:
    """As it is written if there is such a file, and else with its backslashes as separators."""
    path = as_path(given, name)
    if os.path.lexists(base / path):
        return path
    text = os.fspath(given)
    if _ESCAPES.keys() & set(text):
        text = text.translate(str.maketrans(_ESCAPES | {"\\": r"\\"}))
    return as_path(text.replace("\\", "/"), name)


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252")


def _with_plain_backslashes(match: re.Match[str]) -> str:
    """Only in a string that TOML refuses."""
    try:
        if match[0].startswith('"'):
            tomllib.loads(f"text = {match[0]}")
    except tomllib.TOMLDecodeError:
        return match[0].replace("\\", r"\\")
    return match[0]
