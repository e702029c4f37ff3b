"""Running a plan of studies, and resuming it."""

from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from ... import _files, _parallel
from ..._errors import InputError
from ..._progress import Progress, Reporter, reporter
from ...io import files_in, write_csv
from ..result import Study
from ..storage import RESULTS, SUMMARY
from .claims import check_place, claim
from .folder import FINGERPRINT, fingerprint, saved_study
from .plan import Job, jobs_of
from .scheduling import outcomes_of
from .tables import ANSWERS, Outcome, Row, answer_rows, answers_table, summary_rows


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

    ``answers.csv`` gets a row for each job, layer and question. Its ``pvalue_holm`` (Holm 1979) and
    ``pvalue_bh`` (Benjamini & Hochberg 1995) allow for asking that question of all the jobs.

    Parameters
    ----------
    plan : path or dict
        A TOML file, or the same as a dict. ``files``, ``regions``, ``periods`` and ``settings`` are
        lists, or tables of named entries. Any other key is an argument of `analyze` or
        `read_catalog` for all jobs, or ``seed``, which is by default 0.
        At most 100,000 jobs.
    folder : path
        Refused if it holds a single study, another batch is running in it, or a job would replace
        the study of another plan.
    workers : int, optional
        The cores to use, by default all. Small jobs run side by side, and a large one gets them
        all. With an executor it is the threads of each job, by default one.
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

    Notes
    -----
    A job's name joins those of its entries by ``__``, and names its folder. So it has at most 255
    letters, does not end in a dot, and is neither a device of Windows (``aux``, ``com1``, …) nor
    one of the batch's own files. Paths may have backslashes, and a plan may be UTF-8, UTF-16 or
    Windows-1252.

    ``.nespcore-batch.json`` records which plan made each job. A plan is known by its file, which
    may be edited, renamed or moved with the folder; a copy is another plan. A dict is known by each
    job's catalogue files. Jobs without a record go to the next plan that names them. A second plan
    with other names is let in, and ``summary.csv`` then lists only its jobs. The folder's lock ends
    with its process, and needs a file system that has locks.

    Jobs under 10,000 events run in processes, each with its own copy of the catalogue. If one dies,
    its job runs again here. They run in turn inside a frozen or embedding program, and when there
    are fewer than ten and none simulates.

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
    check_place(out, jobs)
    plan_file = None if isinstance(plan, Mapping) else _files.as_path(plan, "plan")
    with _files.holding(out, "batch"):
        return _run(jobs, plan_file, out, threads, executor, report)


def _run(
    jobs: list[Job],
    plan_file: Path | None,
    out: Path,
    threads: int,
    executor: Executor | None,
    report: Reporter,
) -> pd.DataFrame:
    # Only a study's rows are kept, as all the studies together may not fit in memory.
    summaries: dict[str, list[Row]] = {}
    answers: dict[str, list[Row]] = {}

    def record(job: Job, outcome: Outcome) -> None:
        if isinstance(outcome, str) and (out / job.name / RESULTS).exists():
            outcome += " Its folder still holds an earlier study."
        summaries[job.name] = summary_rows(job.labels, outcome)
        answers[job.name] = answer_rows(job.labels, outcome)

    checksum, marks = cache(_files.checksum), {}
    for job in jobs:
        try:
            inputs = [path for source in job.paths for path in files_in(source)]
            _files.check_folder(out / job.name, [RESULTS], inputs)
            mark = fingerprint(job, inputs, checksum)
            _files.finish_folder(out / job.name)
        except (InputError, OSError) as error:
            record(job, str(error))
            continue
        saved = saved_study(out / job.name)
        if isinstance(saved, Study) and saved.results.get(FINGERPRINT) == mark:
            record(job, saved)
        else:
            marks[job.name] = mark

    claim(out, plan_file, jobs, marks)
    report("batch", len(summaries), len(jobs))
    pending = [job for job in jobs if job.name in marks]
    with closing(outcomes_of(pending, threads, executor)) as outcomes:
        for job, outcome in outcomes:
            record(job, _save(outcome, out / job.name, marks[job.name]))
            report("batch", len(summaries), len(jobs))

    summary = pd.DataFrame([row for job in jobs for row in summaries[job.name]])
    table = answers_table([row for job in jobs for row in answers[job.name]], list(jobs[0].labels))
    # The page of an earlier run goes, as it is out of date. An earlier release's study stays.
    _files.write_folder(
        out,
        {SUMMARY: partial(write_csv, summary), ANSWERS: partial(write_csv, table)},
        keep_others=(out / RESULTS).exists(),
    )
    summary.attrs["ran"] = list(marks)
    return summary


def _save(outcome: Outcome, folder: Path, mark: str) -> Outcome:
    if isinstance(outcome, Study):
        try:
            Study(outcome.results | {FINGERPRINT: mark}, outcome.tables).save(folder)
        except (InputError, OSError) as error:
            return str(error)
    return outcome
