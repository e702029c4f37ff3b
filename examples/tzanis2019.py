"""Tzanis & Tripoliti (2019): q_T through time, above and below the Moho, without time bins.

Usage: python tzanis2019.py [CATALOGUE [MIN_MAGNITUDE]]
"""

import sys

import matplotlib.pyplot as plt

import nespcore as nc

print("The catalogue is", sys.argv[1] if sys.argv[1:] else "simulated")
catalog = nc.read_catalog(sys.argv[1]) if sys.argv[1:] else nc.example_catalog()
threshold = (
    float(sys.argv[2]) if sys.argv[2:] else nc.completeness(catalog.magnitude.dropna()).value
)

# Give the Moho's depth in km, or a grid of it. The simulated events are all shallow.
moho = 30 if catalog.depth.median() > 20 else catalog.depth.median()
figure, axes = plt.subplots(2, figsize=(8, 8), layout="constrained")
for name, layer, ax in zip(("above", "below"), nc.split_at_moho(catalog, moho), axes, strict=True):
    scan = nc.scan_time(layer, min_magnitude=threshold, time_step=0)
    print(f"{name} {moho:g} km: mean q_T {nc.summarize_scan(scan).q_t_mean['all']:.2f}")
    nc.plot.scan(scan, events=layer, ax=ax)
figure.savefig("tzanis2019.png")
