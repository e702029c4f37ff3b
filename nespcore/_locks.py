"""Locks that the system releases when their process ends, so that a crash leaves none."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        # Not flock, which a forked worker would inherit and hold after its parent's death.
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


# A POSIX lock does not keep out its own process, and ends if that closes the file anywhere.
_held: dict[tuple[int, Path], object] = {}


@contextmanager
def locked(path: Path) -> Iterator[bool]:
    """Whether the lock was had. It never waits, and the file is there only while it is held."""
    key, token = (os.getpid(), path.resolve()), object()
    if _held.setdefault(key, token) is not token:
        yield False
        return
    try:
        with path.open("ab") as file:
            is_ours = _take(file.fileno(), path)
            try:
                yield is_ours
            finally:
                if is_ours:
                    # Windows removes no open file. POSIX must, or the next holder could lose it.
                    if sys.platform == "win32":
                        file.close()
                    with suppress(OSError):
                        os.unlink(path)  # noqa: PTH108
    finally:
        del _held[key]


def _take(descriptor: int, path: Path) -> bool:
    try:
        _lock(descriptor)
        # The last holder may have removed this file since it was opened.
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except OSError as error:
        # Any other error is of a file system without locks, on which the work must still run.
        return error.errno not in (errno.EACCES, errno.EAGAIN, errno.ENOENT)
