"""Tables as users hold them give the same model as a clean one, and are never shared."""

import copy
import decimal
import gc
import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import pystatmod
from pystatmod import DataWarning, RList, StatModError, model_frame, model_matrix
from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.frame.frame import build_frames
from pystatmod.formulas.values.scope import Scope

FORMULA = "y ~ x + I(k * k) + f + s + t + factor(k > 110):x"
PLAIN = {
    "y": [1.0, 2.0, 4.0, 3.0, 6.0, 5.0, 8.0, 7.0],
    "x": [0.5, 1.5, None, 2.25, 3.0, 4.5, 1.0, 2.0],
    "k": [100, 120, 127, 101, 90, 115, 126, 99],
    "f": ["lo", "hi", "lo", "hi", "mid", "mid", "lo", "hi"],
    "s": ["b", "A", "b", None, "C", "A", "C", "b"],
    "t": [True, False, True, True, False, True, None, False],
}
LEVELS = ["lo", "mid", "hi"]
KEPT = [0, 1, 4, 5, 7]
NAMES = ["(Intercept)", "x", "I(k * k)", "fmid", "fhi", "sb", "sC", "tTRUE"]
NAMES += ["x:factor(k > 110)TRUE"]
EXPECTED = [
    [1, 0.5, 10000, 0, 0, 1, 0, 1, 0],
    [1, 1.5, 14400, 0, 1, 0, 0, 0, 1.5],
    [1, 3.0, 8100, 1, 0, 0, 1, 0, 0],
    [1, 4.5, 13225, 1, 0, 0, 0, 1, 4.5],
    [1, 2.0, 9801, 0, 1, 1, 0, 0, 0],
]


def clean(**dtypes):
    return pd.DataFrame(PLAIN | {"f": pd.Categorical(PLAIN["f"], LEVELS)}).astype(dtypes)


def arrow_table():
    codes = pa.array([LEVELS.index(level) for level in PLAIN["f"]], pa.int8())
    return pa.table(PLAIN | {"f": pa.DictionaryArray.from_arrays(codes, LEVELS)})


def masked(values, filler):
    absent = [value is None for value in values]
    return np.ma.array([filler if value is None else value for value in values], mask=absent)


def awkward_arrays():
    strided = np.repeat(np.array(PLAIN["y"], dtype=">f8"), 3)[::3]
    strided.flags.writeable = False
    return {
        "y": strided,
        "x": masked(PLAIN["x"], 1e300),
        "k": np.array(PLAIN["k"][::-1], dtype=np.uint8)[::-1],
        "f": clean().f.array,
        "s": masked(PLAIN["s"], "hidden"),
        "t": masked(PLAIN["t"], True),
    }


TABLES = {
    "plain": clean,
    "small types": lambda: clean(y="float16", x="float32", k="int8"),
    "nullable": lambda: clean(x="Float64", k="Int8", s="string", t="boolean"),
    "objects": lambda: clean(y=object, x=object, k=object, s=object, t=object),
    "pd.NA in objects": lambda: clean(x="Float64", s="string", t="boolean").astype(
        dict.fromkeys("xst", object)
    ),
    "sparse": lambda: clean(x="Sparse[float]", k="Sparse[int]"),
    "arrow backed": lambda: arrow_table().to_pandas(types_mapper=pd.ArrowDtype),
    "pyarrow": arrow_table,
    "record batch": lambda: arrow_table().to_batches()[0],
    "polars": lambda: pl.DataFrame(PLAIN, schema_overrides={"f": pl.Enum(LEVELS), "k": pl.Int8}),
    "polars categorical": lambda: pl.DataFrame(
        PLAIN, schema_overrides={"f": pl.Enum(LEVELS), "s": pl.Categorical}
    ),
    "polars lazy": lambda: pl.LazyFrame(PLAIN, schema_overrides={"f": pl.Enum(LEVELS)}),
    "lists": lambda: PLAIN | {"f": clean().f.array, "unrelated": [1, 2], "module": np},
    "decimals": lambda: TABLES["lists"]() | {"k": tuple(map(decimal.Decimal, PLAIN["k"]))},
    "series": lambda: dict(clean().items()),
    "polars series": lambda: TABLES["polars"]().to_dict(),
    "pyarrow arrays": lambda: {name: arrow_table()[name].chunk(0) for name in PLAIN},
    "awkward arrays": awkward_arrays,
    "RList": lambda: RList(TABLES["lists"]()),
}


@pytest.mark.parametrize("kind", TABLES)
def test_every_kind_of_table_gives_the_same_matrix(kind):
    matrix = model_matrix(FORMULA, TABLES[kind]())
    assert list(matrix.columns) == NAMES
    assert list(matrix.index) == KEPT
    assert_array_equal(matrix, EXPECTED)


@pytest.mark.parametrize("kind", TABLES)
def test_a_frozen_scope_pickles_with_its_table(kind):
    scope = pickle.loads(pickle.dumps(Scope(TABLES[kind]()).frozen()))
    assert_array_equal(build_design(build_frames([FORMULA], scope)[0]).matrix, EXPECTED)


