"""A small valid call of each public function that computes something."""

import numpy as np

import nespcore as nc

from samples import BOX, PARAMS, etas_catalog

CATALOG = etas_catalog(3, rate=0.1).assign(depth=10.0)
ROWS = nc.intervals(CATALOG)
M, T = ROWS.magnitude.to_numpy(), ROWS.interevent_time.to_numpy()
D = ROWS.interevent_distance.to_numpy()
ABOVE = {"catalog": CATALOG, "min_magnitude": 3}
PAIR = {"magnitude": M, "interevent_time": T}
FMT = nc.fit_fmt(**PAIR, min_magnitude=3, solver="compiled")
SERIES = np.tile(T, 2)
ETAS = nc.fit_etas(**ABOVE)
EARLY, LATE = (
    nc.analyze(half, min_magnitude=3, parts="answers", simulations=0, rng=0)
    for half in (CATALOG[: len(CATALOG) // 2], CATALOG[len(CATALOG) // 2 :])
)

CALLS = {
    nc.appraise_residuals: {"fit": FMT},
    nc.as_catalog: {"table": CATALOG},
    nc.b_value: {"magnitude": M, "min_magnitude": 3},
    nc.background_q: {"fit": ETAS, "rng": 0},
    nc.check_catalog: ABOVE,
    nc.classify_q_t: {"q_t": 1.2},
    nc.compare_interval_laws: {"x": T},
    nc.compare_studies: {"first": EARLY, "second": LATE},
    nc.completeness: {"magnitude": M},
    nc.confidence_intervals: {"fit": FMT, "n_resamples": 9, "rng": 0},
    nc.convert_magnitudes: {"catalog": CATALOG, "relation": (1, 0)},
    nc.decluster: {"catalog": CATALOG, "method": "reasenberg"},
    nc.decluster_windows: {"catalog": CATALOG},
    nc.dfa: {"x": SERIES},
    nc.dfa_crossover: {"result": nc.dfa(SERIES, scales=range(4, 20))},
    nc.dfa_surrogates: {"x": SERIES, "n_surrogates": 2},
    nc.etas_residuals: {"fit": ETAS},
    nc.exp_q: {"x": -T, "q": 1.5},
    nc.fit_etas: ABOVE,
    nc.fit_fmt: PAIR | {"min_magnitude": 3, "solver": "compiled"},
    nc.fit_fmtd: PAIR | {"interevent_distance": D, "min_magnitude": 3},
    nc.fit_intervals: {"x": T},
    nc.fit_magnitude_relation: {"source": M, "target": M + 1},
    nc.fit_magnitudes: {"magnitude": M, "min_magnitude": 3},
    nc.fmt_distribution: PAIR | {"min_magnitude": 3},
    nc.goodness_of_fit: {"fit": FMT, "n_simulations": 2},
    nc.independence_test: PAIR,
    nc.intervals: ABOVE,
    nc.log_q: {"x": T, "q": 1.5},
    nc.long_range_test: {"fit": ETAS, "n_simulations": 19, "rng": 0},
    nc.match_events: {"first": CATALOG, "second": CATALOG},
    nc.mean_recurrence: ABOVE,
    nc.multifractal_dfa: {"x": SERIES},
    nc.nearest_neighbours: {"catalog": CATALOG},
    nc.null_test: ABOVE | {"n_simulations": 2},
    nc.q_logarithm: {"x": T, "q": 1.2},
    nc.scan_completeness: {"catalog": CATALOG, "window": 50},
    nc.scan_distance: ABOVE | {"min_events": 20},
    nc.scan_interval_law: ABOVE | {"thresholds": [3]},
    nc.scan_magnitude: ABOVE | {"min_events": 20},
    nc.scan_magnitude_law: ABOVE | {"values": [3]},
    nc.scan_sequences: ABOVE | {"min_mainshock": 4.5, "min_events": 10, "n_resamples": 9},
    nc.scan_space: ABOVE | {"n_events": 50, "spacing": 300},
    nc.scan_time: ABOVE | {"window": 50},
    nc.select: ABOVE,
    nc.simulate_etas: {
        "params": PARAMS,
        "region": BOX,
        "start": "2000",
        "end": "2001",
        "min_magnitude": 3,
        "background_rate": 0.1,
    },
    nc.split_at_moho: {"catalog": CATALOG, "moho": 30},
    nc.summarize_scan: {"scan": nc.scan_magnitude(**ABOVE)},
    nc.tsallis_entropy: {"weights": T, "q": 2},
    nc.window_size: {"magnitude": M},
}
