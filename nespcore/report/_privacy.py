"""A report is sent to colleagues, so it names files without their folders."""

import re
import shlex
from collections.abc import Mapping
from typing import Any


def file_name(path: object) -> str:
    return re.split(r"[/\\]", str(path).rstrip("/\\"))[-1]


def command_of(results: Mapping[str, Any]) -> str:
    words = shlex.split(results.get("command", ""))
    return shlex.join(_plain(word, flag) for flag, word in zip(["", *words], words, strict=False))


def without_folders(message: str, results: Mapping[str, Any]) -> str:
    paths = [source["file"] for source in results["data"]["sources"]]
    paths += [
        word
        for word in shlex.split(results.get("command", ""))
        if file_name(word) not in (word, "")
    ]
    for path in sorted(paths, key=len, reverse=True):
        message = message.replace(path, file_name(path))
    return message


def _plain(word: str, previous: str) -> str:
    flag, value = word.split("=", 1) if re.match(r"--[\w-]+=", word) else (previous, word)
    # A zone's name, a date or a column's name may hold a slash too.
    if re.fullmatch(r"[\d:T.-]+/[\d:T.-]+", value) or flag in (
        "--timezone",
        "--start",
        "--end",
        "--columns",
    ):
        return word
    return word.removesuffix(value) + (file_name(value) or value)
