"""The shape of the package as a whole."""

import ast
import builtins
import collections
import fnmatch
import inspect
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import pystatmod

PACKAGE = Path(pystatmod.__file__).parent
LAYERS = [
    "rbase", "rng", "distributions", "formulas", "families", "solvers", "stats", "mass", "statmod",
    "tweedie_tools", "double_glm", "mgcv", "files", "plots", "generics", "datasets", "examples",
    "crosscheck", "cli",
]  # fmt: skip
# These import their plot when it is asked for.
DOWNWARD_IMPORTS = {
    ("rbase/fit.py", "pystatmod.generics.plot"),
    ("tweedie_tools/profile/tweedie_profile.py", "pystatmod.plots.plot_tweedie_profile"),
}
# The files that stand for an R help page, and the further functions on each page.
HELP_PAGES = {
    "add1_drop1": "add1 drop1",
    "add_drop_term": "addterm dropterm",
    "aic": "BIC",
    "aic_tweedie": "AICtweedie logLiktweedie",
    "beta": "?beta",
    "binomial": "?binom",
    "chisquare": "?chisq",
    "coef": "coefficients",
    "compare_growth_curves": "compareTwoGrowthCurves",
    "confint": "confint_default",
    "contr": "contr_*",
    "dglm": "dglm_constant dglm_control",
    "digamma": "*digamma",
    "dtweedie": "dtweedie_inversion dtweedie_series",
    "elda": "eldaOneGroup limdil",
    "exponential": "?exp",
    "f_dist": "?f",
    "factor": "as_factor gl levels ordered relevel",
    "fitted": "fitted_values",
    "formula": "as_formula",
    "gamma": "?gamma",
    "influence": "cooks_distance covratio dfbeta* dffits hatvalues lm_influence rstandard rstudent",
    "gamma_shape": "gamma_dispersion",
    "invgauss": "?invgauss",
    "links": "make_link power",
    "lm_fit": "lm_wfit",
    "lognormal": "?lnorm",
    "matvec": "vecmat",
    "mixed_model2": "mixedModel2Fit randomizedBlock*",
    "model_frame": "model_frame_default",
    "model_matrix": "model_matrix_default",
    "neg_binomial": "?nbinom",
    "normal": "?norm",
    "plot_glm": "plot_lm",
    "points": "lines",
    "poisson": "?pois",
    "qqnorm": "qqline",
    "qresiduals": "qres*",
    "r_version": "set_r_version",
    "read_rds": "load",
    "read_table": "read_csv read_csv2 read_delim",
    "residuals": "resid",
    "rlist": "names",
    "sample": "sample_int",
    "set_seed": "RNGkind",
    "standard": "Gamma *binomial *gaussian *poisson quasi",
    "t_dist": "?t",
    "uniform": "?unif",
    "update": "update_default",
}
TREES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in PACKAGE.rglob("*.py")
    if path.parent.name != "topics"
}
FUNCTIONS = {
    name: value for name in pystatmod.__all__ if inspect.isfunction(value := vars(pystatmod)[name])
}


def own_imports(tree):
    """Each import from the package: the module, the full dotted name, and the name bound."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            for alias in node.names:
                module = getattr(node, "module", alias.name)
                dotted = module if isinstance(node, ast.Import) else f"{module}.{alias.name}"
                if dotted.startswith("pystatmod."):
                    yield module, dotted, alias.asname or alias.name


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_up(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    for file, tree in TREES.items():
        if file.startswith(f"{layer}/"):
            for module, dotted, _ in own_imports(tree):
                is_allowed = dotted.split(".")[1] in [*allowed, "__version__"]
                assert is_allowed or (file, module) in DOWNWARD_IMPORTS, (file, dotted)


def test_no_module_is_imported_for_its_side_effect():
    for file, tree in TREES.items():
        for _, dotted, bound in own_imports(tree):
            if (PACKAGE.parent / f"{dotted.replace('.', '/')}.py").exists():
                names = (n for n in ast.walk(tree) if isinstance(n, ast.Name | ast.Attribute))
                assert bound in map(ast.unparse, names), (file, dotted)


def test_one_class_name_means_one_thing():
    files = collections.defaultdict(list)
    for file, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                files[node.name.lstrip("_")].append(file)
    assert not {name: found for name, found in files.items() if len(found) > 1}


def test_each_function_is_in_the_file_of_its_name_or_help_page():
    for name, function in FUNCTIONS.items():
        file = function.__module__.rpartition(".")[2]
        is_named = file.replace("_", "") == name.lower().replace("_", "")
        patterns = HELP_PAGES.get(file, "").split()
        assert is_named or any(fnmatch.fnmatchcase(name, one) for one in patterns), (name, file)


def test_no_export_returns_any():
    untyped = {
        name
        for name, function in FUNCTIONS.items()
        for variant in (function, *typing.get_overloads(function))
        if variant.__annotations__.get("return", "Any") in (typing.Any, "Any")
    }
    # An RDS file can hold any value.
    assert untyped <= {"readRDS"}


def test_exports_hide_no_builtin_and_no_folder():
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert folders == set(LAYERS)
    assert not set(pystatmod.__all__) & {*dir(builtins), *folders}


def test_start_up_loads_nothing_slow():
    code = "import sys, pystatmod; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"scipy.stats", "scipy.optimize", "matplotlib", "numba", "dask", "rpy2"}


def test_start_up_leaves_the_garbage_collector_on():
    code = "import gc; n = gc.get_freeze_count(); import pystatmod\n"
    code += "print(gc.isenabled(), gc.get_freeze_count() <= n)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True True\n"
