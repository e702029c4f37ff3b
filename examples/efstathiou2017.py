"""Efstathiou et al. (2017), doi:10.1016/j.pepi.2017.06.010: q_T before and after declustering.

Usage: python efstathiou2017.py [CATALOGUE [MIN_MAGNITUDE]]
"""

import sys

import matplotlib.pyplot as plt

import nespcore as nc

print("The catalogue is", sys.argv[1] if sys.argv[1:] else "simulated")
catalog = nc.read_catalog(sys.argv[1]) if sys.argv[1:] else nc.example_catalog()
threshold = (
    float(sys.argv[2]) if sys.argv[2:] else nc.completeness(catalog.magnitude.dropna()).value
)

# The paper's classic model, which warns where the faults are thinner than its kernels.
etas = nc.fit_etas(catalog, min_magnitude=threshold)
figure, axes = plt.subplots(2, 2, figsize=(11, 8), layout="constrained")
for cut, (left, right) in zip((0, 0.7), axes, strict=True):
    events = etas.decluster(cut)
    by_threshold = nc.scan_magnitude(events, min_magnitude=threshold)
    print(f"phi >= {cut}: mean q_T {nc.summarize_scan(by_threshold).q_t_mean['all']:.2f}")
    nc.plot.scan(by_threshold, ax=left)
    nc.plot.scan(nc.scan_distance(events, min_magnitude=threshold, widen=True), ax=right)
figure.savefig("efstathiou2017.png")

# The paper compares q_T with a fixed threshold. This compares it with what ETAS alone gives.
print(nc.null_test(catalog, min_magnitude=threshold, null=etas, probability=0.7, n_simulations=39))
