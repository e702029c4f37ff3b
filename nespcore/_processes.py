"""Python processes for small jobs and for figures, which as threads would wait for the GIL.

They are fresh interpreters that read pickled calls from a pipe. Unlike those of `multiprocessing`,
they neither fork nor import the caller's script, so that needs no ``__main__`` guard.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

# Ctrl-C is left to the parent. If that dies, its pipes close, which ends the loop.
_PROGRAM = """
import sys
sys.path[:] = sys.argv[1:]
import os, pickle, signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
replies = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
while True:
    pickle.dump(pickle.load(sys.stdin.buffer)(), replies, pickle.HIGHEST_PROTOCOL)
    replies.flush()
"""
# Idle BLAS threads must not spin. Their number stays, as it can change the last digit of a sum.
_ENVIRONMENT = {"OPENBLAS_THREAD_TIMEOUT": "4"}


def can_start() -> bool:
    """Not in a frozen or embedding program, where `sys.executable` is that program."""
    name = Path(sys.executable or "").name.lower()
    return name.startswith("python") and not getattr(sys, "frozen", False)


class Processes:
    """Each of `count` threads starts a process on its first call, and waits for its replies."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, "nespcore")
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock, self._is_closed = threading.Lock(), False

    def submit(self, work: Callable[[], Any]) -> Future[Any]:
        return self._threads.submit(self._call, work)

    def close(self) -> None:
        """Stop at once, whatever is running."""
        with self._lock:
            self._is_closed = True
            for process in self._processes.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes.values():
            _end(process)

    def _call(self, work: Callable[[], Any]) -> Any:
        process = self._own_process()
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(work, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except Exception:
            with self._lock:
                _end(self._processes.pop(threading.get_ident()))
            raise

    def _own_process(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._is_closed:
                raise RuntimeError("The processes have ended.")
            if (thread := threading.get_ident()) not in self._processes:
                self._processes[thread] = subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=_ENVIRONMENT | dict(os.environ),
                )
            return self._processes[thread]


def _end(process: "subprocess.Popen[bytes]") -> None:
    # Leaving the block closes the pipes and reaps the process. The input may hold unsent bytes.
    with suppress(OSError), process:
        process.kill()
