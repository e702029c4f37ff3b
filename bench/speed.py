"""`make bench`: every ratio, measured in one run. Name some to run only those."""

import os
import platform
import sys

from nespcore import _kernels

from . import (
    speed_declustering,
    speed_etas,
    speed_methods,
    speed_reading,
    speed_reasenberg,
    speed_scale,
    speed_space,
    speed_study,
)
from .data import MissingDataError

BENCHMARKS = [
    speed_study.study,
    speed_study.batch,
    speed_study.fits_alone,
    speed_etas.japan,
    speed_scale.scsn_fits,
    speed_scale.million,
    speed_study.scsn_study,
    speed_methods.dfa,
    speed_methods.histogram,
    speed_methods.laws,
    speed_methods.windows,
    speed_reasenberg.reasenberg,
    speed_declustering.neighbours,
    speed_declustering.scsn_neighbours,
    speed_methods.fmt_batches,
    speed_space.space,
    speed_reading.csv,
    speed_reading.scsn,
    speed_reading.quakeml,
]


def main() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, {_kernels.VARIANT} kernels\n")
    print("| work | nespcore | peer | ratio |\n|---|---|---|---|")
    for benchmark in BENCHMARKS:
        if benchmark.__name__ in sys.argv or len(sys.argv) == 1:
            try:
                benchmark()
            except (MissingDataError, ModuleNotFoundError) as error:
                print(f"| {benchmark.__name__}: skipped, {error} | | | |")


if __name__ == "__main__":
    main()
