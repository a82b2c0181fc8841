"""The shape of the package as a whole."""

import ast
import builtins
import subprocess
import sys
from pathlib import Path

import pytest

import pystatmod

PACKAGE = Path(pystatmod.__file__).parent
LAYERS = [
    "rbase", "rng", "distributions", "formulas", "families", "solvers", "stats", "mass", "statmod",
    "tweedie_tools", "double_glm", "mgcv", "files", "plots", "datasets", "examples", "crosscheck",
]  # fmt: skip


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("pystatmod."):
            yield node.module.split(".")[1]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_up(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    for path in (PACKAGE / layer).rglob("*.py"):
        assert set(imported_layers(path)) <= set(allowed), path


def test_exports_hide_no_builtin_and_no_folder():
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert folders == set(LAYERS)
    assert not set(pystatmod.__all__) & {*dir(builtins), *folders}


def test_start_up_registers_every_method_and_loads_nothing_slow():
    code = "import sys, pystatmod; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"scipy.stats", "scipy.optimize", "matplotlib", "numba", "dask", "rpy2"}
    for path in PACKAGE.rglob("*.py"):
        if "@method_of(" in path.read_text(encoding="utf-8"):
            assert ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) in loaded
