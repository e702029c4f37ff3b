"""The command line: a thin layer over the library."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence

from .._errors import InputError, collected_warnings
from .._version import __version__
from . import analyze, batch, compare, decluster, download, forecast, info, report, simulate


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="nespcore",
        description="Non-extensive (Tsallis) statistics of earthquake catalogues.",
        epilog="Exit status: 0 done, 2 bad input or usage, 1 anything else.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"nespcore {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (analyze, report, compare, info, decluster, forecast, simulate, batch, download):
        module.register(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if arguments is None:
        # The process is ours, and each full collection would walk through all that was imported.
        gc.freeze()
        gc.set_threshold(20_000)
    options = build_parser().parse_args(arguments)
    options.words = list(sys.argv[1:] if arguments is None else arguments)
    problem = None
    with collected_warnings() as messages:
        try:
            status: int = options.run(options) or 0
            sys.stdout.flush()
        except InputError as error:
            status, problem = 2, str(error)
        except BrokenPipeError:
            # The reader has left, as `head` does. Python would complain again on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            status = 1
        except (OSError, ImportError) as error:
            status, problem = 1, str(error)
        except MemoryError:
            status, problem = 1, "Out of memory."
        except KeyboardInterrupt:
            status, problem = 1, "Interrupted."
    for message in dict.fromkeys(messages):
        print(f"nespcore: warning: {message}", file=sys.stderr)
    if problem:
        print(f"nespcore: error: {problem}", file=sys.stderr)
    return status
