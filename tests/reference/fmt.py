import numpy as np
from scipy import optimize


def distribution(magnitude, time, threshold, magnitude_step=0.1, time_step=None):
    """Rows of (magnitude, time, H, N) for the populated bins, by time and then magnitude."""
    row = np.floor((magnitude - threshold + 1e-6) / magnitude_step)
    step = time.mean() if time_step is None else time_step
    column = np.floor(time / step * (1 + 1e-12)) if step else time
    bins, counts = np.unique(np.column_stack([column, row]), axis=0, return_counts=True)
    cumulative = [np.count_nonzero((row >= i) & (column >= j)) for j, i in bins]
    edges = threshold + bins[:, 1] * magnitude_step, bins[:, 0] * (step or 1)
    return np.column_stack([*edges, counts, cumulative])


def log_count(excess_magnitude, time, log_n0, b, s, q_t, dt0):
    magnitude_term = b * np.log10((s + 10**excess_magnitude) / (s + 1))
    time_term = time / dt0 if q_t == 1 else np.log1p((q_t - 1) * time / dt0) / (q_t - 1)
    return log_n0 - magnitude_term - time_term / np.log(10)


def fit(magnitude, time, threshold, time_step=None):
    """(Σ|residual|, q_M, q_T) by a plain SciPy loop from one start."""
    edges, lags, _, cumulative = distribution(magnitude, time, threshold, time_step=time_step).T

    def residuals(x):
        return log_count(edges - threshold, lags / time.mean(), *x) - np.log10(cumulative)

    x = [np.log10(len(time)), 1, 0.1, 1.2, 1]
    bounds = ([-np.inf, 0.01, 0, 1, 1e-9], [np.inf, 100, np.inf, 2, np.inf])
    for scale in (1e-1, 1e-2, 1e-3, 1e-4):
        x = optimize.least_squares(residuals, x, bounds=bounds, loss="soft_l1", f_scale=scale).x
    return np.abs(residuals(x)).sum(), (2 + x[1]) / (1 + x[1]), x[3]


def fmtd_distribution(magnitude, time, distance, threshold, time_step=None, distance_step=None):
    """Rows of (magnitude, time, distance, H, N), by time, then magnitude, then distance."""
    step = time.mean() if time_step is None else time_step
    distance_step = distance_step or distance.mean() / 4
    row = np.floor((magnitude - threshold + 1e-6) / 0.1)
    column = np.floor(time / step * (1 + 1e-12)) if step else time
    layer = np.floor(distance / distance_step * (1 + 1e-12))
    cells = np.column_stack([column, row, layer])
    bins, counts = np.unique(cells, axis=0, return_counts=True)
    cumulative = [np.count_nonzero((cells >= cell).all(axis=1)) for cell in bins]
    edges = threshold + bins[:, 1] * 0.1, bins[:, 0] * (step or 1), bins[:, 2] * distance_step
    return np.column_stack([*edges, counts, cumulative])


def fmtd_log_count(excess_magnitude, time, distance, log_n0, b, s, q_t, dt0, q_d, dd0):
    term = distance / dd0 if q_d == 1 else np.log1p((q_d - 1) * distance / dd0) / (q_d - 1)
    return log_count(excess_magnitude, time, log_n0, b, s, q_t, dt0) - term / np.log(10)


def fmtd_fit(magnitude, time, distance, threshold):
    """(Σ|residual|, q_D) by a plain SciPy loop, over (q_D − 1)·longest/Δd0 in place of q_D."""
    edges, lags, gaps, _, cumulative = fmtd_distribution(magnitude, time, distance, threshold).T
    points = edges - threshold, lags / time.mean(), gaps / distance.max()

    def residuals(x):
        return fmtd_log_count(*points, *x[:5], 1 + x[5] * x[6], x[6]) - np.log10(cumulative)

    x = [np.log10(len(time)), 1, 0.1, 1.2, 1, 0.1, distance.mean() / distance.max()]
    bounds = ([-np.inf, 0.01, 0, 1, 1e-9, -1, 1e-9], [np.inf, 100, np.inf, 2, *[np.inf] * 3])
    for scale in (1e-1, 1e-2, 1e-3):
        x = optimize.least_squares(
            residuals, x, bounds=bounds, loss="soft_l1", f_scale=scale, x_scale="jac"
        ).x
    return np.abs(residuals(x)).sum(), 1 + x[5] * x[6]
