"""Every RDefectWarning has an id, a heading in the docs, and a message of one form."""

import ast
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import pystatmod
from pystatmod import RDefectWarning
from scripts.doc_pages import ROOT

PAGE = (ROOT / "docs" / "defects.md").read_text(encoding="utf-8")
ENTRIES = re.findall(r"^### ([a-z0-9]+(?:-[a-z0-9]+)+)\n(.*?)(?=^#|\Z)", PAGE, re.M | re.S)
TREES = {
    path.relative_to(ROOT).as_posix(): ast.parse(source)
    for path in (ROOT / "pystatmod").rglob("*.py")
    if re.search("[dD]efect", source := path.read_text(encoding="utf-8"))
    and path.name != "conditions.py"
}

DOUBLE = 'dglm("dist ~ speed", "~ speed", data=cars)'
SMOOTH = '["dist ~ s(speed, k=4)", "~ 1"], gammals, cars'
GROUPS = "cars.assign(g=factor(np.arange(50) % 3))"
# The id, the function that the warning must name, and a call that raises it.
CALLS = [
    ("add1-lost-term", "add1", 'add1(lm("mpg ~ wt:hp + qsec + qsec:hp", mtcars), "~ . + drat")'),
    (
        "aictweedie-dispersion",
        "AICtweedie",
        'AICtweedie(glm("y ~ x", tweedie(1.5, 0), claims, weights="w"))',
    ),
    (
        "confint-profile",
        "confint",
        'confint(glm("y ~ g", poisson, dict(g=list("aaabbb"), y=[10, 12, 9, 0, 0, 0])))',
    ),
    (
        "dglm-breakdown",
        "dglm",
        'dglm("lot1 ~ log(u)", "~ 1", inverse_gaussian, data=clotting)',
    ),
    ("dglm-influence", "rstandard", f"rstandard({DOUBLE})"),
    ("dglm-link", "dglm", 'dglm("lot1 ~ log(u)", "~ 1", Gamma("log"), data=clotting)'),
    (
        "dglm-link",
        "dglm_scan",
        'dglm_scan("lot1 ~ m", "~ 1", family=Gamma("log"), data=clotting, '
        'over={"m": np.log(clotting[["u"]].to_numpy())})',
    ),
    (
        "dglm-offset",
        "dglm",
        'dglm("dist ~ speed + offset(sin(speed) / 5)", "~ 1", poisson, data=cars)',
    ),
    ("dglm-overshoot", "dglm", DOUBLE),
    ("dglm-rounding", "dglm", 'dglm("dist ~ speed + I(speed == 8)", "~ speed", data=cars)'),
    ("dglm-saddlepoint", "dglm", 'dglm("am ~ wt", "~ wt", binomial, data=mtcars)'),
    (
        "dglm-saddlepoint",
        "AIC",
        'AIC(dglm("y ~ 1", "~ x", tweedie(1.5, 0), data=claims))',
    ),
    ("dglm-simulate", "simulate", f"simulate({DOUBLE})"),
    ("dropterm-chisq", "dropterm", 'dropterm(lm("mpg ~ wt + drat", mtcars), test="Chisq")'),
    ("elda-score", "elda", "elda([2, 5, 10], [1, 5, 500], 10, test_unit_slope=True)"),
    (
        "gam-correction",
        "AIC",
        'AIC(gam(["weight ~ s(group, bs=\'re\')", "~ 1"], gammals, data("PlantGrowth")))',
    ),
    (
        "gam-fs",
        "gam",
        f'gam(["dist ~ s(speed, g, bs=\'fs\', k=4)", "~ 1"], gammals, {GROUPS})',
    ),
    ("gam-offset", "gam", f'gam({SMOOTH}, offset="speed / 10")'),
    ("gam-weights", "gam", f'gam({SMOOTH}, weights="speed")'),
    (
        "gammals-pearson",
        "residuals",
        f'residuals(gam({SMOOTH}, mgcv_version="1.8-41"), type="pearson")',
    ),
    (
        "gammals-scale-errors",
        "predict",
        f'predict(gam({SMOOTH}, mgcv_version="1.8-41"), type="response", se_fit=True)',
    ),
    (
        "glm-divergence",
        "glm",
        'glm("y ~ 1", quasibinomial, dict(y=[1] * 8 + [0] * 4), weights=[1000] * 12)',
    ),
    (
        "glmgam-floor",
        "glmgam_fit",
        "x = np.logspace(0, 4, 20); glmgam_fit(cbind(1, x), rgamma(20, 5, 5) * (1 + x))",
    ),
    (
        "glmnb-deviance",
        "glmnb_fit",
        "glmnb_fit(cbind(1, range(1, 7)), [10000, 13000, 8000, 16000, 11000, 20000], 9.9e-5)",
    ),
    ("influence-sign", "dfbeta", 'dfbeta(glm("lot1 ~ log(u)", Gamma, clotting))'),
    (
        "predict-rankdeficient",
        "predict",
        'predict(glm("dist ~ speed + I(2 * speed)", data=cars), cars, rankdeficient="NA")',
    ),
    ("lm-empty-model", "drop1", 'drop1(lm("dist ~ 0 + speed + offset(speed)", cars))'),
    ("lm-offset-r-squared", "summary", 'summary(lm("dist ~ speed + offset(speed)", cars))'),
    ("lm-zero-weights", "drop1", 'drop1(lm("dist ~ speed", cars, weights="speed - 4"))'),
    (
        "mixedmodel-weights",
        "mixedModel2",
        'mixedModel2("mpg ~ wt", "cyl", weights="gear", data=mtcars)',
    ),
    ("ptweedie-series", "ptweedie", "ptweedie([0.5, 400], power=1.5, mu=[0.5, 400], phi=1)"),
    (
        "qresiduals-dglm",
        "qresiduals",
        'qresiduals(dglm("lot1 ~ log(u)", "~ u", Gamma, data=clotting))',
    ),
    (
        "qresiduals-weights",
        "qresiduals",
        'qresiduals(glm("lot1 ~ 1", inverse_gaussian, clotting, weights="u"))',
    ),
    ("rbinom-overflow", "rbinom", "rbinom(1, 2e9, 0.5)"),
    ("score-test", "drop1", 'drop1(glm("carb ~ 0 + wt + drat", poisson, mtcars), test="Rao")'),
    ("theta-runaway", "glm_nb", 'glm_nb("y ~ 1", dict(y=[0] * 30 + [50]))'),
    (
        "tweedie-convert",
        "tweedie_convert",
        "tweedie_convert(1.5, mu=2, phi=3).gamma_mean",
    ),
    ("tweedie-power-one", "qtweedie", "qtweedie(0.9, power=1, mu=4, phi=2)"),
    (
        "tweedie-profile-search",
        "tweedie_profile",
        'tweedie_profile("y ~ x", data=claims, method="saddlepoint")',
    ),
    (
        "tweedie-profile-weights",
        "tweedie_profile",
        'tweedie_profile("y ~ x", data=claims, weights="w")',
    ),
    ("tweedie-zeros", "glm", 'glm("y ~ 1", tweedie(2, 0), claims)'),
]


