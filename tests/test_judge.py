"""Controls for the judge of r_reference: what is wrong must come out as unexplained."""

import collections
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import linalg

from pystatmod import model_matrix
from pystatmod.crosscheck.bridge import RNotAvailable
from pystatmod.crosscheck.records import Record
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.snapshots import snapshot
from r_reference.calls import in_python
from r_reference.differential import AREAS, make_case
from r_reference.independent.likelihoods import likelihood_of, link_of
from r_reference.independent.models import DoubleGlm, Glm
from r_reference.independent.profile_limits import is_limit
from r_reference.judging.controls import CORRUPTIONS, verdicts_when_corrupted
from r_reference.judging.judge import decide
from r_reference.judging.verdicts import Verdict
from r_reference.suite import Case, Outcome, golden_cases

GOLDEN = collections.defaultdict(list)
for golden in golden_cases():
    GOLDEN[golden.area].append(golden)


def size(case):
    return len(case.py) * (1 + sum(np.size(value) for value in case.variables.values()))


def assert_corruptions_are_caught(answered):
    """Corrupt cases that pass, until every kind of corruption has had its turn or none is left."""
    kinds, rng = set(), np.random.default_rng(0)
    for case, answer in answered:
        if answer.error is not None:
            continue
        outcome = case.run_python()
        if not case.judge(outcome, answer).ok:
            continue
        for kind, verdict in verdicts_when_corrupted(case, outcome, answer, rng):
            assert verdict is Verdict.UNEXPLAINED, f"a wrong {kind} is {verdict}:\n{case.py}"
            kinds.add(kind)
        if len(kinds) == len(CORRUPTIONS):
            break
    assert kinds, "no case of this area passes, so none could be corrupted"


@pytest.mark.parametrize("area", GOLDEN)
def test_corrupted_golden_case_is_unexplained(area):
    cases = sorted(GOLDEN[area], key=lambda case: len(case.py) * case.path.stat().st_size)
    chosen = [case for case in cases if case.fails is None][:3]
    assert_corruptions_are_caught((case, Record.read(case.path).answer) for case in chosen)


@pytest.mark.parametrize("area", AREAS)
def test_corrupted_random_case_is_unexplained(area):
    try:
        made = [replace(make_case(area, seed), shuffles=2) for seed in range(12)]
        # Those with the least data and the shortest code are the quickest.
        cases = sorted(made, key=size)[:4]
        assert_corruptions_are_caught((case, case.ask_r().answer) for case in cases)
    except RNotAvailable as error:
        pytest.skip(f"{error.missing} is not installed")


def answer_of(b=2.0, printed="a 1.5 b 2.0", pivot=(1, 2), **fields):
    value = {"x": pd.Series({"a": 1.5, "b": b}), "qr": {"pivot": np.array(pivot)}}
    return Answer(snapshot(value), printed, **fields)


def verdict_beside(twin, a=1.5, b=2.0, printed="a 1.5 b 2.0", pivot=(0, 1)):
    value = {"x": pd.Series({"a": a, "b": b}), "qr": {"pivot": np.array(pivot)}}
    outcome = Outcome(value, "", [], None, printout=printed)
    return decide(Case("noise", "", ""), outcome, answer_of(), lambda case: [twin]).verdict


def test_noise_covers_only_what_varies_in_r():
    twin = answer_of(b=2.1, printed="a 1.5 b 2.1")
    assert verdict_beside(twin, b=2.3, printed="a 1.5 b 2.3") is Verdict.NOISE
    for wrong in (
        {"b": 4.0},
        {"b": np.nan},
        {"a": 1.5001},
        {"printed": "a 1.6 b 2.0"},
        {"printed": "a 1.5 b nonsense"},
        {"printed": "a 1.5 b 2.3 7"},
        {"printed": "a 1.5  b 2.0"},
        {"pivot": (1, 0)},
    ):
        assert verdict_beside(twin, **wrong) is Verdict.UNEXPLAINED, wrong


def test_a_shuffle_on_which_r_fails_excuses_nothing():
    assert verdict_beside(Answer(None, error="failed"), b=2.001) is Verdict.UNEXPLAINED


def test_a_pivot_is_noise_only_if_a_shuffle_gives_it():
    assert verdict_beside(answer_of(pivot=(2, 1)), pivot=(1, 0)) is Verdict.NOISE


def decomposed(corner):
    """A fit's QR in R's layout. ``corner`` is the first pivot."""
    x = np.array([[corner, 1, 2], [1, 3, -1], [2, 0, 1], [2, 5, 4], [1, 1, 7]], dtype=float)
    (packed, qraux), triangle = linalg.qr(x, mode="raw")
    packed = np.triu(packed) + np.tril(packed, -1) * qraux
    effects = linalg.qr(x)[0].T @ np.arange(5.0)
    return {"effects": effects, "R": triangle, "qr": {"qr": packed, "rank": 3, "qraux": qraux}}


