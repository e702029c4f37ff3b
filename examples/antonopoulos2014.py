"""Antonopoulos et al. (2014), doi:10.1016/j.physa.2014.04.042: laws, hazard and recurrence.

Usage: python antonopoulos2014.py [CATALOGUE [MIN_MAGNITUDE]]
"""

import sys

import matplotlib.pyplot as plt

import nespcore as nc

print("The catalogue is", sys.argv[1] if sys.argv[1:] else "simulated")
catalog = nc.read_catalog(sys.argv[1]) if sys.argv[1:] else nc.example_catalog()
threshold = (
    float(sys.argv[2]) if sys.argv[2:] else nc.completeness(catalog.magnitude.dropna()).value
)

full = nc.select(catalog, min_magnitude=threshold)
mainshocks = nc.decluster_windows(full, window="uhrhammer").query("mainshock")
figure, axes = plt.subplots(2, 3, figsize=(15, 8), layout="constrained")
for events, row in zip((full, mainshocks), axes, strict=True):
    sizes = nc.fit_magnitudes(events.magnitude, min_magnitude=threshold, method="lsq")
    times = nc.fit_intervals(nc.intervals(events).interevent_time)
    print(f"{len(events)} events: q {sizes.q:.3f}, q_density of times {times.params.q_density:.2f}")
    nc.plot.interval_law(times, ax=row[0])
    nc.plot.hazard(times, ax=row[1])
    nc.plot.recurrence(nc.mean_recurrence(events, min_magnitude=threshold), ax=row[2])
figure.savefig("antonopoulos2014.png")
