"""The robust test, and the warnings that dglm's own cannot be trusted."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pystatmod import (
    DataWarning,
    Gamma,
    RDefectWarning,
    StatModError,
    dglm_scan,
    glm,
    residuals,
    summary,
)
from pystatmod.double_glm.scan.robust import _chance_tail


def by_definition(column, adjusted):
    table = pd.DataFrame({"x": column, "r": adjusted}).dropna()
    medians = table.groupby(table["x"].round())["r"].transform("median")
    return stats.linregress(table["x"], (table["r"] - medians).abs()).pvalue


@pytest.mark.parametrize(
    ("response", "dformula", "options"),
    [
        ("y", "~ snp", {}),
        ("round(y / 3)", "~ 1", {"subset": "year > 1994"}),
        ("y", "~ age + snp", {"weights": "w"}),
        ("time", "~ snp", {"family": Gamma}),
    ],
)
def test_it_is_the_regression_of_absolute_deviations(people, markers, response, dformula, options):
    rng = np.random.default_rng(3)
    rare = np.where(np.arange(240) == 20, 2, rng.binomial(1, 0.1, 240))
    dosages = np.abs(markers[:, 1] - rng.uniform(0, 0.4, 240))
    matrix = np.column_stack([markers, rare, 2 * (rare == 0), dosages, markers[:, 2] + 1])
    formula, over = f"{response} ~ age + sex", {"snp": matrix}
    scan = dglm_scan(f"{formula} + snp", dformula, data=people, over=over, robust=True, **options)
    adjusted = residuals(glm(formula, data=people, **options)).reindex(people.index)
    expected = [by_definition(column, adjusted) for column in matrix.T]
    np.testing.assert_allclose(scan.robust_p_value, expected, rtol=1e-9)


def test_markers_that_cannot_be_tested(people):
    matrix = np.column_stack([np.zeros(240), np.arange(240) == 7, np.full(240, np.nan)])
    with pytest.warns(Warning, match="see status"):
        scan = dglm_scan("y ~ snp", "~ snp", data=people, over={"snp": matrix}, robust=True)
    assert scan.robust_p_value.isna().all()
    assert "Top hits" not in str(summary(scan))


def test_it_holds_its_level_where_dglms_test_does_not():
    rng = np.random.default_rng(4)
    genotypes = rng.binomial(2, 0.3, (1000, 4000)).astype(np.int8)
    data = {"y": rng.lognormal(size=1000) * np.exp(0.6 * genotypes[:, 0])}
    with pytest.warns(DataWarning, match="heavy tails.*Use robust_p_value"):
        found = summary(
            dglm_scan("y ~ snp", "~ snp", data=data, over={"snp": genotypes}, robust=True)
        )
    assert 0.88 < found.inflation["ROBUST_P"] < 1.12
    assert found.inflation["DISP_P"] > 4
    assert (found.significant["ROBUST_P"], found.top["ID"].iloc[0]) == (1, 0)
    assert found.significant["DISP_P"] > 100


def test_a_hit_that_one_sample_makes_is_marked(people, markers):
    people["y"] = np.random.default_rng(7).normal(0, 1 + 1.5 * markers[:, 0])
    people.loc[0, "y"], markers[:, 1] = 30, np.arange(240) < 5
    with pytest.warns(DataWarning) as caught:
        scan = dglm_scan("y ~ snp", "~ snp", data=people, over={"snp": markers}, robust=True)
    assert "one outlier: 1, first column 1" in str(caught[-1].message)
    assert (scan.robust_p_value[:2] < 1e-3).all()
    assert list(scan.status[:2]) == ["ok", "one outlier"]


@pytest.mark.parametrize("dosages", [False, True])
def test_a_hit_that_heavy_tails_overstate_is_marked(dosages):
    rng = np.random.default_rng(10)
    y, genotypes = np.sort(rng.lognormal(size=2000)), np.zeros((2000, 2))
    # Five of the first marker's 30 carriers are in the far tail, and half of the second's.
    genotypes[[*range(40, 2000, 79), *range(1975, 1995, 4)], 0] = 1
    genotypes[[*range(0, 150, 10), *range(1955, 2000, 3)], 1] = 1
    genotypes += dosages * rng.uniform(0, 0.06, genotypes.shape)
    with pytest.warns(DataWarning) as caught:
        scan = dglm_scan("y ~ snp", "~ snp", data={"y": y}, over={"snp": genotypes}, robust=True)
    assert list(scan.status) == ["overstated", "ok"]
    assert "overstated: 1, first column 0" in str(caught[-1].message)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_saddlepoint_tail_is_that_of_simulation(sign):
    rng = np.random.default_rng(11)
    y, x = np.sort(rng.lognormal(size=100)), np.zeros(100)
    x[[10, 30, 50, 70, 80, 90, 95, 97]] = 1
    centred = y - y.mean()
    simulated = np.mean((rng.random((50_000, 100)) < x.mean()) @ centred >= x @ centred)
    assert _chance_tail(sign * x, y) == pytest.approx(simulated, rel=0.15)


def test_a_trait_of_two_values_gets_a_warning(people, markers):
    people["y"] = np.where(people["y"] > 165, 7, 3.5)
    with pytest.warns(DataWarning, match="only two values"):
        dglm_scan("y ~ age + snp", "~ snp", data=people, over={"snp": markers})
    dglm_scan("y ~ age + snp", data=people, over={"snp": markers})


def test_tails_that_the_dispersion_model_explains_are_no_cause_for_warning(markers):
    group = np.arange(240) % 8 == 0
    data = {"group": group, "y": np.random.default_rng(5).normal(0, 1 + 5 * group)}
    dglm_scan("y ~ snp", "~ group + snp", data=data, over={"snp": markers})
    with pytest.warns(DataWarning, match="Pass robust=True"):
        dglm_scan("y ~ snp", "~ snp", data=data, over={"snp": markers})


@pytest.mark.parametrize("compat", [True, False])
def test_small_counts_get_the_saddlepoint_warning(people, markers, compat):
    rng, options = np.random.default_rng(6), {"over": {"snp": markers}, "compat": compat}
    small, large = rng.poisson(0.8, 240), rng.poisson(80, 240)
    with pytest.warns(RDefectWarning, match=r"dglm-saddlepoint"):
        scan = dglm_scan("y ~ snp", "~ snp", "poisson", data={"y": small}, **options)
    assert set(scan.status) == {"R saddlepoint"}
    assert set(dglm_scan("y ~ snp", "~ snp", "poisson", data={"y": large}, **options).status) == {
        "ok"
    }


@pytest.mark.parametrize(
    ("formula", "form", "options", "message"),
    [
        ("snp ~ age", np.asarray, {}, "the response holds 'snp'"),
        ("y ~ snp", np.asarray, {"subset": "snp < 2"}, "a subset that use 'snp'"),
        ("y ~ snp", lambda g: g.astype(str), {}, "as numbers"),
    ],
)
def test_refusals(people, markers, formula, form, options, message):
    with pytest.raises(StatModError, match=message):
        dglm_scan(formula, data=people, over={"snp": form(markers)}, robust=True, **options)
