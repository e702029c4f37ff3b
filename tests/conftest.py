from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import nespcore as nc
from nespcore import _kernels

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "catalogs").is_dir():
        pytest.skip("the real catalogues and reference answers in ../shared are absent")
    return SHARED


@pytest.fixture(scope="session")
def norcal(shared):
    catalog = nc.read_catalog(shared / "catalogs/norcal_m3_1968_2011.csv")
    return nc.select(catalog, region=shared / "regions/norcal.geojson")


@pytest.fixture(scope="session")
def example():
    return nc.example_catalog()


@pytest.fixture(scope="session")
def example_study(example):
    return nc.analyze(example, min_magnitude=3, simulations=19, rng=0)


@pytest.fixture(params=_kernels.runnable_variants())
def variant(request, monkeypatch):
    """Run the test once with each variant of the kernels that this CPU can run."""
    for kernel in _kernels.VECTOR_KERNELS:
        monkeypatch.setattr(_kernels, kernel, _kernels.load(kernel, request.param))
    return request.param
