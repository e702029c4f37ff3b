import os
import subprocess
import sys

from nespcore import _kernels


def chosen_with(setting):
    code = "from nespcore import _kernels as k; print(k.dfa.__name__)"
    environment = os.environ | {"NESPCORE_SIMD": setting}
    return subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True
    )


def test_the_widest_variant_is_the_default_and_the_setting_forces_one():
    assert chosen_with("").stdout.strip().endswith(_kernels.runnable_variants()[-1])
    assert chosen_with("baseline").stdout.strip().endswith("baseline")
    assert "NESPCORE_SIMD is 'avx9'" in chosen_with("avx9").stderr


def test_importing_every_module_never_crashes():
    code = """
import importlib, pkgutil
from nespcore import _kernels
for module in pkgutil.iter_modules(_kernels.__path__):
    try:
        importlib.import_module(f"nespcore._kernels.{module.name}")
    except ImportError:
        assert module.name.rpartition("_")[2] not in _kernels.runnable_variants()
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
