"""Values that R cannot be asked about, damaged files, and the limits of size and nesting."""

import bz2
import copy
import gzip
import io
import pickle
import struct
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from pystatmod import DataWarning, StatModError, data, load, readRDS
from pystatmod.files.r_objects.format.recursion import MAX_DEPTH
from r_reference.sample_files import FOLDER

HAS_ATTRIBUTES, HAS_TAG = 1 << 9, 1 << 10


def words(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


HEADER, NULL = b"X\n" + words(2, 0x40202, 0x20300), words(254)


def string(text, flags=0):
    content = text if isinstance(text, bytes) else text.encode()
    return words(9 | flags, len(content)) + content


def symbol(name):
    return words(1) + string(name)


def vector(code, elements, **attributes):
    cells = [
        words(2 | HAS_TAG) + symbol(k.strip("_").replace("_", ".")) + v
        for k, v in attributes.items()
    ]
    start = words(code | HAS_ATTRIBUTES * bool(cells), len(elements))
    return start + b"".join([*elements, *cells, NULL * bool(cells)])


def texts(*values, **attributes):
    return vector(16, list(map(string, values)), **attributes)


def doubles(*values, **attributes):
    return vector(14, [struct.pack(">d", value) for value in values], **attributes)


def integers(*values, **attributes):
    return vector(13, list(map(words, values)), **attributes)


def compact(name, state):
    description = b"".join(words(2) + part for part in (symbol(name), symbol("base"), integers(13)))
    return words(238) + description + NULL + state + NULL


def sequence(count):
    return compact("compact_intseq", doubles(count, 1, 1))


def read(body, **options):
    return readRDS(io.BytesIO(HEADER + body), **options)


def test_zstd():
    if sys.version_info < (3, 14):
        pytest.importorskip("backports.zstd")
    assert readRDS(FOLDER / "zstd.rds").to_dict("list") == data("cars").to_dict("list")


def test_infinite_dates_cost_only_themselves():
    with pytest.warns(DataWarning, match="x has dates that are infinite"):
        days = read(doubles(0, np.inf, -np.inf, 1e300, class_=texts("Date")))
    assert list(days) == [pd.Timestamp(1970, 1, 1), pd.NaT, pd.NaT, pd.NaT]


@pytest.mark.parametrize(
    "zone", ["CST", "../etc", "dateutil/x", "America", "CET-1CEST,M3.5.0,M10.5.0"]
)
def test_an_unknown_zone_keeps_the_instants(zone):
    with pytest.warns(DataWarning, match="unknown time zone"):
        times = read(doubles(3600, class_=texts("POSIXct"), tzone=texts(zone)))
    assert str(times[0]) == "1970-01-01 01:00:00+00:00"


def test_an_array_keeps_its_dimnames():
    names = vector(19, [texts("a", "b"), NULL, texts("u", "v")], names=texts("row", "", "layer"))
    array = read(integers(1, 2, 3, 4, dim=integers(2, 1, 2), dimnames=names))
    for twin in (array, pickle.loads(pickle.dumps(array)), copy.deepcopy(array)):
        assert twin["b", 0, "v"] == twin[1, 0, 1] == twin.to_series()["b", 1, "v"] == 4
        assert ", , layer = v" in repr(twin)
    assert type(array + 1) is type(array.sum(axis=0)) is type(array[0]) is np.ndarray


def test_a_column_that_does_not_fit_costs_only_itself():
    columns = [integers(1, 2), vector(19, [NULL] * 3), words(253)]
    frame = {"class_": texts("data.frame"), "row_names": texts("p", "q")}
    with pytest.warns(DataWarning) as caught:
        table = read(vector(19, columns, names=texts("a", "b", "c"), **frame))
    assert table.to_dict("list") == {"a": [1, 2], "b": [None, None], "c": [None, None]}
    assert [("x$b" in str(w.message), "x$c" in str(w.message)) for w in caught] == [(1, 0), (0, 1)]


@pytest.mark.parametrize("count", [1, 500])
def test_encodings(count):
    latin1, utf8 = 1 << 14, 1 << 15
    marked = [string(b"\xe9\x80", latin1), string("é", utf8), string("\t" * 9), words(9, -1)]
    assert read(vector(16, marked * count)).tolist() == ["é€", "é", "\t" * 9, None] * count
    header = b"X\n" + words(3, 0x40102, 0x30500, 6) + b"CP1251"
    assert readRDS(io.BytesIO(header + texts(*[b"\xe4\xe0"] * 2 * count))).tolist()[-1] == "да"
    with pytest.warns(DataWarning, match="does not say how 'äà' is encoded"):
        read(texts(*[b"\xe4\xe0"] * count))


def test_every_cut_of_a_file_is_called_damaged():
    content = HEADER + vector(19, [texts(*"ab" * 40), sequence(3)], names=texts("a", "b"))
    for whole in (content, gzip.compress(content)):
        for end in range(12, len(whole), 7):
            with pytest.raises(StatModError, match="damaged"):
                readRDS(io.BytesIO(whole[:end]))


def test_the_format_of_early_workspaces_is_named():
    with pytest.raises(StatModError, match="version=1"):
        load(io.BytesIO(b"RDX1\n" + words(0, 0)))


def test_nesting_up_to_the_limit():
    value = read(words(19, 1) * MAX_DEPTH + integers(7))
    for _ in range(MAX_DEPTH):
        [value] = value
    assert value == 7
    with pytest.raises(StatModError, match="nested too deeply: the limit is 25,000"):
        read(words(19, 1) * 10 * MAX_DEPTH + NULL)


def test_a_long_sequence_is_a_range():
    assert read(sequence(10**8)) == range(1, 10**8 + 1)


def test_a_long_list_is_refused_before_it_is_read_through():
    # The limit would be passed only after 500,000 elements, and the file stops before that.
    content = bz2.compress(HEADER + words(19, 10**6) + doubles(1, 2) * 140_000)
    with pytest.raises(StatModError, match="too large"):
        readRDS(io.BytesIO(content))


def test_scalars_in_a_list():
    absent = -(2**31)
    truths = [vector(10, [words(value)]) for value in (1, absent)]
    scalars = [integers(7), doubles(absent), texts("a"), *truths, integers(absent)]
    *present, no_truth, no_integer = read(vector(19, scalars))
    assert list(map(repr, present)) == ["7", "-2147483648.0", "'a'", "True"]
    assert pd.isna(no_truth).all() and np.isnan(no_integer)


def test_an_s4_object_that_extends_a_table_is_a_table():
    attributes = {"names": texts("a"), "row_names": texts("p", "q"), "class_": texts("Trial")}
    table = read(vector(19, [integers(1, 2)], **attributes, **{".S3Class": texts("data.frame")}))
    assert table.to_dict() == {"a": {"p": 1, "q": 2}}


def test_trusted_lifts_the_limit_of_size(monkeypatch):
    monkeypatch.setattr("pystatmod.files.unpacking.FREE_BYTES", 0)
    content = bz2.compress(HEADER + vector(19, [NULL] * 10_000))
    with pytest.raises(StatModError, match=r"too large.*trusted=True"):
        readRDS(io.BytesIO(content))
    assert readRDS(io.BytesIO(content), trusted=True) == [None] * 10_000


UNDER_A_CAP = """
import pathlib, resource, sys
from pystatmod import StatModError, readRDS, read_csv
held = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + 150 * 2**20,) * 2)
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        print(path.stem, type((read_csv if path.suffix == ".csv" else readRDS)(path)).__name__)
    except StatModError as error:
        print(path.stem, "too large" in str(error) and "damaged" not in str(error))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_small_files_that_ask_for_much_are_refused_under_a_cap_on_memory(tmp_path):
    zeros, nulls = bz2.compress(bytes(2**22)), bz2.compress(NULL * 2**12)
    frame = {"names": texts("a"), "class_": texts("data.frame"), "row_names": texts("p")}
    files = {
        "doubles.rds": bz2.compress(HEADER + words(14, 2**27)) + zeros * 256,
        "list.rds": bz2.compress(HEADER + words(19, 2**24)) + nulls * 2**12,
        "long.rds": bz2.compress(HEADER + words(14, -1, 9, 0)),
        "sequence.rds": HEADER + sequence(2e9),
        "strings.rds": HEADER + compact("deferred_string", words(2) + sequence(1e7) + integers(0)),
        "table.rds": HEADER + vector(19, [sequence(1e9)], **frame),
        "text.csv": zeros * 256,
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    command = [sys.executable, "-c", UNDER_A_CAP, tmp_path]
    printed = subprocess.run(
        command, capture_output=True, text=True, check=True, timeout=120
    ).stdout
    outcomes = dict(line.split() for line in printed.splitlines())
    assert outcomes == {name.partition(".")[0]: "True" for name in files} | {"sequence": "range"}
