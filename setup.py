"""Compile the kernels. Everything else about the package is in pyproject.toml."""

import os
import re
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PLAIN_KERNELS = [
    "band_pairs",
    "cpu",
    "fmt_histogram",
    "fmt_model",
    "neighbour_search",
    "node_samples",
    "region_quadrature",
    "text_fields",
    "text_numbers",
    "text_times",
    "tree_building",
    "window_clusters",
]
VECTOR_KERNELS = [
    "dfa",
    "etas_mixture",
    "etas_offspring",
    "etas_pairs",
    "etas_sequences",
    "etas_tree",
    "fmt_solver",
    "gaussians",
]

# Never -march=native (the wheel must run anywhere) nor -ffast-math (it flushes subnormal
# numbers in the whole process). Without the last three flags the loops do not vectorise.
GNU_FLAGS = {
    "baseline": ["-O3", "-g0", "-fopenmp-simd", "-fno-math-errno", "-fno-trapping-math"],
    "avx2": ["-mavx2", "-mfma"],
    "avx512": ["-mavx512f", "-mavx512dq", "-mavx512vl", "-mfma", "-mprefer-vector-width=512"],
}
MSVC_FLAGS = {"baseline": ["/O2"], "avx2": ["/arch:AVX2"], "avx512": ["/arch:AVX512"]}

# Tools that walk a package import every module in it. Cython's own start-up code would then crash
# on a CPU without the variant's instructions, so it is renamed and called from behind a check.
GUARD = """#include <Python.h>
#include "cpu_features.h"
#undef {init}
PyMODINIT_FUNC nesp_unguarded_init(void);
PyMODINIT_FUNC {init}(void) {{
    if (nesp_has_{variant}()) return nesp_unguarded_init();
    PyErr_SetString(PyExc_ImportError, "This CPU cannot run the {variant} kernels.");
    return NULL;
}}
"""

CHECKED = os.environ.get("NESPCORE_BOUNDSCHECK") == "1"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "show_performance_hints": not CHECKED,
    "wraparound": False,
    "cdivision": True,
    "binding": False,
}
GENERATED = f"build/cython{'-checked' if CHECKED else ''}"

# Cython's memoryview code takes longer to compile than a kernel, so all share one copy of it.
RUNTIME = "nespcore._kernels._runtime"


def targets_only_x86_64() -> bool:
    """ARCHFLAGS overrides the interpreter's platform on macOS."""
    architectures = re.findall(r"-arch\s+(\S+)", os.environ.get("ARCHFLAGS", ""))
    targets = architectures or [sysconfig.get_platform()]
    return all(target.endswith(("x86_64", "amd64")) for target in targets)


def translated(name: str, source: str, folder: str) -> list[Extension]:
    extension = Extension(
        name,
        [source],
        include_dirs=["src_pyx"],
        depends=sorted(path.as_posix() for path in Path("src_pyx").glob("*.h")),
        define_macros=[("Py_LIMITED_API", "0x030B0000")],
        py_limited_api=True,
    )
    return cythonize(
        [extension],
        build_dir=folder,
        include_path=["src_pyx"],
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=RUNTIME,
    )


def kernel(source: str, variant: str | None = None) -> list[Extension]:
    name = f"nespcore._kernels.{source}" + (f"_{variant}" if variant else "")
    # A folder for each variant: one source becomes several modules.
    folder = f"{GENERATED}/{variant or 'plain'}"
    modules = translated(name, f"src_pyx/{source}.pyx", folder)
    if variant in ("avx2", "avx512"):
        guard, init = Path(folder, f"{source}_guard.c"), f"PyInit_{source}_{variant}"
        text = GUARD.format(init=init, variant=variant)
        if not guard.exists() or guard.read_text() != text:
            guard.write_text(text)
        modules[0].sources.append(guard.as_posix())
        modules[0].define_macros = [*modules[0].define_macros, (init, "nesp_unguarded_init")]
    return modules


class BuildKernels(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or True

    def build_extensions(self) -> None:
        flags = MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GNU_FLAGS
        for extension in self.extensions:
            variant = extension.name.rpartition("_")[2]
            wider = flags[variant] if variant in ("avx2", "avx512") else []
            extension.extra_compile_args = flags["baseline"] + wider
        super().build_extensions()


variants = ["baseline", "avx2", "avx512"] if targets_only_x86_64() else ["baseline"]
extensions = translated(RUNTIME, "_runtime.c", GENERATED)
extensions += [module for source in PLAIN_KERNELS for module in kernel(source)]
extensions += [
    module
    for source in VECTOR_KERNELS
    for variant in variants
    for module in kernel(source, variant)
]

setup(
    ext_modules=extensions,
    cmdclass={"build_ext": BuildKernels},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
