"""The flaws of a study's catalogue, and what each means for its answers."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import scipy

from .. import _magnitudes
from ..catalog import Events, Gaps, all_events, flaws, period, within
from .labels import Label
from .outcomes import BEYOND, CLUSTERED, Doubt
from .preparation import is_selected
from .rows import Rows
from .settings import Settings

kinds = flaws.kinds

_LEFT_OUT = {kinds.PLACEHOLDER: "placeholder magnitudes", kinds.STRAY_DATE: "stray dates"}
_SILENCES = (kinds.EMPTY, kinds.GAP)
# The shares of the events below which a flaw is named, but leaves the answers alone.
_HARMLESS = {kinds.NO_CLOCK: 0.02, kinds.ONE_SPOT: 0, kinds.DUPLICATES: 0.01, kinds.BLASTS: 0.02}
_CAUSES = {
    kinds.NO_CLOCK: "Clock times are missing for {} of the events, so short intervals are lost.",
    kinds.ONE_SPOT: "ETAS needs places, and {} of the events lie at one spot.",
    kinds.DUPLICATES: "The null is rejected, but duplicates ({} of the events) can do that.",
    kinds.BLASTS: "The null is rejected, but blasts ({} of the events) can do that.",
}


@dataclass
class Screening:
    """Its steps take events whose index is their position in the catalogue as given."""

    labels: "pd.Index[int]"
    found: list[flaws.Finding] = field(default_factory=list)
    left_out: dict[str, int] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)

    def without_placeholders(self, catalog: pd.DataFrame) -> pd.DataFrame:
        return self._without(
            kinds.PLACEHOLDER, catalog, flaws.Record(_events(catalog), self.labels)
        )

    def without_stray_dates(self, catalog: pd.DataFrame, settings: Settings) -> pd.DataFrame:
        """Also outside the region, as any event can stretch the period of the fit."""
        events = _events(catalog).above(settings.min_magnitude)
        events = events[within(events, *period(settings.start, settings.end), None, None)]
        record = flaws.Record(events, self.labels, gaps=settings.unobserved)
        return self._without(kinds.STRAY_DATE, catalog, record)

    def settings_for(self, catalog: pd.DataFrame, settings: Settings) -> Settings:
        """Check the events that are analysed. A silence beyond doubt joins the settings' gaps."""
        everything = _events(catalog)
        is_large = _magnitudes.at_least(everything.magnitude, settings.min_magnitude)
        events = everything[is_large & is_selected(everything, settings)]
        limits = period(settings.start, settings.end)
        record = flaws.Record(events, self.labels, *limits, settings.unobserved, everything.time)
        # Until none is left, so that the settings that are recorded repeat the study.
        while certain := [each for each in flaws.findings(record, _SILENCES) if each.is_certain]:
            self.found += certain
            starts = np.append(record.gaps.starts, [each.start for each in certain])
            ends = np.append(record.gaps.ends, [each.end for each in certain])
            record = replace(record, gaps=Gaps.merged(starts, ends))
        for each in flaws.findings(record, flaws.CHECKS.keys() - _LEFT_OUT.keys()):
            self.found.append(each)
            self.doubts += _doubts(each, events)
        return replace(settings, gaps=record.gaps.pairs()) if len(record.gaps) else settings

    def rows(self) -> Rows:
        """The table "flaws". ``caution`` has what the study did, or else the remedy."""
        cautions = [f"{each.fact} {_handling(each)}" for each in self.found]
        return Rows("flaws", Label(), flaws.table_of_findings(self.found).assign(caution=cautions))

    def _without(self, kind: str, catalog: pd.DataFrame, record: flaws.Record) -> pd.DataFrame:
        for each in flaws.findings(record, [kind]):
            self.found.append(each)
            self.left_out[_LEFT_OUT[kind]] = self.left_out.get(_LEFT_OUT[kind], 0) + len(each.rows)
            catalog = catalog.drop(each.rows)
        return catalog


def _events(catalog: pd.DataFrame) -> Events:
    return replace(all_events(catalog), row=catalog.index.to_numpy()).in_order()


def _handling(finding: flaws.Finding) -> str:
    if finding.kind in _LEFT_OUT:
        return f"The study leaves {'it' if len(finding.rows) == 1 else 'them'} out."
    if finding.kind in _SILENCES and finding.is_certain:
        return "The study takes that time as not observed."
    return finding.remedy


def _doubts(finding: flaws.Finding, events: Events) -> Iterator[Doubt]:
    kind, share = finding.kind, len(finding.rows) / max(len(events), 1)
    if kind not in _CAUSES or share < _HARMLESS[kind]:
        return
    cause = _CAUSES[kind].format(f"{share:.0%}")
    if kind == kinds.NO_CLOCK:
        yield from (Doubt(question, cause) for question in (CLUSTERED, BEYOND))
    elif kind == kinds.ONE_SPOT:
        yield Doubt(BEYOND, cause, only_if_rejected=share < 0.5)
    else:
        yield Doubt(BEYOND, cause, only_if_rejected=True)
        if not _is_plainly_clustered(flaws.without(events, [finding])):
            yield Doubt(CLUSTERED, cause, only_if_rejected=True)


def _is_plainly_clustered(events: Events) -> bool:
    """Independent events have 2% of their intervals under a fiftieth of the local mean."""
    waits = np.diff(events.time).astype(float)
    n_short = np.sum(waits < scipy.ndimage.uniform_filter1d(waits, 21) / 50)
    expected = 0.02 * len(waits)
    return bool(n_short > 1.5 * expected + 5 * np.sqrt(expected))