def ids_in_the_code():
    for file, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(
                ("warn_defect", "defect_notice")
            ):
                assert isinstance(node.args[0], ast.Constant), f"{file}: write the id out"
                yield node.args[0].value


def test_the_code_the_page_and_these_calls_have_the_same_ids():
    headings = sorted(defect for defect, _ in ENTRIES)
    assert headings == sorted(set(ids_in_the_code()))
    assert headings == sorted({defect for defect, _, _ in CALLS})


def test_each_entry_says_what_when_and_what_to_do():
    for defect, text in ENTRIES:
        parts = re.findall(r"^- \*\*(.*?)\.\*\* \S", text, re.MULTILINE)
        assert parts == ["What R does", "When it matters", "What to do"], defect


def test_the_warning_is_raised_in_no_other_way():
    """Other code may ask whether a warning is of this class, and no more."""
    found = []
    for file, tree in TREES.items():
        tests = (node for node in ast.walk(tree) if isinstance(node, ast.Compare))
        compared = {side for node in tests for side in (node.left, *node.comparators)}
        for node in ast.walk(tree):
            name = getattr(node, "id", None) or getattr(node, "attr", None)
            is_renamed = isinstance(node, ast.alias) and node.asname and node.name
            if "RDefectWarning" in (name, is_renamed) and node not in compared:
                found.append(f"{file}:{node.lineno}")
    assert not found, "use warn_defect or defect_notice"


@pytest.mark.parametrize(("defect", "function", "code"), CALLS, ids=[call[0] for call in CALLS])
def test_the_message_has_its_function_a_remedy_and_its_id(defect, function, code, monkeypatch):
    if defect == "dglm-overshoot":
        # Real data seldom do this, so every fit is made to count as worse than its best iterate.
        monkeypatch.setattr("pystatmod.double_glm.as_in_r.alternating.WORSENING", -1)
    names = {name: getattr(pystatmod, name) for name in pystatmod.__all__} | {"np": np}
    names |= {name: pystatmod.data(name) for name in ("cars", "clotting", "mtcars")}
    pystatmod.set_seed(3)
    costs = pystatmod.rtweedie(100, 1.5, mu=2, phi=3, rng=pystatmod.RRandom(1))
    names["claims"] = pd.DataFrame({"y": costs, "x": np.arange(100) % 2, "w": np.arange(100) + 1})
    with warnings.catch_warnings(record=True, action="always") as caught:
        exec(code, names)
    messages = [str(one.message) for one in caught if one.category is RDefectWarning]
    form = rf"{function}: .+; .+ \[{defect}\]"
    assert any(re.fullmatch(form, message, re.DOTALL) for message in messages), messages