def test_only_a_zero_pivot_frees_the_sign_of_a_reflection():
    def agrees(ours, corner):
        answer = Answer(snapshot(decomposed(corner)))
        return Case("qr", "", "").judge(Outcome(ours, "", [], None), answer).ok

    ours = decomposed(-1e-15)
    assert not np.allclose(np.abs(ours["effects"]), np.abs(decomposed(1e-15)["effects"]))
    assert agrees(ours, 1e-15)
    assert not agrees(decomposed(-1e-10), 1e-10)
    assert not agrees(ours | {"effects": ours["effects"] * [1, 1, 1, 1, -1]}, 1e-15)
    assert not agrees(ours | {"R": -ours["R"]}, 1e-15)


@pytest.mark.parametrize("method", ["ml", "reml"])
@pytest.mark.parametrize(
    "family",
    ["gaussian", 'Gamma("log")', 'inverse.gaussian("log")', 'poisson("sqrt")', "tweedie(1, 0)"],
)
def test_independent_likelihood_tells_an_optimum_from_its_neighbours(family, method):
    case = Case("fit", "cars", f"dglm('dist ~ speed', '~ speed', {in_python(family)}, data=cars, "
                f"method='{method}', compat=False)")  # fmt: skip
    fit = case.run_python().value
    x, zeros = model_matrix(fit).to_numpy(), np.zeros(50)
    mean = Glm(likelihood_of(family), fit.y.to_numpy(), zeros + 1, x, zeros)
    model = DoubleGlm(mean, link_of("log"), x, zeros, method == "reml")
    beta, gamma = (part.coefficients.to_numpy() for part in (fit, fit.dispersion_fit))
    assert model.flaw(beta, gamma, fit.m2loglik) == ""
    assert "mean's" in model.flaw(beta * [1, 1.001], gamma, fit.m2loglik)
    assert "dispersion's" in model.flaw(beta, np.add(gamma, [0.002, 0]), fit.m2loglik)
    assert "m2loglik" in model.flaw(beta, gamma, fit.m2loglik + 0.001)


def test_where_r_fails_a_dglm_must_be_the_optimum():
    cases = (make_case("dglm", seed) for seed in range(200))
    case = next(c for c in cases if c.problem.family.r == "gaussian" and c.py.endswith("\nfit"))
    case = replace(case, py=case.py.replace("data=d", "data=d, compat=False"))
    outcome, failure = case.run_python(), Answer(None, error="failed")
    assert case.check(outcome, failure, {}).verdict is Verdict.VERIFIED
    outcome.value["coefficients"] = outcome.value["coefficients"] * 1.01
    assert case.check(outcome, failure, {}).verdict is Verdict.UNEXPLAINED


def test_profile_limits():
    x = np.column_stack([np.ones(6), np.repeat([0.0, 1.0], 3)])
    y = np.array([10.0, 12, 9, 0, 0, 0])
    model = Glm(likelihood_of("poisson"), y, np.ones(6), x, np.zeros(6))
    beta = np.array([np.log(31 / 3), -25])
    assert is_limit(model, beta, 1, 0.025, -np.inf)
    assert is_limit(model, beta, 1, 0.975, -2.75)
    for tail, wrong in [(0.025, -7317.7), (0.975, 1153.2), (0.975, np.inf), (0.975, -2.6)]:
        assert not is_limit(model, beta, 1, tail, wrong)


@pytest.mark.parametrize(
    ("r", "py"),
    [
        ('p.adjust(c(1, NA), "a.b(TRUE)")$p.value', 'p_adjust([1, np.nan], "a.b(TRUE)").p_value'),
        ("f(list(a.b = 2^3), lambda=1:2)", "f(dict(a_b = 2**3), lambda_=np.arange(1, 3))"),
        ("g(list(y ~ I(x^2), ~ .), a.b = ~c(z))", "g(['y ~ I(x^2)', '~ .'], a_b = '~c(z)')"),
    ],
)
def test_respelling_for_python(r, py):
    assert in_python(r) == py


@pytest.mark.parametrize("seed", [7297, 9199, 20248, 20272, 20491, 40139, 50099, 50399, 50525])
def test_dglm_at_the_limits_of_rounding_is_explained(seed):
    case = make_case("dglm", seed)
    try:
        finding = decide(case, case.run_python(), case.ask_r().answer)
    except RNotAvailable as error:
        pytest.skip(f"{error.missing} is not installed")
    assert finding.verdict not in (Verdict.UNEXPLAINED, Verdict.UNCHECKED), finding.evidence
