"""``to_frame`` and ``summary``."""

import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from pystatmod import dglm_scan, summary


@pytest.mark.parametrize(
    ("formula", "dformula", "mean", "dispersion"),
    [
        ("y ~ snp + age", "~ snp + sex", "snp", "snp"),
        ("y ~ snp2 + factor(snp)", "~ snp2", "factor(snp)1", None),
        ("y ~ age", "~ I(snp > 0)", None, "I(snp > 0)TRUE"),
        ("I(snp + y) ~ age", "~ sex", "age", "sexM"),
    ],
)
def test_the_table_has_the_markers_coefficient(
    people, markers, formula, dformula, mean, dispersion
):
    scan = dglm_scan(formula, dformula, data=people.assign(snp2=people["w"]), over={"snp": markers})
    table = scan.to_frame()
    assert " ".join(table) == "ID N BETA SE P DISP_BETA DISP_SE DISP_P STATUS"
    np.testing.assert_array_equal(table["SE"], scan.se.get(mean, np.nan))
    np.testing.assert_array_equal(table["DISP_P"], scan.dispersion_p_value.get(dispersion, np.nan))


def test_summary(people, markers):
    scan = dglm_scan("y ~ age + snp", "~ snp", data=people, over={"snp": markers[:, :5]})
    found, p_values = summary(scan, top=2), scan.dispersion_p_value["snp"]
    assert list(found.top["ID"]) == list(p_values.nsmallest(2).index)
    expected = np.median(stats.chi2.isf(p_values, 1)) / stats.chi2.median(1)
    assert found.inflation["DISP_P"] == pytest.approx(expected)
    assert "Status: 5 ok" in str(found)
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_a_scan_that_the_first_release_stored():
    with zipfile.ZipFile(Path(__file__).parents[2] / "rbase/storage/unversioned.zip") as archive:
        scan = pickle.loads(archive.read("scan.pickle"))
    np.testing.assert_array_equal(scan.to_frame()["DISP_P"], scan.dispersion_p_value["snp"])
    assert "Top hits, by DISP_P" in str(summary(scan))
