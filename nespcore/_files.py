"""Writing output whole or not at all, and never over a file that is someone else's.

A folder's new files are first written to a staging folder inside it. Renaming that to `_PENDING`
is the one step that switches from the old results to the new; the files then move to their places.
If that is cut short, readers look in `_PENDING` first and the next writer finishes the job.
"""

import errno
import hashlib
import io
import json
import os
import re
import shutil
import stat
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, TypeAlias

from ._errors import InputError
from ._locks import locked

PathLike: TypeAlias = str | os.PathLike[str]
Writer: TypeAlias = Callable[[IO[bytes]], object]

_LEDGER = ".nespcore-files.json"  # the checksum of each file that was written here
_PENDING = ".nespcore-pending"
_STAGING = ".nespcore-staging-"
_OPEN_STREAM = re.compile(r"/dev/(stdout|stderr|fd/\d+)")  # which the shell may point at a file
_REMEDIES = {
    errno.ENOSPC: "Free some space, or write to another disk.",
    errno.EDQUOT: "Free some space, or write to another disk.",
    errno.EACCES: "Close any program that has it open, such as Excel, and check the permissions.",
    errno.ENAMETOOLONG: "Choose a shorter name.",
}


def as_path(path: PathLike, name: str) -> Path:
    if not isinstance(path, str | os.PathLike) or not str(path) or "\0" in str(path):
        raise InputError(f"{name} must be a path, not {path!r}.")
    return Path(path).expanduser()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Name the file in a failure, where the system names a draft or nothing. The errno stays."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        remedy = _REMEDIES.get(error.errno, "Choose another place.")
        raise OSError(error.errno, f"Cannot write {path}: {error.strerror}. {remedy}") from error


def write_file(path: Path, write: Writer) -> None:
    """Replace one file in one step. A pipe or a device gets the bytes once all are made."""
    with writing(path):
        if path.is_dir() or not path.parent.is_dir():
            cause = (
                "it is a folder" if path.is_dir() else f"the folder {path.parent} does not exist"
            )
            raise InputError(f"Cannot write {path}: {cause}.")
        if (path.exists() and not path.is_file()) or _OPEN_STREAM.fullmatch(path.as_posix()):
            write(buffer := io.BytesIO())
            with path.open("ab") as file:
                file.write(buffer.getbuffer())
            return
        path = path.resolve()
        draft = path.with_name(f"{_STAGING}{uuid.uuid4().hex}")
        try:
            _write_to_disk(draft, write, replaces=path)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write_folder(folder: Path, writers: Mapping[str, Writer], *, keep_others: bool = False) -> None:
    """Write the files together. Those of earlier writes are removed, unless `keep_others`."""
    check_folder(folder, ())
    with holding(folder, "save"):
        check_folder(folder, writers)
        _finish_pending(folder)
        for abandoned in folder.glob(f"{_STAGING}*/"):
            shutil.rmtree(abandoned, ignore_errors=True)
        staging = folder / f"{_STAGING}{uuid.uuid4().hex}"
        try:
            ledger = _ledger(folder / _LEDGER) if keep_others else {}
            for name, write in writers.items():
                with writing(folder / name):
                    (staging / name).parent.mkdir(parents=True, exist_ok=True)
                    _write_to_disk(staging / name, write, replaces=folder / name)
                    ledger[name] = checksum(staging / name)
            with writing(folder):
                _write_to_disk(
                    staging / _LEDGER,
                    lambda file: file.write(json.dumps(ledger, indent=1).encode()),
                )
                staging.rename(folder / _PENDING)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        _finish_pending(folder)


def finish_folder(folder: Path) -> None:
    """Put the files of a write that was cut short in their places."""
    if (folder / _PENDING).exists():
        with holding(folder, "save"):
            check_folder(folder, _ledger(folder / _PENDING / _LEDGER))
            _finish_pending(folder)


