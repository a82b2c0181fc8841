"""Files as people save them, and those that R would misread. Golden cases cover R's rules."""

import bz2
import gzip
import io
import lzma

import pandas as pd
import pytest

from pystatmod import DataWarning, StatModError, load, read_csv, read_csv2, read_table, readRDS

CLEAN = 'site,dose,n\nZürich,1.5,3\n"Bern, BE",2.25,4\nGenève,-1,5\n'
SAVED_AS = {
    "utf8": CLEAN.encode(),
    "utf8_mark": CLEAN.encode("utf-8-sig"),
    "utf16_mark": CLEAN.encode("utf-16"),
    "utf16_little": CLEAN.encode("utf-16-le"),
    "utf16_big": CLEAN.encode("utf-16-be"),
    "utf32": CLEAN.encode("utf-32"),
    "windows_lines": CLEAN.replace("\n", "\r\n").encode(),
    "doubled_returns": CLEAN.replace("\n", "\r\r\n").encode(),
    "old_mac_lines": CLEAN.replace("\n", "\r").encode(),
    "no_last_newline": CLEAN.rstrip().encode(),
    "dos_end": CLEAN.encode() + b"\x1a",
    "blank_rows": ("\n" + CLEAN.replace("\n", "\n  \n,,\n")).encode(),
    "declared_separator": ("sep=,\n" + CLEAN).encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


def assert_clean(table):
    expected = {"site": ["Zürich", "Bern, BE", "Genève"], "dose": [1.5, 2.25, -1], "n": [3, 4, 5]}
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected, index=range(1, 4)))


@pytest.mark.parametrize("form", SAVED_AS)
def test_however_it_was_saved(form, tmp_path):
    path = tmp_path / "trial.csv"
    path.write_bytes(SAVED_AS[form])
    assert_clean(read_csv(path))


def test_a_windows_code_page_is_read_with_a_warning_until_it_is_named():
    content = CLEAN.encode("cp1252")
    with pytest.warns(DataWarning, match="line 2 .*Zürich.*fileEncoding"):
        assert_clean(read_csv(io.BytesIO(content)))
    assert_clean(read_csv(io.BytesIO(content), fileEncoding="cp1252"))


