import warnings

import numpy as np
import pandas as pd
import pytest

from pystatmod import StatModWarning, dglm, dglm_scan, summary
from pystatmod.double_glm.scan import chunks

ROWS = 240


@pytest.fixture
def people():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "age": rng.uniform(20, 70, ROWS),
            "sex": rng.choice(["F", "M"], ROWS),
            "year": rng.integers(1990, 2020, ROWS),
            "w": rng.uniform(0.5, 2, ROWS),
        }
    )
    table["y"] = rng.normal(160 + table.age / 10, 3 + table.age / 20)
    table["time"] = rng.gamma(6, 1 / (1 + table.age / 50))
    table["count"] = rng.poisson(np.exp(1 + table.age / 40))
    table["hits"] = rng.binomial(40, 0.4, ROWS)
    table.loc[[5, 90], "age"] = np.nan
    return table


@pytest.fixture
def markers():
    rng = np.random.default_rng(2)
    genotypes = rng.binomial(2, np.linspace(0.25, 0.5, 6), (ROWS, 6)).astype(float)
    genotypes[:, 1:][rng.random((ROWS, 5)) < 0.05] = np.nan
    return genotypes


@pytest.fixture
def fitted_alone(monkeypatch):
    """A list that gains an item for each column that leaves the batch."""
    positions, fit_column = [], chunks.fit_column

    def counting(plan, column, position):
        positions.append(position)
        return fit_column(plan, column, position)

    monkeypatch.setattr(chunks, "fit_column", counting)
    return positions


@pytest.fixture
def assert_identical():
    def check(scan, other):
        assert scan.keys() == other.keys()
        for name, component in scan.items():
            pd.testing.assert_frame_equal(
                pd.DataFrame(component), pd.DataFrame(other[name]), check_exact=True
            )

    return check


def _check_table(scan, prefix, j, table):
    for name, head in (("coefficients", 0), ("se", 1), ("p_value", 3)):
        found, expected = scan[prefix + name].iloc[j].dropna(), table.iloc[:, head]
        assert list(found.index) == list(expected.index)
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=0)


@pytest.fixture
def checked_scan():
    """Scan ``snp``, and hold each row and its warnings against dglm on that column."""

    def run(formula, dformula, data, matrix, **options):
        with warnings.catch_warnings(action="ignore", category=StatModWarning):
            scan = dglm_scan(formula, dformula, data=data, over={"snp": matrix}, **options)
        for j, (_, column) in enumerate(pd.DataFrame(matrix).items()):
            with warnings.catch_warnings(record=True, action="always") as caught:
                fit = dglm(formula, dformula, data=data.assign(snp=column), **options)
            with warnings.catch_warnings(action="ignore", category=StatModWarning):
                tables = summary(fit)
            _check_table(scan, "", j, tables.coefficients)
            _check_table(scan, "dispersion_", j, tables.dispersion_summary.coefficients)
            assert scan.m2loglik.iloc[j] == pytest.approx(fit.m2loglik, rel=1e-9)
            assert scan.iter.iloc[j] == fit.iter
            assert scan.nobs.iloc[j] == fit.df_residual + fit.rank
            # A scan's status does not tell of rows that are fitted exactly.
            said = (str(one.message) for one in caught if one.category.__name__ == "RDefectWarning")
            has_defect = any("[dglm-rounding]" not in text for text in said)
            assert scan.status.iloc[j].startswith("R ") == has_defect
        return scan

    return run
