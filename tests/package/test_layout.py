import ast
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
