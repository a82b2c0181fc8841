"""Columns without an answer, and the warnings that sum them up."""

import numpy as np
import pytest

from pystatmod import ConvergenceWarning, DataWarning, Gamma, RDefectWarning, dglm_scan


def test_bad_columns_do_not_stop_the_scan(people, markers):
    markers[:, 1], markers[:, 2], markers[:, 3] = 2, np.nan, np.arange(len(markers)) == 7
    markers[0, 4] = np.inf
    with pytest.warns(ConvergenceWarning, match="constant: 1, first column 1") as caught:
        scan = dglm_scan("y ~ age + snp", "~ snp", data=people, over={"snp": markers}, lrt=True)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert list(scan.status.str.partition(":")[0]) == [
        *("ok", "constant", "empty", "not converged", "failed", "ok")
    ]
    assert "Inf in 'snp'" in scan.status[4]
    for table in (scan.p_value["snp"], scan.dispersion_se["snp"], scan.lrt_p_value["both"]):
        assert list(table.notna()) == [True, False, False, False, False, True]
    assert list(scan.coefficients["age"].notna()) == [True, True, False, False, False, True]
    assert list(scan.nobs[:4]) == [238, 238, 0, 238]


def test_running_out_of_iterations(people, markers):
    with pytest.warns(ConvergenceWarning, match="not converged: 6.*increase maxit"):
        scan = dglm_scan("y ~ snp", "~ age + snp", data=people, over={"snp": markers}, maxit=1)
    assert set(scan.iter) == {1}
    assert scan.dispersion_p_value["snp"].isna().all()
    assert scan.m2loglik.isna().all()


def test_a_constant_column_as_a_factor_or_a_response(people, markers):
    markers[:, 0] = 1
    for formula in ("y ~ factor(snp)", "snp ~ age"):
        with pytest.warns(DataWarning, match="constant: 1"):
            scan = dglm_scan(formula, data=people, over={"snp": markers})
        assert list(scan.status) == ["constant", *["ok"] * 5]
        assert scan.coefficients.iloc[0].isna().all()


def test_a_response_outside_the_range_of_the_family(people):
    genes = np.random.default_rng(1).gamma(5, size=(len(people), 3))
    genes[10, 1] = 0
    with pytest.warns(DataWarning, match="failed: 1"):
        scan = dglm_scan("gene ~ age", "~ sex", Gamma, data=people, over={"gene": genes})
    assert scan.status[1].startswith("failed: non-positive values not allowed")
    assert list(scan.m2loglik.notna()) == [True, False, True]


def test_rs_defects_get_one_warning_of_their_own(people, markers):
    markers[:, 0] = np.nan
    with pytest.warns((DataWarning, RDefectWarning)) as caught:
        scan = dglm_scan(
            "time ~ age + snp", family=Gamma("log"), data=people, over={"snp": markers}
        )
    assert [one.category for one in caught] == [DataWarning, RDefectWarning]
    assert list(scan.status) == ["empty", *["R defect"] * 5]


@pytest.mark.parametrize("compat", [True, False])
def test_warnings_of_a_formula_go_to_their_columns(people, markers, compat):
    markers[3, [1, 4]] = -1
    with pytest.warns(DataWarning, match="warning: 2, first column 1") as caught:
        scan = dglm_scan("y ~ sqrt(snp)", data=people, over={"snp": markers}, compat=compat)
    assert len(caught) == 1
    assert list(scan.status.index[scan.status == "warning: NaNs produced"]) == [1, 4]


@pytest.mark.parametrize("compat", [True, False])
def test_a_warning_about_the_shared_data_is_given_once(people, markers, compat):
    with pytest.warns(DataWarning, match="NaNs produced") as caught:
        scan = dglm_scan(
            "y ~ log(age - 22) + snp", data=people, over={"snp": markers}, compat=compat
        )
    assert len(caught) == 1
    assert set(scan.status) == {"ok"}


def test_no_columns(people, markers):
    scan = dglm_scan("y ~ age + snp", "~ snp", data=people, over={"snp": markers[:, :0]}, lrt=True)
    assert scan.p_value.shape == scan.lrt_df.shape == (0, 3)


def test_printing(people, markers):
    scan = dglm_scan("y ~ age + snp", "~ snp + sex", data=people, over={"snp": markers})
    lines = str(scan).splitlines()
    assert lines[:4] == [
        "Double glms of 6 columns as snp: gaussian family, identity link, ML",
        "Mean: y ~ age + snp",
        "Dispersion: ~snp + sex",
        "Status: 6 ok",
    ]
    assert lines[7].split()[0] == str(scan.dispersion_p_value["snp"].idxmin())