@contextmanager
def holding(folder: Path, work: str) -> Iterator[None]:
    """Make the folder, and keep other work of the same name out of it."""
    with ExitStack() as stack:
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            is_free = stack.enter_context(locked(folder / f".nespcore-{work}.lock"))
        if not is_free:
            raise InputError(
                f"The folder {folder} is in use by another {work}. Wait for that to end, or choose "
                "another folder."
            )
        yield


def check_folder(folder: Path, names: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse to replace a file that was not written here, was changed since, or is an input."""
    if blocker := next(
        (p for p in (folder, *folder.parents) if p.exists() and not p.is_dir()), None
    ):
        raise InputError(f"Cannot write to the folder {folder}: {blocker} is a file.")
    ledgers = [_ledger(folder / _LEDGER), _ledger(folder / _PENDING / _LEDGER)]
    names = list(names)
    for source in inputs:
        for name in {*names, *ledgers[0], *ledgers[1]}:
            if same_file(source, folder / name):
                raise InputError(
                    f"Writing to {folder} would replace the input {source}. Choose another."
                )
    for name in names:
        with writing(folder / name):
            is_ours = any(_is_ours(folder, name, ledger) for ledger in ledgers)
        if os.path.lexists(folder / name) and not is_ours:
            raise InputError(
                f"{folder / name} is in the way: nespcore did not write it, or it was "
                "changed since. "
                "Move it, or choose another folder."
            )


def current_path(folder: Path, name: str) -> Path:
    """Where the latest whole version of a file is."""
    pending = folder / _PENDING / name
    return pending if pending.exists() else folder / name


def changed_files(folder: Path, names: Iterable[str]) -> list[str]:
    """Those that are not as they were written. Without a checksum, a file is taken on trust."""
    ledger = _ledger(current_path(folder, _LEDGER))
    return [
        name
        for name in names
        if name in ledger and checksum(current_path(folder, name)) != ledger[name]
    ]


def same_file(first: Path, second: Path) -> bool:
    return first.exists() and second.exists() and first.samefile(second)


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _write_to_disk(path: Path, write: Writer, replaces: Path | None = None) -> None:
    old = replaces.stat() if replaces and os.name == "posix" and replaces.exists() else None
    # A private file's successor must never be open to others, even while it is empty.
    opener = partial(os.open, mode=0o600 if old else 0o666)
    with open(path, "xb", opener=opener) as file:
        if old:
            _inherit(file.fileno(), old)
        write(file)
        file.flush()
        os.fsync(file.fileno())


def _inherit(descriptor: int, old: os.stat_result) -> None:
    """Take over the owner, the group and the permissions, as far as the system allows."""
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):
            os.fchown(descriptor, owner, group)
    is_same_group = os.fstat(descriptor).st_gid == old.st_gid
    with suppress(OSError):
        os.fchmod(descriptor, stat.S_IMODE(old.st_mode) & (0o777 if is_same_group else 0o707))


def _finish_pending(folder: Path) -> None:
    pending = folder / _PENDING
    if (pending / _LEDGER).exists():
        old, new = _ledger(folder / _LEDGER), _ledger(pending / _LEDGER)
        for name in new:
            if (pending / name).exists():
                with writing(folder / name):
                    (folder / name).parent.mkdir(exist_ok=True)
                    (pending / name).replace(folder / name)
        for name in old.keys() - new.keys():
            with writing(folder / name):
                if _is_ours(folder, name, old):
                    (folder / name).unlink()
        with writing(folder / _LEDGER):
            (pending / _LEDGER).replace(folder / _LEDGER)
    shutil.rmtree(pending, ignore_errors=True)


def _ledger(path: Path) -> dict[str, str]:
    try:
        entries = dict(json.loads(path.read_bytes()))
        # A ledger can only vouch for files inside its folder.
        return {
            name: value
            for name, value in entries.items()
            if not Path(name).anchor and ".." not in name
        }
    except (OSError, ValueError, TypeError):
        return {}


def _is_ours(folder: Path, name: str, ledger: Mapping[str, str]) -> bool:
    path = folder / name
    return (
        name in ledger
        and path.is_file()
        and not path.is_symlink()
        and checksum(path) == ledger[name]
    )
