"""Timing rivals side by side."""

import math
import subprocess
import sys
import time
from collections.abc import Callable


def best_times(*rivals: Callable[[], object], rounds: int = 3) -> list[float]:
    """Each one's shortest time. They take turns, so that a noisy spell hits them all."""
    best = [math.inf] * len(rivals)
    for _ in range(rounds):
        for k, rival in enumerate(rivals):
            start = time.perf_counter()
            rival()
            best[k] = min(best[k], time.perf_counter() - start)
    return best


def show(work: str, ours: str, peer: str, ratio: str) -> None:
    print(f"| {work} | {ours} | {peer} | {ratio} |", flush=True)


def speedup(work: str, ours: float, name: str, peer: float) -> None:
    show(work, seconds(ours), f"{name} {seconds(peer)}", f"{peer / ours:.3g}× as fast")


def seconds(value: float) -> str:
    return (
        f"{1000 * value:.3g} ms"
        if value < 1
        else f"{value:.3g} s"
        if value < 999
        else f"{value:,.0f} s"
    )


def time_and_memory(work: str, setup: str = "") -> tuple[float, int]:
    """A statement's seconds, and the bytes by which it raises a fresh process's peak, on Linux."""
    program = f"""
import pathlib, re, time, nespcore as nc
def status(name):
    text = pathlib.Path("/proc/self/status").read_text()
    return 1024 * int(re.search(name + r":\\s+(\\d+)", text)[1])
{setup}
pathlib.Path("/proc/self/clear_refs").write_text("5")  # forget the peak so far
before, start = status("VmRSS"), time.perf_counter()
{work}
print(time.perf_counter() - start, status("VmHWM") - before)
"""
    time, memory = subprocess.check_output([sys.executable, "-W", "ignore", "-c", program]).split()
    return float(time), int(memory)


def peak_memory(work: str, setup: str = "") -> int:
    return time_and_memory(work, setup)[1]
