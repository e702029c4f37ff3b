"""ETAS with sources that learn, written as the equations read."""

import numpy as np


def omori(lag, c, p):
    """∫ (t + c)^(−p) dt from 0."""
    if p == 1:
        return np.log1p(lag / c)
    return ((lag + c) ** (1 - p) - c ** (1 - p)) / (1 - p)


def law(squared, sigma, q):
    return (q - 1) / (np.pi * sigma) * (1 + squared / sigma) ** -q


def sweep(history, model, background, end):
    """The triggered rate at each event, ρ[event, source], and the rate's integral over [0, end]."""
    t, x, y, m, n = history.time, history.x, history.y, history.magnitude, len(history)
    P, Q, inside = model.params, model.sequences, model.inside
    k, c, sigma = P.K * np.exp(P.alpha * m), P.c * np.exp(Q.delta * m), P.D * np.exp(P.gamma * m)
    a, is_large = Q.a * np.exp(Q.eta * m), m >= Q.large

    def expected(now):
        so_far = omori(np.maximum(max(now, 0) - t, 0), c, P.p) - omori(np.maximum(-t, 0), c, P.p)
        return k * inside * so_far

    rho, rate, integral, last = np.zeros((n, n)), np.zeros(n), 0.0, 0.0
    for j in range(n + 1):
        now, taught = end if j == n else t[j], rho * history.is_target[:, None]
        held = a + taught.sum(axis=0)
        integral += held @ np.log1p((expected(now) - expected(last)) / (a + expected(last)))
        last = now
        if j == n:
            return rate, rho, integral
        squared = (x - x[j]) ** 2 + (y - y[j]) ** 2
        f = law(squared, sigma, P.q)
        if history.is_target[j]:
            v = np.maximum(taught - 0.01, 0) * is_large
            h = np.maximum(law(squared, Q.s, 3) - law(36 * Q.s, Q.s, 3), 0)
            drawn = (h / (1 - 37.0**-2 - 72 * 37.0**-3) / model.shape_inside) @ v
            f = (Q.nu * f + inside * drawn) / (Q.nu + v.sum(axis=0))
        terms = (t < now) * held / (a + expected(now)) * k * (np.abs(now - t) + c) ** -P.p * f
        rate[j] = terms.sum()
        rho[j] = terms / (background[j] + rate[j])