def test_record_arrays_and_matrices():
    records = np.array([(1.0, b"a"), (2.0, b"b")], dtype=[("x", float), ("s", "S1")])
    assert model_matrix("~ x + s", records).to_numpy().tolist() == [[1, 1, 0], [1, 2, 1]]
    rows = [[1, 2], [3, 4], [5, 7]]
    data = {"A": np.array(rows), "B": rows, "D": pd.DataFrame(rows, columns=["u", "v"])}
    matrix = model_matrix("~ 0 + A + B + D + D$v", data)
    assert list(matrix) == ["A1", "A2", "B1", "B2", "Du", "Dv", "D$v"]
    assert matrix.iloc[2].tolist() == [5, 7, 5, 7, 5, 7, 7]


@pytest.mark.parametrize(
    ("categories", "names"),
    [
        ([10, 2], ["f10", "f2"]),
        ([0.5, 2.0], ["f0.5", "f2"]),
        ([True, False], ["fTRUE", "fFALSE"]),
        (pd.interval_range(0, 2), ["f(0, 1]", "f(1, 2]"]),
        (pd.to_datetime(["2020-01-02", "2020-01-01"]), ["f2020-01-02", "f2020-01-01"]),
        ([1, "1"], ["f1", "f'1'"]),
    ],
)
def test_categories_need_not_be_text(categories, names):
    data = {"f": pd.Categorical.from_codes([0, 1, 0], categories)}
    assert list(model_matrix("~ 0 + f", data)) == names


def test_large_integers_stay_distinct_as_levels():
    data = {"id": np.array([2**60, 2**60 + 1])}
    assert model_matrix("~ 0 + factor(id)", data).shape == (2, 2)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([7, 7, 7, 1, 1, 2, 2, 7]),
        pd.Index(list("hgfedcba"), name="plot"),
        pd.MultiIndex.from_product([["a", "b"], range(4)]),
        pd.date_range("2020-01-01", periods=8),
    ],
)
def test_rows_keep_their_labels(index):
    data = clean().set_axis(index)
    [frame] = build_frames([FORMULA], Scope(data), extras={"w": data.k}, na_action="na.exclude")
    assert frame.index.equals(index[KEPT])
    assert frame.omitted.labels.equals(index[[2, 3, 6]])
    padded = frame.omitted.pad(pd.Series(frame.response, frame.index))
    assert padded.index.equals(index)
    assert_array_equal(padded, [1, 2, np.nan, np.nan, 6, 5, np.nan, 7])


def test_odd_names():
    names = ["body mass", "höhe", "lambda", "a_b", "_x", 3, "log(u)"]
    data = pd.DataFrame(np.eye(7), columns=names)
    matrix = model_matrix("~ 0 + `body mass` + höhe + lambda + a.b + _x + `3` + `log(u)`", data)
    assert list(matrix) == ["`body mass`", "höhe", "lambda", "a.b", "`_x`", "`3`", "`log(u)`"]
    assert_array_equal(matrix, np.eye(7))
    assert_array_equal(model_matrix("~ . - 1", data), np.eye(7))


def test_a_repeated_column_name_is_refused_only_when_used():
    data = pd.DataFrame([[1, 2, 3]], columns=["x", "x", "z"])
    assert model_matrix("~ z", data).shape == (1, 2)
    with pytest.raises(StatModError, match="more than one column named 'x'"):
        model_matrix("~ x", data)


@pytest.mark.parametrize("use", ["weights", "subset", "variable", "column", "dict"])
def test_a_misaligned_series_is_refused(use):
    data = clean()
    other = data.iloc[::-1]
    calls = {
        "weights": lambda: model_frame("y ~ x", data, weights=other.k),
        "subset": lambda: model_frame("y ~ x", data, subset=other.k > 100),
        "variable": lambda: model_frame("y ~ log(z)", data, env={"z": other.k}),
        "column": lambda: model_frame("y ~ other$k", data, env={"other": other}),
        "dict": lambda: model_frame("y ~ k", {"y": data.y, "k": other.k}),
    }
    with pytest.raises(StatModError, match=r"index of .* disagrees .* found 7 in place of 0"):
        calls[use]()


def test_equal_labels_of_another_type_are_aligned():
    data = clean()
    weights = data.k.set_axis(pd.Index(range(8), dtype="Int64"))
    assert model_frame("~ y", data, weights=weights)["(weights)"].tolist() == PLAIN["k"]


@pytest.mark.parametrize("rows", [5, 400_000])
@pytest.mark.parametrize("source", ["dict", "matrix", "shared dict", "shared matrix"])
def test_later_edits_do_not_reach_a_frame(rows, source):
    matrix = np.ones((rows, 3), order="F")
    columns = dict(zip("yxw", matrix.T, strict=True))
    given = columns if source.endswith("dict") else matrix
    data = pd.DataFrame(given, columns=list("yxw"), copy=not source.startswith("shared"))
    z = np.ones(rows)
    [frame] = build_frames(["y ~ x + z"], Scope(data), extras={"weights": data["w"]})
    gc.collect()
    matrix[:] = 2
    z[:] = 2
    data.iloc[0] = 3
    data["x"] *= 4
    data.index.name = "renamed"
    assert (build_design(frame).matrix == 1).all()
    assert (frame.response == 1).all()
    assert (frame.extras["weights"] == 1).all()
    assert frame.index.name is None


