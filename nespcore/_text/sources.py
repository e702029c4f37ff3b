"""From paths, folders, archives and file objects to plain streams of bytes."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeAlias

from .._errors import InputError, warn
from .._files import PathLike, as_path

SourceLike: TypeAlias = PathLike | IO[bytes] | IO[str]

CHUNK = 1 << 20
MAX_BYTES = 4_000_000_000
# Real catalogues shrink to a third, and QuakeML to a thirtieth.
MAX_RATIO, FREE_BYTES = 200, 128 << 20
MAX_NESTING = 3

_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_NO_CATALOGUE = re.compile(
    r"(\.|~\$|readme|licen[cs]e).*|.*\.(md|pdf|docx?|png|jpe?g|km[lz])", re.I
)
_OF_THE_SYSTEM = ("desktop.ini", "thumbs.db", "ehthumbs.db", "icon\r")
_ARCHIVE_ERRORS = (
    OSError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
    RuntimeError,
    ValueError,
)


@dataclass
class Budget:
    """The bytes read from one file, and those unpacked from them."""

    packed: int = 0
    unpacked: int = 0

    def spend(self, count: int) -> None:
        self.unpacked += count
        if self.unpacked > min(MAX_BYTES, max(FREE_BYTES, MAX_RATIO * self.packed)):
            raise InputError(
                f"It unpacks past the limit: {MAX_BYTES / 1e9:g} GB in all, and above "
                f"{FREE_BYTES >> 20} MB at most {MAX_RATIO} times its own size."
            )


class Stream:
    """A file that is read once, whose first bytes can be looked at beforehand."""

    def __init__(self, name: str, file: Any, budget: Budget, depth: int = 0) -> None:
        self.name, self.budget, self.depth, self._file = name, budget, depth, file
        self.is_text = False
        self.head = self._next()
        self._pending = io.BytesIO(self.head)

    def read(self, size: int = -1) -> bytes:
        if size < 0:
            return b"".join(self.chunks())
        data = self._pending.read(size)
        while len(data) < size and (more := self._next()):
            self._pending = io.BytesIO(more)
            data += self._pending.read(size - len(data))
        return data

    def chunks(self) -> Iterator[bytes]:
        while chunk := self.read(CHUNK):
            yield chunk

    def _next(self) -> bytes:
        parts, size = [], 0
        with _explained():
            while size < CHUNK and (part := self._file.read(CHUNK - size)):
                if isinstance(part, str):
                    self.is_text, part = True, part.encode(errors="replace")
                parts.append(part)
                size += len(part)
        self.budget.packed += 0 if self.depth else size
        self.budget.spend(size)
        return b"".join(parts)


def streams(source: SourceLike | Iterable[SourceLike]) -> Iterator[Stream]:
    """Every file in the source, decompressed. Each is open until the next is asked for."""
    single = isinstance(source, str | bytes | os.PathLike) or hasattr(source, "read")
    if hasattr(source, "columns") or not (single or isinstance(source, Iterable)):
        raise InputError(
            "source must be a path, a file object or a list of them, not "
            f"{type(source).__name__}. For a table in memory, use as_catalog."
        )
    items: Any = [source] if single else source
    for item in items:
        if hasattr(item, "read"):
            name = getattr(item, "name", None)
            yield from _unpacked(
                name if isinstance(name, str) else "the file object", item, Budget()
            )
        elif item == "-":
            yield from _unpacked(
                "standard input", getattr(sys.stdin, "buffer", sys.stdin), Budget()
            )
        else:
            for path in files_in(item):
                try:
                    file = path.open("rb")
                except OSError as error:
                    raise InputError(f"Cannot read {path!s:.300}: {error.strerror}.") from None
                with file:
                    yield from _unpacked(str(path), file, Budget())


@contextmanager
def only_stream(path: Path, name: str) -> Iterator[Stream]:
    """One file, decompressed. `name` says what it is for."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read the {name} file {path!s:.300}: {error.strerror}.") from None
    with file:
        found = _unpacked(str(path), file, Budget())
        yield next(found)
        if next(found, None) is not None:
            raise InputError(f"The {name} file {path} is an archive of several. Unpack the one.")


def files_in(source: PathLike) -> list[Path]:
    if isinstance(source, str) and re.match(r"\w{2,}://", source):
        raise InputError(
            f"{source} is an address, and nespcore fetches nothing. Download it first."
        )
    path = as_path(source, "source")
    if not os.path.isdir(path):  # noqa: PTH112, as Path.is_dir raises for a name that is too long
        return [path]
    files = [
        file
        for file in sorted(path.iterdir())
        if file.is_file() and _is_wanted(str(path), file.name)
    ]
    if not files:
        raise InputError(f"{path} is a folder that holds no catalogue.")
    return files


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Put the file's name before an error's message."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(name):
            raise
        at_place = re.match(r"(line|row|event|feature) \d", str(error))
        raise type(error)(f"{name}{', ' if at_place else ': '}{error}") from None


def is_workbook(head: bytes) -> bool:
    return head.startswith(b"PK") and bool(
        re.fullmatch(
            rb"\[Content_Types\]\.xml|(xl|_rels|docProps)/.*",
            head[30 : 30 + int.from_bytes(head[26:28], "little")],
        )
    )


def _unpacked(name: str, file: Any, budget: Budget, depth: int = 0) -> Iterator[Stream]:
    with blaming(name):
        if depth > MAX_NESTING:
            raise InputError(f"Its archives are nested past the limit of {MAX_NESTING} levels.")
        stream = Stream(name, file, budget, depth)
        head = stream.head
        if opener := next(
            (o for magic, o in _DECOMPRESSORS.items() if head.startswith(magic)), None
        ):
            with opener(stream) as inner:
                yield from _unpacked(name, inner, budget, depth + 1)
        elif head[257:262] == b"ustar" or (
            head.startswith((b"PK\3\4", b"PK\5\6")) and not is_workbook(head)
        ):
            members = (_zip_members if head.startswith(b"PK") else _tar_members)(stream)
            count = 0
            with _explained():
                for member, inner in members:
                    if _is_wanted(name, member):
                        count += 1
                        yield from _unpacked(f"{name}/{member}", inner, budget, depth + 1)
            if not count:
                raise InputError("The archive is empty, or holds no catalogue.")
        else:
            yield stream


def _zip_members(stream: Stream) -> Iterator[tuple[str, Any]]:
    with zipfile.ZipFile(io.BytesIO(stream.read())) as archive:
        for member in archive.infolist():
            if not member.filename.endswith("/"):
                with archive.open(member) as file:
                    yield member.filename, file


def _tar_members(stream: Any) -> Iterator[tuple[str, Any]]:
    with tarfile.open(fileobj=stream, mode="r|") as archive:
        for member in archive:
            if member.isfile():
                yield member.name, archive.extractfile(member)


def _is_wanted(container: str, member: str) -> bool:
    name = PurePosixPath(member).name
    if name.lower() in _OF_THE_SYSTEM:
        return False
    unwanted = bool(_NO_CATALOGUE.fullmatch(name))
    if unwanted and not name.startswith("."):
        warn(f"{container}: {member} was passed over, as it is no catalogue by its name.")
    return not unwanted


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except EOFError:
        raise InputError("The file is truncated: its compressed data end too early.") from None
    except UnicodeError as error:
        raise InputError(f"It cannot be decoded ({error}). Open it in binary mode.") from None
    except _ARCHIVE_ERRORS as error:
        raise InputError(f"The file is damaged, truncated or closed: {error}.") from None
