"""A finished study."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._files import PathLike, as_path
from . import storage
from .words import text
from .words.printable import printable
from .words.verdict import answers_of, headline, verdict


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    """The result of `analyze` or `load_study`. ``print(study)`` shows its summary.

    Attributes
    ----------
    results : dict
        Plain JSON values: the ``settings``, the ``seed``, counts of the ``data``, the ``etas`` fit
        of each layer, the methods ``skipped`` with their reasons, and ``warnings``.
    tables : dict of DataFrame
        All but ``"catalog"`` start with the columns ``layer`` and ``sample``.
    """

    results: dict[str, Any]
    tables: dict[str, pd.DataFrame]

    @property
    def summary(self) -> pd.DataFrame:
        """A row for the full catalogue, and one for each that was declustered."""
        return self.tables["summary"]

    @property
    def catalog(self) -> pd.DataFrame:
        """The events from the threshold up, under their index, with what declustering found."""
        return self.tables["catalog"]

    @property
    def answers(self) -> pd.DataFrame:
        """A row for each ``layer`` and ``question``: "clustered", and "beyond aftershocks".

        The ``outcome`` is "yes", "no evidence" or "undecided", and ``reason`` says why. The
        ``pvalue`` allows for every statistic that was tried, and comes from
        ``n_simulations``. The test speaks for times shorter than ``time_scale``, in days.
        The second question also has the ``background_q`` and its upper ``background_q_limit``.
        There are no rows if the part "answers" did not run.
        """
        return answers_of(self.results, self.tables)

    @property
    def verdict(self) -> str:
        """The answers in plain sentences, and then each catalogue's single tests."""
        parts = headline(self.results, self.tables) + verdict(self.results, self.tables)
        return printable("\n\n".join(parts))

    def save(self, folder: PathLike) -> None:
        """Write ``results.json`` and a CSV file for each table, whole or not at all.

        An earlier study in the folder is replaced. Any other file is left alone, and one that is in
        the way is an error, as is a batch's folder.
        """
        storage.save(as_path(folder, "folder"), self.results, self.tables)

    def __str__(self) -> str:
        return printable(text.summary_text(self.results, self.tables))

    def __repr__(self) -> str:
        return f"Study(n_events={self.results['data']['n_selected']}, tables={list(self.tables)})"


def load_study(folder: PathLike) -> Study:
    """Read a study that `Study.save` or ``nespcore analyze`` wrote, in this or an earlier release.

    Warns
    -----
    NespcoreWarning
        If a file is not as it was saved.

    See Also
    --------
    analyze

    Examples
    --------
    >>> import tempfile, nespcore as nc
    >>> study = nc.analyze(nc.example_catalog(), min_magnitude=4, decluster=None, simulations=0)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     study.save(folder)
    ...     nc.load_study(folder).summary.equals(study.summary)
    True
    """
    return Study(*storage.load(as_path(folder, "folder")))
