"""Michas et al. (2013), doi:10.5194/npg-20-713-2013: memory, and laws of energy and time.

Usage: python michas2013.py [CATALOGUE [MIN_MAGNITUDE]]
"""

import sys

import matplotlib.pyplot as plt

import nespcore as nc

print("The catalogue is", sys.argv[1] if sys.argv[1:] else "simulated")
catalog = nc.read_catalog(sys.argv[1]) if sys.argv[1:] else nc.example_catalog()
threshold = (
    float(sys.argv[2]) if sys.argv[2:] else nc.completeness(catalog.magnitude.dropna()).value
)

rows, one_minute = nc.intervals(catalog, min_magnitude=threshold), 1 / 1440
times = rows.interevent_time
law = nc.fit_intervals(times, model="q-gamma", method="density", cutoff=one_minute, rescale=True)
memory = nc.dfa(times)
print(law.params, law.power_law_slopes(), f"DFA exponent {memory.exponent:.2f}", sep="\n")

figure, axes = plt.subplots(2, 2, figsize=(11, 8), layout="constrained")
nc.plot.fluctuation(memory, surrogates=nc.dfa_surrogates(times), ax=axes[0, 0])
nc.plot.energy_law(nc.fit_magnitudes(rows.magnitude, min_magnitude=threshold), ax=axes[0, 1])
nc.plot.q_logarithm(nc.q_logarithm(times, cutoff=one_minute), ax=axes[1, 0])
nc.plot.interval_law(law, ax=axes[1, 1])
figure.savefig("michas2013.png")
