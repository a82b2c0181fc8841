"""Random well-formed text tables, read by both sides."""

from pystatmod.formulas.syntax.spelling import r_name
from r_reference.suite import Case, Tolerance

CASES = 600

NAMES = ["x", "x", "dose (mg)", "2nd", "a.b", "a_b", "if", "NA", "größe", "_u", ".5x", "x.1", "a-b"]
WORDS = ["None", "null", "N/A", "a b", " pad ", "é", 'say "hi"', "x,y", "p;q", "it's", "#", "nan!"]
ODD_NUMBERS = ["1e3", "1E-2", "Inf", "-inf", "NaN", "0x1A", "+3", "007", "5.", ".5", "3000000000"]
READERS = {
    "read_csv": (",", "."),
    "read_csv2": (";", ","),
    "read_delim": ("\t", "."),
    "read_table": (" ", "."),
}
OPTIONS = [
    ("", ""),
    (", stringsAsFactors=TRUE", ", stringsAsFactors=True"),
    (", check.names=FALSE, nrows=2", ", check_names=False, nrows=2"),
    (", na.strings=c('NA', '3', 'None')", ", na_strings=['NA', '3', 'None']"),
    (", strip.white=TRUE", ", strip_white=True"),
    (", colClasses='character'", ", colClasses='character'"),
]
LAST_BIT = Tolerance(
    rtol=2.3e-16, floor=0.0, reason="R's reader rounds twice; ours rounds correctly"
)


def column(rng, n, dec):
    kind = rng.integers(6)
    if kind == 0:
        cells = rng.choice(WORDS, n).tolist()
    elif kind == 1:
        cells = rng.choice(
            ["T", "F", "TRUE", "FALSE", "true", "False"][: rng.choice([4, 6])], n
        ).tolist()
    elif kind == 2:
        cells = [str(value) for value in rng.integers(-5, 20, n)]
    elif kind == 3:
        cells = [text.replace(".", dec) for text in rng.choice(ODD_NUMBERS, n).tolist()]
    else:
        sizes = rng.normal(size=n) * 10.0 ** rng.integers(-8, 8, n)
        cells = [f"{value:.{rng.integers(1, 18)}g}".replace(".", dec) for value in sizes]
    return [str(rng.choice(["NA", ""])) if rng.random() < 0.1 else cell for cell in cells]


def written(rng, cell, sep):
    must_quote = any(mark in cell for mark in f"{sep}\"'#") or (sep == " " and not cell)
    if must_quote or rng.random() < 0.1:
        return '"' + cell.replace('"', '\\"' if sep == " " else '""') + '"'
    return cell


def generate(rng):
    reader = str(rng.choice(list(READERS)))
    sep, dec = READERS[reader]
    n, width = rng.integers(1, 9), rng.integers(2, 6)
    names = rng.choice(NAMES, width, replace=False).tolist()
    columns = [[f"r{i}" for i in range(n)], *(column(rng, n, dec) for _ in range(width - 1))]
    rows = [
        [written(rng, cell, sep) for cell in row] for row in [names, *zip(*columns, strict=True)]
    ]
    if rng.random() < 0.2:
        rows = [rows[0][1:], *([f'"r{i}"', *row[1:]] for i, row in enumerate(rows[1:]))]
    text = "".join(sep.join(row) + "\n" * rng.choice([1, 1, 1, 2]) for row in rows)
    r, py = OPTIONS[rng.integers(len(OPTIONS))]
    return Case(
        reader,
        f"d <- {r_name(reader)}(text=text, header=TRUE{r}); print(d); "
        "setNames(d, make.unique(names(d)))",
        f"d = {reader}(text=text, header=True{py}); print_(d)\n"
        "from pystatmod.rbase.values.make_names import make_unique\n"
        "d.set_axis(make_unique(list(d.columns)), axis=1)",
        variables={"text": text},
        tolerance=LAST_BIT,
        may_warn=("only in the spaces around it", "spaces beside its separators", "row of totals"),
    )