@pytest.mark.parametrize(
    ("text", "message", "mend"),
    [
        ("x;y\n1;2\n3;4", 'semicolons.*sep=";"', {"sep": ";"}),
        ("x;y\n1,5;2\n3,5;4", "semicolons.*read_csv2", {"sep": ";", "dec": ","}),
        ('"x";"y"\n"a";1,5;2\n"b";3;4', "semicolons", {"sep": ";", "dec": ","}),
        ("Trial\nx;y\n1;2\n3;4", "semicolons", {"sep": ";", "skip": 1}),
        ("x\ty\n1\t2\n3\t4", "tabs", {"sep": "\t"}),
        ("x y\n1 2\n3 4", "spaces", {"sep": ""}),
        ('x,y\n"1,5",2\n3,4', "'1,5' on line 2.*dec=\",\"", {"dec": ","}),
        ("Trial 7\nx,y\n1,2\n3,4", "title.*skip=1", {"skip": 1}),
        ("Trial 7\ny,z\n2,a\n4,b", "title.*skip=1", {"skip": 1}),
        ("Trial 7,\n,\nx,y\n1,2\n3,4", "title.*skip=2", {"skip": 2}),
        ("Trial 7\nby us\n\nx,y,z\n1,2,3\n3,4,5", "title.*skip=3", {"skip": 3}),
        (
            'z,y\n5" nail,2\n6" nail,4',
            "quote on line 2 pairs with a quote in another",
            {"quote": ""},
        ),
        ('z,y\na,2\n"b,4', "quote on line 3 is never closed", {"quote": ""}),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_mends_it(text, message, mend):
    with pytest.raises(StatModError, match=message):
        read_csv(text=text)
    assert read_csv(text=text, **mend)["y"].tolist() == [2, 4]


@pytest.mark.parametrize(
    ("text", "message", "mend"),
    [
        ("x\n1\n.\n3", r"'\.' on line 3.*na_strings", {"na_strings": "."}),
        ("x\n5%\n7%", "'5%' on line 2.*plain numbers", {"colClasses": "character"}),
        ("x\na\na ", "'a ' on line 3.*strip_white", {"strip_white": True}),
        ("x,y\n1, 2\n1, NA\n1, 3", "' NA' on line 3.*strip_white", {"strip_white": True}),
        ("x,y\n1,2\n3", "line 3 did not have 2 elements", {"fill": True}),
        ("1,2\n3,4", "header=False", {"header": False}),
        ("x\n1,5\n2,5", "row names.*decimal comma", {"row_names": 0}),
        ("Sites\ntown,river\nBern,Aare", "row names.*title", {"skip": 1}),
        ("x,y\n1,2,\n3,4,", "ends with a separator", {"row_names": 0}),
        ("g,y\na,2\nb,4\nTotal,6", r"line 4 .* totals \('Total 6'\).*nrows=2", {"nrows": 2}),
        ("g,y\na,2\nb,4\nc,1\nMean:,2.33\nNote,", "line 5 .* totals.*nrows=3", {"nrows": 3}),
        ("id,y\n1,2.5\n2,4\n,6.5", "line 4 .* totals", {"nrows": 3}),
        ("g,x,y\na,1,2\nb,2,4\nc,5,1\nd,1,1\nYhteensä,9,8", "totals", {"nrows": 4}),
        ("y, g\n1, a\n2, b", "'g' has spaces.*' a' on line 2.*strip_white", {"strip_white": True}),
        ('y, g\n1, "a"\n2, "b"', "spaces beside its separators", {"strip_white": True}),
        ("y, ok\n1, TRUE\n2, FALSE", "spaces beside its separators", {"strip_white": True}),
        ("x,y,\n1,2,\n3,4,", "ends with a separator.*'X'", {"colClasses": {"X": "NULL"}}),
        ("x,y,\n1,2\n3,4", "header ends with a separator", {"fill": True}),
        ("id\n12345678901234567891\n2", "too long to be held", {"colClasses": "character"}),
    ],
)
def test_a_suspect_file_warns_until_the_argument_is_given(text, message, mend):
    with pytest.warns(DataWarning, match=message):
        read_csv(text=text)
    read_csv(text=text, **mend)


@pytest.mark.parametrize("cell", ["#N/A", "#DIV/0!", "#VALUE!", "#NAME?", "#NV", "#¡REF!"])
def test_a_spreadsheet_error_is_not_lost_in_silence(cell):
    text = f"x y\n1 2\n{cell} 3\n# a note\n4 5"
    with pytest.warns(DataWarning, match='on line 3 was taken for a comment.*comment_char=""'):
        assert len(read_table(text=text, header=True)) == 2
    kept = read_table(
        text=text.replace("# a note", ""), header=True, comment_char="", na_strings=cell
    )
    assert kept["y"].tolist() == [2, 3, 5]


def test_a_comment_that_cuts_a_field_is_questioned():
    with pytest.warns(DataWarning, match="'#3' on line 1.*rest of that row"):
        read_table(text="1 lot#3\n2 lot#4")


def test_tabs_are_named_as_the_cause_of_uneven_rows():
    with pytest.raises(StatModError, match=r"tabs, but 'New York' on line 3.*read_delim"):
        read_table(text="city\tn\nRome\t3\nNew York\t8\nBern\t1", header=True)


@pytest.mark.parametrize("header", [None, True])
@pytest.mark.parametrize(
    "title",
    ["Results", "Trial results", "Trial 7", "a b c d", "Results of the 2020 trial", "A b\nc"],
)
@pytest.mark.parametrize("table", ["g x y\na 1 2\nb NA 4", "x y\na 1 2\nb NA 4"])
def test_a_title_of_any_length_is_named(title, table, header):
    skip = title.count("\n") + 1
    with pytest.raises(StatModError, match=f"looks like a title.*skip={skip}"):
        read_table(text=f"{title}\n{table}", header=header)
    assert read_table(text=f"{title}\n{table}", header=True, skip=skip)["y"].tolist() == [2, 4]


@pytest.mark.parametrize(
    "text",
    [
        "x y\n1 2\n2 4\n3 6",
        "#NOTE: from 2020\nx y\n#1 2\n3 4 # checked",
        "x y\tz\n1 2\t3\n4 5\t6",
        'city\tn\n"New York"\t8\nRome\t3',
        "sex n\nMale 1\nTotal 1\nMale 2\nTotal 2",
        "g y\nr1 a NA\nr2 b 2",
    ],
)
def test_sound_tables_draw_no_warning(text):
    assert len(read_table(text=text, header=True))


def test_a_separator_at_the_end_of_each_row_does_not_shift_the_columns():
    with pytest.warns(DataWarning):
        assert read_csv(text="x,y\n1,2,\n3,4,").to_dict("list") == {"x": [1, 3], "y": [2, 4]}


def test_row_names_copied_from_an_r_script_are_questioned():
    with pytest.warns(DataWarning, match="second column.*row_names=0"):
        read_csv(text="id,x\na,5\nb,6", row_names=1)


def test_numbers_are_rounded_correctly():
    numbers = [0.1 + 0.2, 1 / 3, 2.2250738585072014e-308, 123456.78901234567]
    assert read_csv(text="\n".join(["x", *map(repr, numbers)]))["x"].tolist() == numbers


def test_without_a_header_a_sparse_first_row_is_data():
    assert read_csv(text="a,,\nx,y,z\nu,v,w", header=False).shape == (3, 3)


def test_dates_on_request():
    days = read_csv(text="n,day\n1,2024-2-29\n2,", colClasses={"day": "Date"})["day"]
    assert days.tolist() == [pd.Timestamp(2024, 2, 29), pd.NaT]


def test_rows_past_nrows_are_not_judged():
    assert read_csv(text="x,y\n1,2\n3,4\nTotal,6,of,2", nrows=2).shape == (2, 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: read_csv(text='x,y\n"a\nb",2\n' + "1,2\n" * 6 + "1,2,3"), "line 10 has 3 fields"),
        (lambda: read_csv(text="x,y\n1,2\n3,4,"), "line 3 ends with a separator"),
        (lambda: read_csv2(text="x;y\n1.5;2"), 'pass dec="."'),
        (lambda: read_table(text="x,y\n1,2"), "commas: use read_csv"),
        (lambda: read_csv("no such file.csv"), "cannot open file 'no such file.csv'"),
        (lambda: read_csv(), "either file or text"),
        (lambda: read_csv(5), "path or an open file"),
        (lambda: read_csv(text=CLEAN, sep=", "), "sep must be a single character"),
        (lambda: read_csv(text=CLEAN, row_names="id"), "the columns are site, dose, n"),
        (lambda: read_csv(text=CLEAN, colClasses="float"), "colClasses should be one of"),
        (lambda: read_csv(text="d\n2023-02-30", colClasses="Date"), "'2023-02-30' on line 2"),
        (lambda: read_csv(io.BytesIO(b"x\n1"), fileEncoding="runes"), "no known encoding"),
        (lambda: read_csv(io.BytesIO(b"PK\x03\x04")), "Excel"),
        (lambda: read_csv(io.BytesIO(b"x,y\n1,\0002\n")), "control characters"),
        (lambda: read_csv(io.BytesIO(SAVED_AS["gzip"][:-9])), "damaged"),
        (lambda: readRDS(io.BytesIO(b"RDX3\nX\n")), "read it with load"),
        (lambda: load(io.BytesIO(b"X\n\0\0\0\3")), "read it with readRDS"),
        (lambda: readRDS(io.BytesIO(b"X\n\0\0\0\3")), "damaged"),
        (lambda: readRDS(io.BytesIO(CLEAN.encode())), "unknown input format"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(StatModError, match=message):
        call()