@pytest.mark.skipif(pd.__version__ < "3", reason="only pandas 3 always copies on write")
def test_a_large_column_is_copied_only_into_the_model_matrix():
    scope = Scope(pd.DataFrame(dict.fromkeys("xy", np.ones(500_000))))
    [frame] = build_frames(["y ~ x"], scope, borrow=True)
    matrix = build_design(frame).matrix
    assert np.shares_memory(frame.values["x"], matrix)
    assert np.shares_memory(scope.variable("x").value, matrix)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("subset", [None, slice(1000)])
@pytest.mark.parametrize("fitter", ["glm", "dglm", "glm_nb"])
def test_edits_of_the_array_under_a_large_table_do_not_reach_a_fit(fitter, subset, order):
    rng = np.random.default_rng(1)
    array = np.zeros((2000, 500), order=order)
    array[:, :4] = rng.normal(size=(2000, 4))
    array[:, 0] = rng.negative_binomial(3, 0.4, 2000)
    data = pd.DataFrame(array, columns=["y", "x", "z", "w", *range(496)], copy=False)
    formulas = ["y ~ x + z + x:w + exp(z)", "~ x + w"][: 1 + (fitter == "dglm")]
    fit, expected = (
        getattr(pystatmod, fitter)(*formulas, data=table, subset=subset)
        for table in (data, data.copy())
    )
    array[:] = 7
    assert_array_equal(model_frame(fit), model_frame(expected))
    assert_array_equal(model_matrix(fit), model_matrix(expected))
    refits = [pystatmod.update(each, subset=slice(None)) for each in (fit, expected)]
    assert_array_equal(refits[0].coefficients, refits[1].coefficients)
    np.testing.assert_allclose(pystatmod.predict(fit, data[:1]), pystatmod.predict(fit, data)[:1])


def test_edits_of_dicts_and_of_what_a_scope_hands_out_do_not_reach_it():
    data = {"x": np.ones(3), "s": ["a", "b", "a"], "f": pd.Categorical(["u", "v", "v"])}
    scope = Scope(data).frozen()
    before = build_design(build_frames(["~ x + s + f"], scope)[0]).matrix
    for table in (data, scope.data):
        table["x"][0], table["s"][0], table["f"][0] = 9, "b", "v"
    again = pickle.loads(pickle.dumps(scope))
    for source in (scope, again):
        assert_array_equal(build_design(build_frames(["~ x + s + f"], source)[0]).matrix, before)


def test_a_frozen_scope_keeps_what_it_used_and_nothing_else():
    class Bystander:
        pass

    def fit():
        x, bystander = [1.0, 2.0], Bystander()  # noqa: F841 (the formula finds x)
        scope = Scope(env={"unused": lambda: None})
        build_frames(["~ x"], scope)
        return scope.frozen(), weakref.ref(bystander)

    scope, bystander = fit()
    gc.collect()
    assert bystander() is None
    [frame] = build_frames(["~ x"], pickle.loads(pickle.dumps(scope)))
    assert frame.columns["x"].tolist() == [1, 2]


def test_frames_and_designs_pickle_copy_and_serve_threads():
    formula = "y ~ poly(k, 2) + C(f, sum) + s"
    scope = Scope(clean()).frozen()
    [frame] = build_frames([formula], scope)
    design = build_design(frame)
    for twin in (pickle.loads(pickle.dumps(frame)), copy.deepcopy(frame)):
        assert twin.terms == frame.terms
        assert_array_equal(build_design(twin).matrix, design.matrix)
    assert pickle.loads(pickle.dumps(design)).column_names == design.column_names
    fresh = Scope(clean()).frozen()
    with ThreadPoolExecutor(4) as pool:
        for other in pool.map(lambda _: build_design(build_frames([formula], fresh)[0]), range(40)):
            assert_array_equal(other.matrix, design.matrix)


def test_an_index_given_as_subset_holds_labels():
    table = pd.DataFrame({"x": [10.0, 20, 30, 40]}, index=[3, 2, 1, 0])
    assert model_frame("~ x", table, subset=table.query("x < 25").index).x.tolist() == [10, 20]
    assert model_frame("~ x", table, subset=[3, 2]).x.tolist() == [40, 30]
    with pytest.raises(StatModError, match="the data repeat theirs"):
        model_frame("~ x", table.set_axis([0, 0, 1, 1]), subset=pd.Index([0]))


def test_a_subset_of_zeros_and_ones_is_queried():
    with pytest.warns(DataWarning, match="for a mask, write subset == 1"):
        model_frame("~ x", {"x": np.arange(10)}, subset=np.arange(10) % 2)
