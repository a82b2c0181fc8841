"""Samples are matched by ID, and the codes that readers use for missing values are noticed."""

from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

from pystatmod import DataWarning, StatModError, dglm_scan, read_plink, summary

STUDY = Path(__file__).parents[2] / "files" / "genotypes" / "from_plink2" / "calls"


@pytest.fixture
def genotypes():
    return read_plink(STUDY, chromosomes=2)


@pytest.fixture
def traits(genotypes):
    rng = np.random.default_rng(1)
    return genotypes.samples[["FID", "IID"]].assign(age=rng.random(90), y=rng.normal(size=90))


def scan(data, matrix, formula="y ~ age + snp", **options):
    return dglm_scan(formula, "~ snp", data=data, over={"snp": matrix}, robust=True, **options)


def assert_same(found, expected):
    for name in ("coefficients", "dispersion_p_value", "nobs", "robust_p_value"):
        np.testing.assert_allclose(found[name], expected[name], rtol=1e-9)


WAYS = {
    "named": lambda d: (d.rename(columns={"IID": "person"}), "person"),
    "evident": lambda d: (d, None),
    "pair": lambda d: (d, ["FID", "IID"]),
    "index": lambda d: (d.drop(columns="FID").set_index("IID").rename_axis(None), None),
    "object_index": lambda d: (d[["age", "y"]].set_axis(pd.Index(list(d.IID), dtype=object)), None),
    "category_index": lambda d: (d[["age", "y"]].set_axis(pd.CategoricalIndex(list(d.IID))), None),
    "named_index": lambda d: (d.set_index(["FID", "IID"]), "IID"),
    "categories": lambda d: (d.astype({"IID": "category"}), "IID"),
    "polars": lambda d: (pl.from_pandas(d), "IID"),
}


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
def test_another_order_with_strangers_and_absentees(genotypes, traits, way):
    strangers = pd.DataFrame({"FID": "x", "IID": ["s1", None, None], "age": 0.5, "y": 1e3})
    data, id = way(pd.concat([traits[10:], strangers]).sample(frac=1, random_state=1))
    found = scan(data, genotypes, id=id)
    assert_same(found, scan(traits[10:], genotypes[10:, :]))
    assert "80 matched" in str(found)
    assert "of 83 in the data and 90 with genotypes" in str(summary(found))


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("y ~ .", {}),
        ("y ~ age * snp", {"weights": np.linspace(1, 2, 80)}),
        ("y ~ ifelse(is.na(snp), 1, snp)", {"dlink": "sqrt", "compat": False}),
    ],
)
def test_the_slower_paths_match_too(genotypes, traits, formula, options):
    rows = np.random.default_rng(2).permutation(90)[:80]
    frame = pd.DataFrame(genotypes[:, :3], index=traits["IID"]).drop(index="001")
    data, aligned = traits.iloc[rows], genotypes[rows, :3]
    known = {"subset": rows != 0} | options
    expected = scan(data[["age", "y"]], aligned, formula, **known)
    assert_same(scan(data, frame, formula, **options), expected)


@pytest.mark.parametrize("table", [pd.DataFrame, pl.from_pandas, lambda d: d.to_dict("list")])
def test_a_categorical_index_of_the_genotypes_holds_ids(genotypes, traits, table):
    frame = pd.DataFrame(genotypes[:, :3], index=pd.CategoricalIndex(list(traits["IID"])))
    shuffled = table(traits.sample(frac=1, random_state=1))
    assert_same(scan(shuffled, frame), scan(traits[["age", "y"]], genotypes[:, :3]))


def test_whole_numbers_are_matched_as_text(genotypes, traits):
    frame = pd.DataFrame(genotypes[:, :], index=[str(100 + i) for i in range(90)])
    for numbers in (np.arange(100, 190), np.arange(100.0, 190.0)):
        data = traits.assign(IID=numbers)[::-1]
        assert_same(scan(data, frame, id="IID"), scan(traits, genotypes))


@pytest.mark.parametrize(
    ("change", "id", "message"),
    [
        (lambda d: d.astype({"IID": int}), "IID", "'001' .* is '1' .* dtype={'IID': str}"),
        (lambda d: pd.concat([d, d[4:5]]), "IID", "'005' is duplicated in data"),
        (lambda d: d.assign(IID="p" + d["IID"]), "IID", "no sample ID in common"),
        (lambda d: d.assign(FID="0"), ["FID", "IID"], "IIDs do agree"),
        (lambda d: d.rename(columns={"IID": "eid"}), None, "pass id='eid'"),
        (lambda d: d[["age", "y"]][1:], None, "89 rows and the genotypes 90"),
        (lambda d: d, "iid", "id must name a column of data"),
        (lambda d: d, 3, "id must name a column"),
    ],
)
def test_refusals(genotypes, traits, change, id, message):
    with pytest.raises(StatModError, match=message):
        scan(change(traits), genotypes, id=id)


def test_id_needs_ids_on_both_sides(genotypes, traits):
    with pytest.raises(StatModError, match="IDs on both sides"):
        scan(traits, genotypes[:, :], id="IID")


def test_going_by_position_and_matching_few_are_not_silent(genotypes, traits):
    with pytest.warns(DataWarning, match="taken to be in the order"):
        assert_same(scan(traits[["age", "y"]], genotypes), scan(traits, genotypes))
    traits.loc[40:, "IID"] += "x"
    with pytest.warns(DataWarning, match="most samples are unmatched: only 40"):
        scan(traits, genotypes)


@pytest.mark.parametrize(
    ("code", "form"),
    [(-127, np.int8), (-1, np.int32), (-9, np.float32), (-9, lambda g: pd.DataFrame(np.int8(g)))],
)
def test_a_negative_code_needs_declaring(genotypes, traits, code, form):
    matrix = form(np.nan_to_num(genotypes[:, :], nan=code))
    with pytest.warns(Warning) as caught:
        scan(traits, matrix)
    assert any(f"pass na_value={code}" in str(one.message) for one in caught)
    assert_same(scan(traits, matrix, na_value=code), scan(traits, genotypes))


def test_plinks_missing_code_in_a_covariate(genotypes, traits):
    traits.loc[3:5, "age"] = -9
    with pytest.warns(DataWarning, match="'age' is -9 in 3 of the rows"):
        scan(traits, genotypes)
