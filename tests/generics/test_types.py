"""What a user's type checker knows."""

import inspect
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import pystatmod as ps

ROOT = Path(__file__).parents[2]


def test_mypy_knows_the_results_and_reports_wrong_arguments():
    for module in ("mypy", "pandas-stubs"):
        pytest.importorskip(module)
    # From the root, mypy takes the strict settings and shares its cache with scripts/lint.
    program = Path(__file__).with_name("typed_program.py")
    command = [sys.executable, "-m", "mypy", program]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    "method",
    [
        "anova_gam",
        "anova_glm",
        "anova_lm",
        "anova_negbin",
        "model_frame_default",
        "model_matrix_default",
        "plot_dglm_scan",
        "plot_gam",
        "plot_glm",
        "plot_limdil",
        "predict_gam",
        "predict_glm",
        "predict_lm",
        "summary_dglm",
        "summary_gam",
        "summary_glm",
        "summary_lm",
        "terms_formula",
        "update_default",
        "update_formula",
    ],
)
def test_a_generic_has_an_overload_with_the_arguments_of_each_method(method):
    def arguments(function):
        _, *further = inspect.signature(function).parameters.values()
        return [(p.name, p.kind, p.default) for p in further if p.kind is not p.VAR_POSITIONAL]

    generic = getattr(ps, method.removesuffix("_scan").rpartition("_")[0])
    assert arguments(getattr(ps, method)) in map(arguments, typing.get_overloads(generic))
