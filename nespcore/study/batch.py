"""Running a plan of studies, and resuming it."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from .. import _files, _parallel
from .._errors import InputError, collected_warnings
from .._progress import Progress, reporter
from .._version import __version__
from ..catalog import as_region, checked_moho
from ..io import files_in, read_catalog, write_csv
from . import storage
from .analysis import analyze
from .plan import Job, jobs_of
from .result import Study, load_study

SUMMARY = "summary.csv"

# Each waiting job holds its catalogue, so not all are sent at once.
_MOST_WAITING, _MOST_WAITING_EVENTS = 256, 20_000_000


def run_batch(
    plan: _files.PathLike | Mapping[str, Any],
    folder: _files.PathLike,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Run `analyze` for every combination of a plan's files, regions, periods and settings.

    Each study is saved in a folder of its own as it ends. A job that fails is recorded, and the
    others go on. A rerun does only the jobs that are missing or failed, or whose input, settings or
    version of nespcore changed.

    Parameters
    ----------
    plan : path or dict
        A TOML file, or the same as a dict. ``files``, ``regions``, ``periods`` and ``settings`` are
        lists, or tables of named entries. Any other key is an argument of `analyze` or
        `read_catalog` for all jobs, or ``seed``, which is by default 0.
    folder : path
    workers : int, optional
        Threads of each job: by default every core, but one on an executor.
    executor : concurrent.futures.Executor, optional
        Runs several jobs at a time. Files are read and written here, so its workers need no disk.
    progress : bool or callable, optional

    Returns
    -------
    DataFrame
        The summaries of all studies, also saved as ``summary.csv``, after the columns ``job``, its
        entry on each axis, ``status`` ("done" or "failed") and ``error``. ``attrs["ran"]`` lists
        the jobs that were run this time.

    See Also
    --------
    analyze, load_study

    Examples
    --------
    >>> import tempfile, nespcore as nc
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nc.write_catalog(nc.example_catalog(), f"{folder}/quakes.csv")
    ...     plan = {"files": [f"{folder}/quakes.csv"], "periods": [[1995, 2010], [2030, 2040]],
    ...             "min_magnitude": 4, "decluster": "none", "simulations": 0}
    ...     nc.run_batch(plan, f"{folder}/out")[["job", "status"]]
                     job  status
    0  quakes__1995-2010    done
    1  quakes__2030-2040  failed
    """
    jobs, out, report = jobs_of(plan), _files.as_path(folder, "folder"), reporter(progress)
    executor = _parallel.checked_executor(executor)
    threads = _parallel.worker_count(workers or (1 if executor else None))
    _files.check_folder(out, [SUMMARY], {path for job in jobs for path in job.paths})
    checksum, outcomes, pending = cache(_files.checksum), dict[str, pd.DataFrame | str](), []
    for job in jobs:
        try:
            inputs = [path for source in job.paths for path in files_in(source)]
            _files.check_folder(out / job.name, [storage.RESULTS], inputs)
            mark = _fingerprint(job, inputs, checksum)
        except (InputError, OSError) as error:
            outcomes[job.name] = str(error)
            continue
        if (saved := _saved(out / job.name, mark)) is not None:
            outcomes[job.name] = saved
        else:
            pending.append((job, mark))

    marks = {job.name: mark for job, mark in pending}
    report("batch", len(outcomes), len(jobs))
    for name, study in _run([job for job, _ in pending], threads, executor):
        if isinstance(study, Study):
            try:
                Study(study.results | {"batch_fingerprint": marks[name]}, study.tables).save(
                    out / name
                )
            except InputError as error:
                study = str(error)
        outcomes[name] = study.summary if isinstance(study, Study) else study
        report("batch", len(outcomes), len(jobs))
    summary = pd.DataFrame([row for job in jobs for row in _rows(job, outcomes[job.name], out)])
    _files.write_folder(out, {SUMMARY: partial(write_csv, summary)}, keep_others=True)
    summary.attrs["ran"] = list(marks)
    return summary


def _fingerprint(job: Job, inputs: list[Path], checksum: Any) -> str:
    def content(value: object) -> object:
        return (
            checksum(value)
            if isinstance(value, Path)
            else value.tolist()
            if hasattr(value, "tolist")
            else str(value)
        )

    described = json.dumps(
        [__version__, inputs, sorted(job.reading.items()), sorted(job.settings.items())],
        default=content,
    )
    return hashlib.sha256(described.encode()).hexdigest()


def _saved(folder: Path, mark: str) -> pd.DataFrame | None:
    try:
        study = load_study(folder)
    except InputError:
        return None
    return study.summary if study.results.get("batch_fingerprint") == mark else None


def _run(
    jobs: list[Job], threads: int, executor: Executor | None
) -> Iterator[tuple[str, Study | str]]:
    """Each job's name with its study or its error, as they end."""
    waiting: dict[Future[Study | str], tuple[str, int]] = {}

    def collect() -> Iterator[tuple[str, Study | str]]:
        for future in wait(waiting, return_when=FIRST_COMPLETED).done:
            name = waiting.pop(future)[0]
            try:
                with _parallel.naming_a_loss():
                    outcome = future.result()
            except Exception as error:  # a worker died, or the executor broke
                outcome = _described(error)
            yield name, outcome

    last: tuple[Any, pd.DataFrame, list[str]] | None = None
    try:
        for job in jobs:
            try:
                if last is None or last[0] != (job.paths, job.reading):
                    with collected_warnings() as messages:
                        last = (
                            (job.paths, job.reading),
                            read_catalog(job.paths, **job.reading),
                            messages,
                        )
                work = partial(_study, last[1], _without_files(job.settings), last[2], threads)
                if executor is not None:
                    with _parallel.naming_a_loss():
                        waiting[executor.submit(work)] = job.name, len(last[1])
            except Exception as error:
                yield job.name, _described(error)
                continue
            if executor is None:
                yield job.name, work()
            while (
                len(waiting) >= _MOST_WAITING
                or sum(size for _, size in waiting.values()) > _MOST_WAITING_EVENTS
                or any(future.done() for future in waiting)
            ):
                yield from collect()
        while waiting:
            yield from collect()
    finally:
        for future in waiting:
            future.cancel()


def _without_files(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: (checked_moho(value) if key == "moho" else as_region(value, key))
        if isinstance(value, Path)
        else value
        for key, value in settings.items()
    }


def _study(
    catalog: pd.DataFrame, settings: Mapping[str, Any], warnings: list[str], threads: int
) -> Study | str:
    options = dict(settings)
    try:
        study = analyze(catalog, rng=options.pop("seed", 0), workers=threads, **options)
    except Exception as error:  # whatever stops one job must not stop the others
        return _described(error)
    study.results["warnings"][:0] = warnings
    return study


def _described(error: Exception) -> str:
    if isinstance(error, _parallel.LostExecutorError):
        return f"{_parallel.LOST} Finished jobs are saved: run the batch again, and it resumes."
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _rows(job: Job, outcome: pd.DataFrame | str, out: Path) -> list[dict[Any, Any]]:
    labels = {"job": job.name, **job.labels}
    if isinstance(outcome, str):
        is_stale = (out / job.name / storage.RESULTS).exists()
        return [
            labels
            | {
                "status": "failed",
                "error": outcome + " Its folder still holds an earlier study." * is_stale,
            }
        ]
    return [labels | {"status": "done", "error": ""} | row for row in outcome.to_dict("records")]
