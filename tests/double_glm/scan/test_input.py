"""The matrix as users hold it, the ways of working through it, and bad arguments."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
from threadpoolctl import threadpool_limits

from pystatmod import FormulaError, Gamma, StatModError, dglm_scan
from pystatmod.double_glm.scan import chunks


def scan(people, matrix, **options):
    return dglm_scan("y ~ age + sex + snp", "~ snp", data=people, over={"snp": matrix}, **options)


def coded(markers):
    return np.nan_to_num(markers, nan=-9).astype(np.int8)


FORMS = {
    "int8": lambda g: (coded(g), -9),
    "uint8": lambda g: (np.nan_to_num(g, nan=255).astype(np.uint8), 255),
    "float32": lambda g: (g.astype(np.float32), None),
    "fortran": lambda g: (np.asfortranarray(g), None),
    "strided": lambda g: (np.repeat(g, 2, axis=1)[:, ::2], None),
    "masked": lambda g: (np.ma.masked_equal(coded(g), -9), None),
    "frame": lambda g: (pd.DataFrame(g), None),
    "coded_frame": lambda g: (pd.DataFrame(coded(g)), -9),
    "nullable": lambda g: (pd.DataFrame(g).astype("Int8"), None),
    "arrow": lambda g: (pd.DataFrame(g).astype("int8[pyarrow]"), None),
    "objects": lambda g: (np.where(np.isnan(g), pd.NA, g), None),
    "coded_objects": lambda g: (coded(g).astype(object), -9),
    "lists": lambda g: (g.tolist(), None),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_forms_of_the_matrix(people, markers, assert_identical, form):
    matrix, code = form(markers)
    assert_identical(scan(people, matrix, na_value=code), scan(people, markers))


def test_nothing_of_the_users_is_changed(people, markers):
    matrix = np.asfortranarray(markers)
    buffer_size = np.getbufsize()
    scan(people, matrix, na_value=2)
    np.testing.assert_array_equal(matrix, markers)
    assert np.getbufsize() == buffer_size


def test_columns_keep_their_labels(people, markers):
    names = [f"rs{j}" for j in range(6)]
    for table in (pd.DataFrame(markers, columns=names), pl.DataFrame(markers, schema=names)):
        assert all(list(component.index) == names for component in scan(people, table))


@pytest.mark.parametrize("dtype", [object, "category"])
def test_genotypes_as_text(people, markers, checked_scan, assert_identical, dtype):
    text = pd.DataFrame(
        np.array(["AA", "AG", "GG", "--"])[np.nan_to_num(markers, nan=3).astype(int)]
    )
    plain = checked_scan("y ~ age + sex + snp", "~ snp", people, text.mask(text == "--"))
    assert_identical(scan(people, text.astype(dtype), na_value="--"), plain)


def test_logical_columns(people, markers, checked_scan):
    assert "snpTRUE" in checked_scan("y ~ snp", "~ snp", people, markers > 0).se


def test_variables_of_the_caller(people, markers, assert_identical):
    y, shift = people["y"].to_numpy(), 2.0
    found = dglm_scan("y ~ log(snp + shift)", over={"snp": markers})
    given = dglm_scan("y ~ log(snp + shift)", over={"snp": markers}, env={"y": y, "shift": shift})
    assert_identical(found, given)
    assert_identical(pickle.loads(pickle.dumps(found)), given)


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("y ~ age * snp", {"lrt": True}),
        ("y ~ age + snp", {"lrt": True, "robust": True}),
        ("y ~ age + factor(year) + snp", {"compat": False}),
        ("y ~ factor(year %% 10) + factor(snp)", {"method": "reml"}),
        ("y ~ age + snp", {"family": Gamma}),
    ],
)
def test_chunks_and_threads_change_nothing(people, monkeypatch, assert_identical, formula, options):
    rng = np.random.default_rng(5)
    genotypes = rng.binomial(2, 0.4, (len(people), 45)).astype(np.int8)
    genotypes[rng.random(genotypes.shape) < 0.02] = -9

    def run():
        over = {"snp": genotypes}
        return dglm_scan(formula, "~ snp", data=people, over=over, na_value=-9, **options)

    whole = run()
    monkeypatch.setattr(chunks, "_MOST_CHUNK_COLUMNS", 7)
    for threads, batch in ((1, 1), (3, 4)):
        monkeypatch.setattr(chunks, "_BATCH_CELLS", batch * len(people))
        monkeypatch.setattr(chunks, "_CLASS_BATCH_CELLS", 1)
        with threadpool_limits(threads):
            assert_identical(run(), whole)


def test_batches_change_a_gamma_scan_only_by_rounding(people, markers, monkeypatch):
    # The trigamma function of small shapes is worked out differently for few and for many.
    def run():
        return dglm_scan("time ~ age + snp", "~ snp", Gamma, data=people, over={"snp": markers})

    whole = run()
    monkeypatch.setattr(chunks, "_BATCH_CELLS", 1)
    for name, component in run().items():
        pd.testing.assert_frame_equal(
            pd.DataFrame(component), pd.DataFrame(whole[name]), rtol=1e-12, atol=0
        )


def test_a_memmap_is_never_held_whole(people, tmp_path, monkeypatch):
    # tracemalloc would count this untouched block, and see no peak below it.
    monkeypatch.setattr(chunks, "keep_freed_memory", lambda: None)
    monkeypatch.setattr(chunks, "_MOST_CHUNK_COLUMNS", 256)
    rows = pd.concat([people] * 4, ignore_index=True)
    genotypes = np.random.default_rng(6).integers(0, 3, (len(rows), 3000), dtype=np.int8)
    np.save(tmp_path / "genotypes.npy", genotypes)
    mapped, peaks = np.load(tmp_path / "genotypes.npy", mmap_mode="r"), []
    for columns in (500, 3000):
        tracemalloc.start()
        with threadpool_limits(1):
            scan(rows, mapped[:, :columns])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < mapped[:, 500:].nbytes / 2


BAD = {
    "must name one variable": lambda g: {"over": g},
    r"found the keys \['a', 'b'\]": lambda g: {"over": {"a": g, "b": g}},
    "neither formula uses": lambda g: {"over": {"gene": g}, "formula": "y ~ age"},
    "each of the 240 rows of data: found 6 rows": lambda g: {"over": {"snp": g.T}},
    "of 3 dimensions": lambda g: {"over": {"snp": g[..., None]}},
    "found a str": lambda g: {"over": {"snp": "genotypes.bed"}},
    "must hold numbers or text": lambda g: {"over": {"snp": g.astype(complex)}},
    "index of 'snp' disagrees": lambda g: {"over": {"snp": pd.DataFrame(g)[::-1]}},
    "na_value must be a number": lambda g: {"na_value": "-9"},
    "na_value must be one": lambda g: {"na_value": [3, 9]},
    "neither formula has any": lambda g: {"formula": "snp ~ age", "lrt": True},
    "needs a response": lambda g: {"formula": "~ snp"},
    "negative weights": lambda g: {"weights": "-w"},
    "non-positive values": lambda g: {"formula": "I(-y) ~ snp", "family": Gamma},
    "Inf in 'I": lambda g: {"formula": "y ~ I(age / 0) + snp"},
    "no observations": lambda g: {"subset": "age < 0"},
    "unused argument 'phistart'": lambda g: {"phistart": 1},
}


@pytest.mark.parametrize(("message", "change"), BAD.items(), ids=BAD)
def test_bad_arguments(people, markers, message, change):
    arguments = {"formula": "y ~ snp", "data": people, "over": {"snp": markers}}
    with pytest.raises(StatModError, match=message):
        dglm_scan(**arguments | change(markers))


@pytest.mark.parametrize("term", ["agee + snp", "I(snp * agee)", "logg(snp)"])
def test_a_misspelt_name_is_an_error_and_not_a_status(people, markers, term):
    with pytest.raises(FormulaError, match="did you mean"):
        dglm_scan(f"y ~ {term}", data=people, over={"snp": markers})
