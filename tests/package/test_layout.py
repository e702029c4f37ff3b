import ast
import shutil
import subprocess
import sys
from pathlib import Path

import nespcore

ROOT = Path(nespcore.__file__).parent
# The top floors offer only their public names.
PACKAGES = {path.parent.name for path in ROOT.glob("[a-z]*/__init__.py")} - {
    "cli",
    "plot",
    "report",
}


def test_a_package_is_used_only_through_what_it_offers():
    faults = []
    for path in ROOT.rglob("*.py"):
        parts = path.relative_to(ROOT).parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module and node.level == len(parts):
                package, _, inner = node.module.partition(".")
                if package in PACKAGES - {parts[0]}:
                    offered = getattr(nespcore, package).__all__
                    if inner or not {each.name for each in node.names} <= set(offered):
                        faults.append(f"{'/'.join(parts)}, line {node.lineno}")
    assert not faults


def test_a_checkout_that_is_not_built_says_so(tmp_path):
    (kernels := tmp_path / "unbuilt").mkdir()
    for path in [*ROOT.glob("_kernels/*.py"), *ROOT.glob("_kernels/*.pyi")]:
        shutil.copy(path, kernels)
    run = subprocess.run(
        [sys.executable, "-c", "import unbuilt"], cwd=tmp_path, capture_output=True
    )
    assert b"is not built" in run.stderr
    assert b"pip install -e ." in run.stderr
