"""The answers of an unfinished download, from which the next attempt replays its steps."""

import hashlib
from contextlib import suppress
from pathlib import Path

from ... import _files
from ..._errors import InputError


class KeptAnswers:
    """A file for each query. Without a folder nothing is kept."""

    def __init__(self, folder: Path | None, request: object) -> None:
        self.folder, self._prefix = folder, f"nespcore-{_digest(repr(request).encode())}-"
        if folder is not None:
            _files.check_folder(folder, ())
            if not folder.parent.is_dir():
                raise InputError(f"Cannot write to {folder}: {folder.parent} does not exist.")
            with _files.writing(folder):
                folder.mkdir(exist_ok=True)

    def recall(self, query: str) -> bytes | None:
        if self.folder is None or not (path := self._path(self.folder, query)).is_file():
            return None
        checksum, _, content = path.read_bytes().partition(b"\n")
        return content if checksum == _digest(content).encode() else None

    def keep(self, query: str, content: bytes) -> None:
        if self.folder is not None:
            checked = _digest(content).encode() + b"\n" + content
            _files.write_file(self._path(self.folder, query), lambda file: file.write(checked))

    def __len__(self) -> int:
        return len(self._files())

    def discard(self) -> None:
        """Remove this request's files, and the folder if nothing else is in it."""
        for path in self._files():
            path.unlink(missing_ok=True)
        if self.folder is not None:
            with suppress(OSError):
                self.folder.rmdir()

    def _files(self) -> list[Path]:
        return [] if self.folder is None else list(self.folder.glob(f"{self._prefix}*"))

    def _path(self, folder: Path, query: str) -> Path:
        return folder / f"{self._prefix}{_digest(query.encode())}"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]
