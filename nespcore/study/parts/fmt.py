"""The F-M-T fits and scans."""

from collections.abc import Iterator
from typing import Any

from ...fmt import appraise_residuals, classify_q_t
from ...scans import summarize_scan
from ..layer import Layer
from ..rows import Rows, in_summary, row_of
from ..run import Run
from ..sample import Sample
from ..simulations import Simulations
from .contract import Part


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    for sample in layer.samples:
        yield from _scans(sample)
        yield from _fits(sample, layer.run)


def _scans(sample: Sample) -> Iterator[Rows]:
    label, scans = sample.label, sample.scans
    if isinstance(scans, str):
        yield in_summary(label, {"n_fits": 0, "n_accepted": 0, "reason": scans})
        return
    for name, scan in scans.items():
        yield Rows(name, label, scan)
        summary = summarize_scan(scan).reset_index()
        summary.insert(0, "scan", name)
        yield Rows("scan_summaries", label, summary)
        if name == "scan_magnitude":
            cells = {str(key): value for key, value in summary.to_dict("records")[0].items()}
            reason = "" if scan["accepted"].any() else scan["reason"].iloc[0]
            yield in_summary(label, dict(list(cells.items())[2:]) | {"reason": reason})


def _fits(sample: Sample, run: Run) -> Iterator[Rows]:
    """The binned and the unbinned fit at the lowest threshold."""
    label, own_step = sample.label, run.settings.time_step
    for kind, time_step in {"binned": own_step or None, "unbinned": 0}.items():
        with run.attempt(f"{kind} F-M-T fit", label):
            fit = sample.fmt_fit if time_step == own_step else sample.fit_fmt(time_step)
            appraisal = appraise_residuals(fit)
            row = {
                "fit": kind,
                **row_of(fit),
                "q_t_class": classify_q_t(fit.q_t),
                "outlier_share": appraisal.outlier_share,
                "residual_df": appraisal.student_t.df,
                "residual_loc": appraisal.student_t.loc,
                "residual_scale": appraisal.student_t.scale,
            }
            limits: dict[str, Any] = {}
            if run.n_simulations and time_step == own_step:
                limits = {
                    f"{name}_{end}": sample.fmt_limits[end][name]
                    for name in ("q_t", "q_m")
                    for end in ("low", "high")
                }
            yield Rows("fmt_fits", label, [row | limits])
            yield in_summary(label, limits | {f"q_t_{kind}": fit.q_t})


PART = Part("fmt", _tables, cost=20)
