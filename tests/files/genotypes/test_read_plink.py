"""read_plink, on files that plink2 wrote (scripts/make_plink_fixtures.py) and on damaged copies."""

import pickle
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pystatmod import DataWarning, StatModError, read_plink

FIXTURES = Path(__file__).parent / "from_plink2"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURES, tmp_path / "copy")


def exported(prefix):
    """plink2's own counts, which are of REF."""
    table = pd.read_csv(FIXTURES / f"{prefix}.raw", sep="\t", dtype={"IID": str})
    return table["IID"], 2 - table.iloc[:, 6:].to_numpy()


@pytest.mark.parametrize("name", ["calls", "calls.bed", "calls.pgen", "imputed", "three.pgen"])
def test_genotypes_are_plink2s(name):
    genotypes, (ids, counts) = read_plink(FIXTURES / name), exported(name.partition(".")[0])
    diploid = ~genotypes.markers["CHROM"].isin(["Y", "MT"]).to_numpy()
    assert genotypes.shape == counts.shape
    assert list(genotypes.samples["IID"]) == list(ids)
    np.testing.assert_allclose(genotypes[:, diploid], counts[:, diploid], atol=6e-4)
    np.testing.assert_array_equal(genotypes[3:9, 2], np.asarray(genotypes)[3:9, 2])


def test_markers():
    assert list(read_plink(FIXTURES / "calls").markers.iloc[10]) == ["2", 5010000, "rs10", "T", "A"]
    assert read_plink(FIXTURES / "three").markers["A1"][4] == "C,G"


def test_bed_reader_serves_without_pgenlib(monkeypatch):
    expected = read_plink(FIXTURES / "calls")[:, :]
    monkeypatch.setitem(sys.modules, "pgenlib", None)
    np.testing.assert_array_equal(read_plink(FIXTURES / "calls")[:, :], expected)
    with pytest.raises(ImportError, match="'genetics' extra"):
        read_plink(FIXTURES / "calls.pgen")


@pytest.mark.parametrize(
    ("choice", "kept"),
    [
        (22, ["22"]),
        ("chr2, x", ["2", "X"]),
        ("2-23", ["2", "22", "X"]),
        (["chr1-chr2", "M", 24], ["1", "2", "Y", "MT"]),
    ],
)
def test_chromosomes(choice, kept):
    whole, part = (read_plink(FIXTURES / "calls", chromosomes=one) for one in (None, choice))
    assert list(part.markers["CHROM"].unique()) == kept
    np.testing.assert_array_equal(part[:, :], whole[:, whole.markers["CHROM"].isin(kept)])


def test_a_copy_holds_no_tables_and_reads_for_itself():
    genotypes = read_plink(FIXTURES / "three", chromosomes=1)
    stored = pickle.dumps(genotypes)
    assert b"rs4" not in stored
    np.testing.assert_array_equal(pickle.loads(stored)[:, :], genotypes[:, :])
    assert pickle.loads(stored).markers.equals(genotypes.markers)


def test_tables_saved_on_windows(folder):
    for name in ("calls.fam", "calls.bim", "calls.psam", "calls.pvar"):
        text = (folder / name).read_bytes().replace(b"\n", b"\r\n")
        (folder / name).write_bytes(b"\xef\xbb\xbf" + text + b"\r\n")
    for name in ("calls.bed", "calls.pgen"):
        found, expected = read_plink(folder / name), read_plink(FIXTURES / name)
        assert found.markers.equals(expected.markers)
        assert found.samples.equals(expected.samples)


def without_lines(count):
    return lambda content: b"".join(content.splitlines(keepends=True)[:-count])


def with_people(count):
    return lambda content: content + b"".join(b"f\tp%d\t0\t0\t1\t-9\n" % i for i in range(count))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("calls.bed", lambda content: content[:-5], "the .bed is truncated"),
        ("calls.bed", lambda content: b"", "is truncated"),
        ("calls.bed", lambda content: b"abc" + content[3:], "is not a PLINK .bed file"),
        ("calls.fam", without_lines(10), r"\.fam has the wrong length .*89 to 92 samples"),
        ("calls.fam", without_lines(1), r"\.fam has the wrong length, and lacks"),
        ("calls.fam", with_people(3), r"\.fam has the wrong length"),
        ("calls.fam", lambda content: content[:-6], "line 90 of .* has 4 fields"),
        ("calls.bim", without_lines(1), r"\.bim has the wrong length .*28 markers"),
        ("calls.bim", lambda content: content[:-3], "line 28 of .* is cut short"),
        ("calls.pgen", lambda content: content[:-5], "truncated or damaged"),
        ("calls.psam", without_lines(1), "lists 89 samples, and 'calls.pgen' holds 90"),
        ("calls.pvar", without_lines(2), "lists 26 markers"),
    ],
)
def test_damage_is_named(folder, name, change, message):
    (folder / name).write_bytes(change((folder / name).read_bytes()))
    with pytest.raises(StatModError, match=message):
        read_plink(folder / name)


def test_a_line_too_many_that_the_size_cannot_show(folder):
    (folder / "calls.fam").write_bytes(with_people(1)((folder / "calls.fam").read_bytes()))
    with pytest.warns(DataWarning, match="may have the wrong length"):
        read_plink(folder / "calls")


def test_files_that_are_absent(folder):
    (folder / "three.pvar").rename(folder / "three.pvar.zst")
    for name, message in (
        ("three", "plink2 --zst-decompress"),
        ("study", "cannot find"),
        ("study.vcf.gz", "plink2 --vcf"),
    ):
        with pytest.raises(StatModError, match=message):
            read_plink(folder / name)
    with pytest.raises(StatModError, match="it has 1, 2, 22, X, Y, MT"):
        read_plink(folder / "calls", chromosomes=7)
