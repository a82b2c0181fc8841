"""The settings that the golden cases cannot show, and those that are refused."""

import pytest

import pystatmod as ps

FORMULAS = ["dist ~ s(speed, k=5)", "~ 1"]


def test_trace_and_kept_data(capsys):
    cars = ps.data("cars")
    fit = ps.gam(FORMULAS, ps.gammals, cars, control={"trace": True, "keepData": True})
    assert capsys.readouterr().out.count("newton max(|grad|) =") == fit.outer_info.iter
    assert fit.data.equals(cars)
    assert fit.data is not cars


def test_update_keeps_the_control():
    control = ps.gam_control(newton={"maxNstep": 0.2})
    fit = ps.gam(FORMULAS, ps.gammals, ps.data("cars"), control=control)
    assert ps.update(fit).outer_info.iter > ps.update(fit, control=None).outer_info.iter


@pytest.mark.parametrize(
    ("control", "message"),
    [
        ({"edge.correct": True}, "edge_correct is not supported"),
        ({"maxiter": 5}, "control has no setting maxiter"),
        ({"newton": {"tol": 1}}, "newton has no setting tol: it takes conv_tol"),
        ({"newton": {"maxHalf": 0}}, "maxHalf must be > 0"),
        ({"epsilon": float("nan")}, "epsilon"),
        ({"nthreads": 0}, "nthreads must be a positive integer"),
        ({"trace": "no"}, "trace must be True or False"),
        ([1], "control must be"),
    ],
)
def test_refused_settings(control, message):
    with pytest.raises(ps.StatModError, match=message):
        ps.gam(FORMULAS, ps.gammals, ps.data("cars"), control=control)
