"""Simulated catalogues whose code shares nothing with the package, so their truth is not its model.

Thirty years of M ≥ 3 on 440 by 440 km. Events that leave the region still trigger, but are not
recorded. Nothing is correlated beyond aftershocks unless an option asks for it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

REGION = [(20.0, 36.0), (25.0, 36.0), (25.0, 40.0), (20.0, 40.0)]
START, END = pd.Timestamp("1995"), pd.Timestamp("2025")
DAYS = (END - START).days
SCOPE = {"min_magnitude": 3, "region": REGION, "start": START, "end": END}
ALPHA, P = 1.5, 1.1

_KM = 111.19 * np.array([np.cos(np.radians(38)), 1])
_HALF = _KM * [2.5, 2]
_SHARE = np.linspace(0, 1, 721)
_RATES = {
    "steady": np.ones(721),
    "step": np.where(_SHARE < 0.5, 1, 2.5),
    "swell": 1 + 3 * np.exp(-0.5 * ((_SHARE - 0.6) * 20) ** 2),
    "trend": 1 + 3 * _SHARE,
}


@dataclass(frozen=True)
class World:
    n_background: int = 1400
    rate: str = "steady"
    q_t: float = 1.0  # of the background's intervals
    productivity: float = 1.0  # 0 gives no aftershocks
    fault: bool = False  # all on a line 120 km long and 0.3 km wide
    better_network: bool = False  # complete from M 3.4 in the first half
    great: bool = False  # an M 8 on a rupture of 300 km
    uneven: bool = False  # the productivity of families varies tenfold
    stretched: bool = False  # each family along a strike of its own
    missed: bool = False  # after Helmstetter et al. (2006), doi:10.1785/0120050067
    partners: tuple[float, float] = (0, 1)  # the share with one beyond 100 km, within so many days
    swarms: float = 0.0  # the share of the background in swarms of ten, 5 km and a month wide
    zones: float = 1.0  # the q_T within each of nine zones that are independent of each other
    outage: float = 0.0  # days in which nothing was recorded

    def catalog(self, rng):
        rng = np.random.default_rng(rng)
        time, place = self._background(rng)
        magnitude = _magnitudes(len(time), rng)
        if self.great:
            time[0], place[0], magnitude[0] = rng.uniform(0.2, 0.8) * DAYS, -100 - 60j, 8.0
        n = len(time)
        wealth = 10 ** rng.uniform(-0.9, 0.1, n) if self.uneven else np.ones(n)
        strike = np.exp(2j * np.pi * rng.random(n))
        generations = [(time, place, magnitude, np.arange(n))]
        while len(generations[-1][0]) and sum(len(each[0]) for each in generations) < 30 * n:
            generations.append(self._children(*generations[-1], wealth, strike, rng))
        time, place, magnitude, _ = map(np.concatenate, zip(*generations, strict=True))
        events = pd.DataFrame(
            {
                "time": START + pd.to_timedelta(np.round(time * 86400e3), "ms"),
                "latitude": 38 + place.imag / _KM[1],
                "longitude": 22.5 + place.real / _KM[0],
                "magnitude": magnitude,
                "is_background": np.arange(len(time)) < n,
            }
        )
        return events[self._recorded(time, place, magnitude, rng)].sort_values(
            "time", ignore_index=True
        )

    def _background(self, rng):
        n = rng.poisson(self.n_background / (0.7 if self.better_network else 1))
        gaps = (
            rng.exponential(size=n + 1) if self.q_t == 1 else rng.pareto(1 / (self.q_t - 1), n + 1)
        )
        reached = np.cumsum(_RATES[self.rate]) - _RATES[self.rate][0]
        time = DAYS * np.interp(np.cumsum(gaps)[:-1] / gaps.sum(), reached / reached[-1], _SHARE)
        time = rng.permutation(time)
        place = _HALF[0] * rng.uniform(-1, 1, n) + 1j * _HALF[1] * rng.uniform(-1, 1, n)
        if self.fault:
            place = (rng.uniform(-60, 60, n) + 0.3j * rng.normal(size=n)) * np.exp(0.85j)
        if self.zones != 1:
            zone = (3 * (place.real / _HALF[0] + 1) // 2) * 3 + 3 * (place.imag / _HALF[1] + 1) // 2
            for own in (zone == k for k in range(9)):
                ends = np.cumsum(rng.pareto(1 / (self.zones - 1), own.sum() + 1))
                time[own] = DAYS * ends[:-1] / ends[-1]
        if count := round(self.partners[0] * n):
            follower = np.arange(n - count, n)
            leader = np.arange(count)
            while (near := np.abs(place[follower] - place[leader]) < 100).any():
                leader[near] = rng.integers(n - count, size=near.sum())
            time[follower] = (time[leader] + rng.uniform(0, self.partners[1], count)) % DAYS
        if count := round(self.swarms * n):
            centre = np.arange(count) // 10 * 10
            time[:count] = (time[centre] + rng.uniform(0, 30, count)) % DAYS
            place[:count] = place[centre] + 2.5 * ([1, 1j] @ rng.normal(size=(2, count)))
        return time, place

    def _children(self, time, place, magnitude, family, wealth, strike, rng):
        c, is_great = 0.005, magnitude == 8
        reach = c ** (1 - P) - (DAYS - time + c) ** (1 - P)
        mean = 0.018 * self.productivity * np.exp(ALPHA * (magnitude - 3)) * reach / (P - 1)
        mother = np.repeat(
            np.arange(len(time)), rng.poisson(mean * np.where(is_great, 2.5, wealth[family]))
        )
        n, family = len(mother), family[mother]
        lag = (c ** (1 - P) - rng.random(n) * reach[mother]) ** (1 / (1 - P)) - c
        offset = np.sqrt(0.8 * np.exp(1.1 * (magnitude[mother] - 3)) * rng.pareto(0.7, n))
        offset = offset * np.exp(2j * np.pi * rng.random(n))
        if self.stretched:
            offset = (2.5 * offset.real + 0.4j * offset.imag) * strike[family]
        rupture = (rng.uniform(-20, 280, n) + 12j * rng.normal(size=n)) * np.exp(0.6j)
        offset = np.where(is_great[mother], rupture, offset)
        return time[mother] + lag, place[mother] + offset, _magnitudes(n, rng), family

    def _recorded(self, time, place, magnitude, rng):
        kept = (np.abs(place.real) < _HALF[0]) & (np.abs(place.imag) < _HALF[1]) & (time < DAYS)
        if self.better_network:
            kept &= (time >= DAYS / 2) | (magnitude >= 3.4)
        for k in np.flatnonzero(self.missed & (magnitude > 5)):
            lag = np.maximum(time - time[k], 1e-9)
            kept &= (time <= time[k]) | (magnitude >= magnitude[k] - 4.5 - 0.75 * np.log10(lag))
        since = time - rng.uniform(0.2, 0.7) * DAYS
        return kept & ~((since > 0) & (since < self.outage))


def _magnitudes(n, rng):
    """b = 1, up to M 7."""
    return np.round(3 - np.log10(1 - rng.random(n) * (1 - 1e-4)), 2)
