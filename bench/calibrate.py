"""`make calibrate`: how often the intervals cover and the tests reject, on fresh seeds.

Name some of the parts to run only those. REPEATS in the environment scales their effort.
"""

import sys
from functools import partial

import numpy as np
import pandas as pd
from scipy import signal, stats

import nespcore as nc
from tests.samples import fmt_rows, renewal_catalog

from .calibrate_answers import answers_table, check_table, methods_table
from .calibrate_sequences import moving_windows, sequences, short_windows
from .calibrate_space import fmtd
from .repeating import SEED, repeat
from .tables import heading, row

FITS = {"binned": {}, "unbinned": {"time_step": 0}, "likelihood": {"method": "mle"}}


def covers(limits: pd.DataFrame, name: str, truth: float) -> bool:
    return limits.low[name] <= truth <= limits.high[name]


def dependent_rows(n: int, q_t: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The model's laws, with a correlation of 0.7 between successive times' normal scores."""
    scores = signal.lfilter([np.sqrt(1 - 0.7**2)], [1, -0.7], rng.normal(size=n + 50))[50:]
    return fmt_rows(n, rng=rng)[0], stats.genpareto.isf(stats.norm.sf(scores), q_t - 1)


def _fmt_trial(
    kind: str, n: int, q_t: float, dependent: bool, rng: np.random.Generator
) -> list[float]:
    rows = dependent_rows(n, q_t, rng) if dependent else fmt_rows(n, q_t, rng=rng)
    fit = nc.fit_fmt(*rows, min_magnitude=3, solver="compiled", **FITS[kind])
    limits = nc.confidence_intervals(fit, n_resamples=199, rng=rng, workers=1)
    return [fit.q_t, covers(limits, "q_t", q_t), covers(limits, "q_m", 1.5)]


def fmt() -> None:
    heading("fit", "rows", "true q_T", "estimate", "q_T covered", "q_M covered", "samples")
    cells = [("binned", n, q, False, 400) for n in (300, 600, 3000) for q in (1.0, 1.1, 1.3, 1.5)]
    cells += [
        (kind, n, q, False, 200)
        for kind in list(FITS)[1:]
        for n in (300, 600, 3000)
        for q in (1.0, 1.3, 1.5)
    ]
    cells += [(kind, 600, 1.3, True, 200) for kind in FITS]
    for kind, n, q_t, dependent, count in cells:
        found = repeat(
            partial(_fmt_trial, kind, n, q_t, dependent),
            count // 2 if (kind, n) == ("unbinned", 3000) else count,
        )
        mean = found.mean(axis=0)
        row(
            kind + ", dependent rows" * dependent,
            n,
            q_t,
            f"{mean[0]:.2f} ± {found[:, 0].std():.2f}",
            f"{mean[1]:.0%}",
            f"{mean[2]:.0%}",
            len(found),
        )


def _law_trial(rng: np.random.Generator) -> list[bool]:
    magnitude, time = fmt_rows(600, 1.3, rng=rng, threshold=2.95)
    bent = np.log10(2 * (1 - rng.random(600)) ** -1.0 - 1) + 3
    limits = partial(nc.confidence_intervals, n_resamples=199, rng=rng, workers=1)
    frequency = np.maximum(np.fft.rfftfreq(2**14), 2**-14)
    persistent = np.fft.irfft(np.fft.rfft(rng.normal(size=2**14)) * frequency**-0.3)[:3000]
    return [
        *(
            covers(
                limits(nc.b_value(magnitude.round(1), min_magnitude=3, method=method)), "value", 1
            )
            for method in ("mle", "positive")
        ),
        covers(limits(nc.fit_magnitudes(bent, min_magnitude=3)), "q", 1.5),
        covers(limits(nc.fit_intervals(time)), "q", 1.3),
        covers(limits(nc.dfa(rng.exponential(size=3000))), "exponent", 0.5),
        covers(limits(nc.dfa(persistent)), "exponent", 0.8),
    ]


def laws() -> None:
    heading("95% interval", "covered", "samples")
    names = (
        "b-value, 600 magnitudes",
        "b-positive",
        "q of the magnitude law",
        "q of the q-exponential",
        "DFA exponent 0.5, 3,000 values",
        "DFA exponent 0.8",
    )
    found = repeat(_law_trial, 200)
    for name, share in zip(names, found.mean(axis=0), strict=True):
        row(name, f"{share:.0%}", len(found))


def _poisson_trial(q_t: float, is_scan: bool, rng: np.random.Generator) -> float:
    statistic = partial(nc.scan_time, min_magnitude=3, step=100, workers=1) if is_scan else None
    catalog = renewal_catalog(1501 if is_scan else 601, q_t, rng)
    return nc.null_test(
        catalog,
        min_magnitude=3,
        statistic=statistic,
        n_simulations=39 if is_scan else 99,
        rng=rng,
        workers=1,
    ).pvalue


def nulls() -> None:
    heading("test at the 5% level", "catalogues", "rejected", "samples")

    def show(test: str, catalogues: str, pvalues: np.ndarray) -> None:
        row(test, catalogues, f"{np.mean(pvalues <= 0.05):.1%}", len(pvalues))

    show("Poisson null", "Poissonian, 600 rows", repeat(partial(_poisson_trial, 1.0, False), 2000))
    show("Poisson null", "q_T = 1.3, 600 rows", repeat(partial(_poisson_trial, 1.3, False), 400))
    show(
        "Poisson null of a scan by time",
        "Poissonian, 1,500 rows",
        repeat(partial(_poisson_trial, 1.0, True), 400),
    )


if __name__ == "__main__":
    print(f"SEED={SEED.entropy}")
    of_answers = answers_table, check_table, methods_table
    for part in (fmt, fmtd, laws, nulls, sequences, moving_windows, short_windows, *of_answers):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
