import numpy as np


def pair_rates(j, t, x, y, m, params):
    """The rate that each strictly earlier event adds at event j."""
    earlier = t < t[j]
    sigma = params.D * np.exp(params.gamma * m[earlier])
    squared = (x[j] - x[earlier]) ** 2 + (y[j] - y[earlier]) ** 2
    space = (params.q - 1) / (np.pi * sigma) * (1 + squared / sigma) ** -params.q
    omori = (t[j] - t[earlier] + params.c) ** -params.p
    return params.K * np.exp(params.alpha * m[earlier]) * omori * space


def triggered(t, x, y, m, params):
    return np.array([pair_rates(j, t, x, y, m, params).sum() for j in range(len(t))])


def triggered_with_gradient(t, x, y, m, params, at=None):
    """The "NumPy pair sum": the rate, then its derivatives in alpha, c, p, D, q and gamma.

    Events are in time order. It takes a row of pairs at a time.
    """
    at = np.arange(len(t)) if at is None else at
    sigma = params.D * np.exp(params.gamma * m)
    amplitude = params.K * np.exp(params.alpha * m) * (params.q - 1) / (np.pi * sigma)
    out = np.zeros((len(at), 7))
    for row, j, n in zip(out, at, np.searchsorted(t, t[at]), strict=True):
        lag = t[j] - t[:n] + params.c
        z = ((x[j] - x[:n]) ** 2 + (y[j] - y[:n]) ** 2) / sigma[:n]
        log_lag, log_space = np.log(lag), np.log1p(z)
        w = amplitude[:n] * np.exp(-params.p * log_lag - params.q * log_space)
        by_log_sigma = w * (params.q * z / (1 + z) - 1)
        total = w.sum()
        row[:] = (
            total,
            (w * m[:n]).sum(),
            -params.p * (w / lag).sum(),
            -(w * log_lag).sum(),
            by_log_sigma.sum() / params.D,
            total / (params.q - 1) - (w * log_space).sum(),
            (by_log_sigma * m[:n]).sum(),
        )
    return out


def bandwidths(x, y, neighbours=5, minimum=5.559746):
    distance = np.sort(np.hypot(x[:, None] - x, y[:, None] - y), axis=1)
    return np.maximum(distance[:, min(neighbours, len(x) - 1)], minimum)


def kernel_sum(x, y, bandwidth, probability):
    squared = (x[:, None] - x) ** 2 + (y[:, None] - y) ** 2
    return np.exp(-squared / (2 * bandwidth**2)) / (2 * np.pi * bandwidth**2) @ probability


def mass_in_polygon(mass_within, centre, vertices, nodes=200_000):
    """(1/2π)∮ C(r(θ)) dθ by the midpoint rule."""
    total = 0.0
    for start, stop in zip(vertices - centre, np.roll(vertices, -1, axis=0) - centre, strict=True):
        px, py = np.linspace(start, stop, nodes + 1).T
        angle = np.arctan2(px[:-1] * py[1:] - py[:-1] * px[1:], px[:-1] * px[1:] + py[:-1] * py[1:])
        total += np.sum(mass_within(np.hypot(px[:-1] + px[1:], py[:-1] + py[1:]) / 2) * angle)
    return total / (2 * np.pi)
