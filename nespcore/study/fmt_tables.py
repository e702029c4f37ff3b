"""A sample's F-M-T fits and scans."""

from typing import Any

from ..catalog import interevent_times, ordered_events
from ..fmt import appraise_residuals, classify_q_t, fit_fmt
from ..scans import ScanOptions, scan_distance, scan_magnitude, scan_time, summarize_scan
from .findings import Findings, row_of
from .samples import Sample

# Of a sample whose scans get intervals, binned and unbinned.
_MOST_EVENTS = (50_000, 5000)


def add_scans(sample: Sample, found: Findings) -> dict[str, Any]:
    """Returns the summary of the scan by threshold."""
    settings, label, catalog = found.settings, sample.label, sample.catalog
    threshold, least = settings.min_magnitude, settings.min_events
    options = ScanOptions(
        time_step=settings.time_step, workers=found.workers, progress=found.progress(label)
    )
    with_intervals = options.copy()
    if settings.simulations and len(catalog) <= _MOST_EVENTS[settings.time_step == 0]:
        with_intervals |= ScanOptions(
            n_resamples=79, rng=found.random("scans", label), executor=found.executor
        )
    with found.attempt("F-M-T scans", label):
        scans = {
            "scan_magnitude": scan_magnitude(
                catalog, min_magnitude=threshold, min_events=least, **with_intervals
            ),
            "scan_distance": scan_distance(
                catalog, min_magnitude=threshold, min_events=least, **options
            ),
            "scan_distance_widened": scan_distance(
                catalog, min_magnitude=threshold, min_events=least, widen=True, **with_intervals
            ),
            "scan_time": scan_time(catalog, min_magnitude=threshold, **options),
        }
        for name, scan in scans.items():
            found.add(name, label, scan)
            summary = summarize_scan(scan).reset_index()
            summary.insert(0, "scan", name)
            found.add("scan_summaries", label, summary)
        by_threshold = scans["scan_magnitude"]
        reason = "" if by_threshold["accepted"].any() else by_threshold["reason"].iloc[0]
        return {
            str(k): v for k, v in summarize_scan(by_threshold).to_dict("records")[0].items()
        } | {"reason": reason}
    return {"n_fits": 0, "n_accepted": 0, "reason": found.skipped[-1]["reason"]}


def add_fits(sample: Sample, found: Findings) -> dict[str, Any]:
    """The binned and the unbinned fit at the lowest threshold."""
    settings, summary = found.settings, dict[str, Any]()
    for kind, time_step in {"binned": settings.time_step or None, "unbinned": 0}.items():
        with found.attempt(f"{kind} F-M-T fit", sample.label):
            events = ordered_events(sample.catalog, settings.min_magnitude)[1]
            fit = fit_fmt(
                events.magnitude[1:],
                interevent_times(events),
                min_magnitude=settings.min_magnitude,
                time_step=time_step,
                solver="compiled",
            )
            appraisal = appraise_residuals(fit)
            extras = {
                "q_t_class": classify_q_t(fit.q_t),
                "outlier_share": appraisal.outlier_share,
                "residual_df": appraisal.student_t.df,
            }
            # The intervals are for the fit that the verdict rests on.
            if settings.simulations and (kind == "unbinned") == (settings.time_step == 0):
                limits = found.fmt_limits(fit, sample.label)
                bounds = {
                    f"{name}_{end}": limits[end][name]
                    for name in ("q_t", "q_m")
                    for end in ("low", "high")
                }
                extras, summary = extras | bounds, summary | bounds
            found.add("fmt_fits", sample.label, [{"fit": kind, **row_of(fit), **extras}])
            summary[f"q_t_{kind}"] = fit.q_t
    return summary
