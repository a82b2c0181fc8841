import numpy as np
import pytest

from pystatmod import StatModError
from pystatmod.files.genotypes.sample_table import read_sample_table

PLAIN = "#FID\tIID\ty\tsite\nf\t007\t1.5\tnorth\nf\t7\tNA\tNONE\ng\tNA\t-9\tsouth\n"
FORMS = {
    "plain": PLAIN.encode(),
    "no_hash": PLAIN[1:].encode(),
    "spaces": PLAIN.replace("\t", "  ").encode(),
    "mixed": PLAIN.replace("\t", " ", 5).encode(),
    "commas": PLAIN.replace("\t", ",").replace(",NA,N", ",,N").encode(),
    "empty_cell": PLAIN.replace("\tNA\tNONE", "\t\t").encode(),
    "windows": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf16": PLAIN.encode("utf-16"),
    "comments": f"## made today\n{PLAIN}\n\n".encode(),
    "from_r": b'"FID" "IID" "y" "site"\n"f" "007" 1.5 "north"\n"f" "7" NA NA\n"g" NA -9.0 "south"',
}


def read(tmp_path, content):
    (tmp_path / "traits").write_bytes(content)
    return read_sample_table(tmp_path / "traits", "PHENO")


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_forms(tmp_path, content):
    table = read(tmp_path, content)
    assert (table.variables, list(table.columns["IID"])) == (["y", "site"], ["007", "7", "NA"])
    np.testing.assert_array_equal(table.values("y"), [1.5, np.nan, np.nan])
    assert list(table.values("site")) == ["north", None, "south"]


def test_no_header_and_no_families(tmp_path):
    assert read(tmp_path, b"f a 1 x\nf b 2 y\n").variables == ["PHENO1", "PHENO2"]
    assert not read(tmp_path, b"#IID y\na 1\n").has_families


def test_categories_that_python_could_read_as_numbers(tmp_path):
    assert list(read(tmp_path, b"IID plate\na 1_2\nb 3_4\n").values("plate")) == ["1_2", "3_4"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"IID y\na 1\nb <5\n", "line 3 .* has '<5' in column y"),
        (b"IID;y\na;1,5\nb;2,5\n", "line 2 .* has '1,5' in column y"),
        (b"IID y z\na 1 2\nb 3\n", "line 3 .* has 2 fields"),
        (b"family person y\nf a 1\n", "must be a header that begins with"),
        (b"IID y y\na 1 2\n", "more than one column named y"),
        (b"IID y\n", "has no samples"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(StatModError, match=message):
        read(tmp_path, content).values("y")
