"""Telesca (2011), doi:10.3390/e13071267: the fragment–asperity law, by threshold, depth and year.

Usage: python telesca2011.py [CATALOGUE [MIN_MAGNITUDE]]
"""

import sys

import matplotlib.pyplot as plt

import nespcore as nc

print("The catalogue is", sys.argv[1] if sys.argv[1:] else "simulated")
catalog = nc.read_catalog(sys.argv[1]) if sys.argv[1:] else nc.example_catalog()
threshold = (
    float(sys.argv[2]) if sys.argv[2:] else nc.completeness(catalog.magnitude.dropna()).value
)

fit = nc.fit_magnitudes(catalog.magnitude.dropna(), min_magnitude=threshold)
print(fit)
figure, axes = plt.subplots(2, 2, figsize=(11, 8), layout="constrained")
nc.plot.magnitude_law(fit, ax=axes[0, 0])
for by, ax in zip(("threshold", "depth", "year"), axes.flat[1:], strict=True):
    nc.plot.law_scan(nc.scan_magnitude_law(catalog, min_magnitude=threshold, by=by), ax=ax)
figure.savefig("telesca2011.png")
