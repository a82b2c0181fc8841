"""Reading text tables and R's saved objects."""

import json

from r_reference.datasets import dataset
from r_reference.saved_files import CONTENT_OF_F, R_PLAIN
from r_reference.suite import EXACT, case


def read(name, text, reader="read_csv", r="", py="", **options):
    """The printout shows what the values alone do not: NaN, and integers against doubles."""
    text = json.dumps(text, ensure_ascii=False)
    case(
        name,
        r=f"d <- {reader.replace('_', '.')}(text = {text}, {r}); print(d); d".replace(", )", ")"),
        py=f"d = {reader}(text={text}, {py}); print_(d); d",
        tolerance=EXACT,
        **options,
    )


TRIAL = "id,pain relief,dose,ok\nA,None,1.5,T\nB,Some,NA,F\nC,None,,TRUE\nD,,3,\n"

read("trial", TRIAL)
read("factors", TRIAL, r="stringsAsFactors = TRUE", py="stringsAsFactors=True")
read("as_is", TRIAL, r="as.is = 'id'", py="as_is=['id']")
read("unchecked_names", TRIAL, r="check.names = FALSE", py="check_names=False")
read("row_names_by_position", TRIAL, r="row.names = 1", py="row_names=0")
read("row_names_by_name", TRIAL, r="row.names = 'id'", py="row_names='id'")
read("row_names_given", TRIAL, r="row.names = letters[1:4]", py="row_names=list('abcd')")
read(
    "column_names",
    TRIAL,
    r="col.names = c('a', 'b c', 'a', 'd')",
    py="col_names=['a', 'b c', 'a', 'd']",
)
read("na_strings", TRIAL, r="na.strings = c('None', 'NA', '')", py="na_strings=['None', 'NA', '']")
read(
    "some_rows", TRIAL, r="header = FALSE, skip = 1, nrows = 2", py="header=False, skip=1, nrows=2"
)
read(
    "classes",
    TRIAL,
    r="colClasses = c('NULL', 'factor', 'character', NA)",
    py="colClasses=['NULL', 'factor', 'character', None]",
)
read(
    "classes_by_name",
    "a,b,c,d\n007,true,100000,1\n08,False,200000,\n",
    r="colClasses = c(a = 'character', b = 'logical', c = 'numeric', d = 'integer')",
    py="colClasses={'a': 'character', 'b': 'logical', 'c': 'numeric', 'd': 'integer'}",
)
read("names", ' a ," b ",NA,,2nd,if,a,größe (cm),_u\n1,2,3,4,5,6,7,8,9\n')
read("words_pandas_would_change", "a,b,c\nNone,true,N/A\nnull,False,n/a\n")
read("numbers", "a,b,c,d,e\n100000,1e5,3000000000,0x1A,Inf\n 200000,2e5,1,+.5,NaN\n")
read("numeric_missing_code", "a,b\n-99.0,-99\n1,2\n", r="na.strings = '-99'", py="na_strings='-99'")
read("quotes", 'a,b\n"x,y","say ""hi"""\n"two\nlines", "p,q"\nit\'s,a"b"c\n"NA",#\n')
read("white_space", 'a,b\n" x ", y \n', r="strip.white = TRUE", py="strip_white=True")
read("blank_lines_kept", "a\n1\n\n2\n", r="blank.lines.skip = FALSE", py="blank_lines_skip=False")
read("short_rows", "a,b,c\n1,x,2\n3\n", r="fill = TRUE", py="fill=True")
read("header_only", "a,b\n")
read("written_by_r", '"","x"\n"1",0.5\n"2",NA\n')
read("implicit_row_names", '"x","y"\n"p",1,2\n"q",3,4\n')
read(
    "implicit_row_names_refused",
    "x y\np 1 2\np 3 4\n",
    "read_table",
    "row.names = NULL",
    "row_names=False",
)
WRITE_CSV2 = '"";"a";"release"\n"1";2,5;"4.2"\n"1.1";3;"4.10"\n'
read("written_by_write_csv2", WRITE_CSV2, "read_csv2")
read("row_names_of_write_csv2", WRITE_CSV2, "read_csv2", "row.names = 1", "row_names=0")
read("cell_error", "1 2\n#N/A 3\n4 5\n", "read_table", warns=("taken for a comment",))
read("split_at_spaces", "city\tn\nNew York\t8\nSan Jose\t1\n", "read_table", warns=("by tabs",))
read("semicolons", "x;y\n1,5;a,b\n-2,25e2;c\n", "read_csv2")
read("tabs", "x\tsite\n1.5\tNew York\n\tRome\n", "read_delim")
read("table", '# note\n 1  \'a b\'\t"p\\"q" # end\n\n2 it\'s ""\n', "read_table")
read("table_finds_header", "x y\np 1 2\nq 3 4\n", "read_table")
read("ragged", "1 2\n3\n", "read_table", fails="did not have 2 elements")
read(
    "repeated_row_names", "a,b\nx,1\nx,2\n", r="row.names = 1", py="row_names=0", fails="duplicate"
)
read(
    "not_numeric",
    "a\nx\n",
    r="colClasses = 'numeric'",
    py="colClasses='numeric'",
    fails="'x' on line 2",
)
read("nothing", "", fails="no lines available")

LIMITS = json.dumps(
    "y,limit,real,none\n3,50000,5e4,\n5,100000,1e5,\n4,,,\n8,100000,100000.0,\n1,50000,50000,\n"
    "9,3000000,3e6,\n7,3000000,3e6,\n"
)
read("integers_with_na", json.loads(LIMITS))
for name, model in {
    "levels": "y ~ factor(limit)",
    "levels_of_doubles": "y ~ factor(real)",
    "levels_given": "y ~ factor(limit, levels = c('100000', '50000'))",
    "levels_excluded": "y ~ factor(limit, exclude = c('100000', NA))",
    "relevel": "y ~ relevel(factor(limit), '100000')",
    "compared": "y ~ I(limit == '100000') + I(limit %in% '3000000')",
    "pasted": "y ~ paste0('L', limit)",
    "as_character": "y ~ as.character(limit)",
    "as_numeric": "y ~ factor(as.numeric(limit))",
    "as_integer": "y ~ factor(as.integer(real))",
    "arithmetic": "y ~ factor(limit * 2)",
    "ifelse": "y ~ factor(ifelse(y > 8, NA, limit))",
    "combined": "y ~ factor(c(limit[-1], 100000L))",
    "interaction": "y ~ interaction(limit, y > 0)",
}.items():
    case(
        f"integers_with_na_{name}",
        f"coef(glm({model}, poisson, read.csv(text = {LIMITS})))",
        f'coef(glm("{model}", poisson, read_csv(text={LIMITS})))',
    )

NAMES = "'a b', 'a.b', '', '.1', '..', 'TRUE', 'a_b', 'é', '1', 'a b', 'a.b.1', '%'"
case("make_names", f"make.names(c({NAMES}))", f"make_names([{NAMES}])")
case(
    "make_names_unique",
    f"make.names(c({NAMES}), TRUE, FALSE)",
    f"make_names([{NAMES}], True, False)",
)


def saved(name, write, r, py, **options):
    """R's ``write`` fills the file ``f``. Its bytes are recorded, and both sides read them."""
    content = f"bytes_of_{name}"
    dataset(content, f"local({{f <- tempfile(); {write}; as.integer(readBin(f, 'raw', 1e5))}})")
    case(
        f"saved_{name}",
        r=f"f <- tempfile(); writeBin(as.raw({content}), f); {r}",
        py=f"import io; f = io.BytesIO(bytes({content}.tolist())); {py}",
        tolerance=EXACT,
        **options,
    )


MIXED = """data.frame(n = c(1L, NA, 3L), x = c(0.1, NA, NaN), ok = c(TRUE, NA, FALSE),
    s = c("NA", NA, "Zürich"), f = factor(c("b", NA, "None"), c("b", "None", "unused")),
    o = ordered(c(2, 10, 2)), i = 1:3)"""
for name, value, arguments in [
    ("table", MIXED, ""),
    ("bzip2", "head(datasets::mtcars, 3)", ", compress = 'bzip2'"),
    ("xz", "datasets::esoph[c(3, 50), ]", ", compress = 'xz'"),
    ("old_format", MIXED, ", version = 2"),
    ("ascii", "head(datasets::cars, 3)", ", ascii = TRUE"),
    ("latin1", "c(iconv('Genève', 'UTF-8', 'latin1'), 'a')", ""),
    ("matrix", "as.matrix(head(datasets::longley, 2))", ""),
    (
        "list",
        "list(a = c(u = 1.5, v = 2), b = list(1:3, 'x'), m = diag(2), f = gl(2, 1), z = NULL)",
        "",
    ),
]:
    saved(
        name,
        f"saveRDS({value}, f{arguments})",
        "x <- readRDS(f); print(x); x",
        "x = readRDS(f); print_(x); x",
    )
saved(
    "dates",
    """saveRDS(data.frame(day = as.Date(c("2024-02-29", NA)),
        time = as.POSIXct("2024-07-01 12:30:00", "Europe/Paris")), f)""",
    "x <- readRDS(f); print(x['day']); format(x$time, '%H:%M %z')",
    "x = readRDS(f); print_(x[['day']]); x.time.dt.strftime('%H:%M %z').tolist()",
)
saved(
    "matrix_column",
    "x <- data.frame(a = 1:2); x$m <- cbind(u = 3:4, v = 5:6); x$k <- diag(2); saveRDS(x, f)",
    "print(readRDS(f)); NULL",
    "print_(readRDS(f))",
)
saved(
    "code",
    "saveRDS(list(n = 2, call = quote(f(x)), where = globalenv()), f)",
    "readRDS(f)$n",
    "readRDS(f).n",
    warns=("x$call, x$where",),
)
saved(
    "contrasts",
    "saveRDS(C(gl(3, 1), contr.sum), f)",
    "readRDS(f)",
    "readRDS(f)",
    warns=("contrasts of its own",),
)
saved(
    "workspace",
    "my.data <- head(datasets::PlantGrowth, 2); n <- 5L; save(my.data, n, file = f)",
    "mget(load(f))",
    "load(f)",
)
saved(
    "workspace_into_variables",
    "my.n <- 5L; save(my.n, file = f)",
    "load(f); my.n",
    "load(f, globals()); my_n",
)


def read_back(name, value, arguments="", **options):
    """R saves ``value``, and both sides give what they read in the same plain form."""
    content = f"file_of_{name}"
    write = f"f <- tempfile(); saveRDS({value}, f{arguments})"
    dataset(content, f"local({{{write}; {CONTENT_OF_F}}})")
    case(
        f"read_back_{name}",
        r=f"invisible({content}){R_PLAIN}{write}; plain(readRDS(f))",
        py=f"from r_reference.saved_files import opened, plain; plain(readRDS(opened({content})))",
        tolerance=EXACT,
        **options,
    )


read_back(
    "deferred_strings",
    """list(as.factor(c(50000L, 100000L)), as.character(3000000L),
    as.character(c(1e5, 0.1, NA, NaN)),
    local({old <- options(scipen = 9); on.exit(options(old)); as.character(c(1e5, 1e-7, 1e20))}),
    setNames(1:2, c(100000L, 200000L)), sort(c(3, 1, 2)), 5:1, 2^31 + 0:2, as.numeric(1:3))""",
)
read_back(
    "arrays",
    """list(structure(factor(c("a", "b", NA, "a")), dim = c(2, 2)), Titanic[, , , 1] + 0,
    structure(as.Date("2024-01-01") + 0:5, dim = 2:3, dimnames = list(c("u", "v"), NULL)),
    matrix(list(1, "a", NULL, 2:3), 2), matrix(c(TRUE, NA), 2, 2), matrix(as.raw(1:4), 2))""",
)
read_back("raw_and_complex", "list(as.raw(c(0, 255)), c(1i, -2.5), pairlist(a = 1, b = 'x'))")
read_back(
    "distant_dates",
    """list(as.Date(c("9999-12-31", "0001-01-01", NA)), as.POSIXct("9999-12-31 23:59:59", "UTC"),
    as.POSIXct("1066-10-14 09:00:00.5", "UTC"), as.POSIXct("9999-06-01 12:00", "Asia/Tokyo"))""",
)
read_back(
    "fixed_zones",
    """lapply(c("GMT+2", "UTC+3", "UTC-05:30", "EST5EDT", "Etc/GMT+2", "<-03>3"),
    .POSIXct, xx = 1.7e9)""",
)
read_back(
    "clock_times",
    """local({
    x <- data.frame(column1 = 1:4)
    x$column2 <- as.POSIXlt(.POSIXct(c(1698539400, 1698543000, NA, 0), "Europe/Paris"))
    x$column3 <- strptime(c("2024-01-31", "2024-02-29", "", "1900-01-01"), "%F", "UTC")
    x$column3$mday <- x$column3$mday + 1L
    x})""",
)
read_back(
    "no_counterpart",
    """list(1, compiler::cmpfun(eval(quote(function(x) for (i in x) print(i + 1)), baseenv())), sum,
    `if`, quote(a), as.formula("y ~ x", emptyenv()), asNamespace("stats"), emptyenv(), baseenv(),
    expression(a + 1), methods::new("externalptr"), methods::getClass("NULL"),
    compiler::compile(quote(a)), eval(quote((function(...) environment())(1, a = 2)), baseenv()),
    local({e <- new.env(parent = emptyenv()); e$self <- e; delayedAssign("p", stop(), e, e); e}),
    "last")""",
    warns=("read as None",),
)

SPSS = """local({
    set.seed(3); x <- round(runif(30, 1, 5)); y <- round(0.25 * x + rnorm(30), 2)
    x[c(4, 9)] <- -99; x[20] <- 98; x[25] <- 97
    data.frame(y = y,
        x = haven::labelled_spss(x, c(Refused = -99, Low = 1, High = 5, Never = 7, Unsure = 98),
            na_values = -99, na_range = c(90, Inf)),
        sex = haven::labelled(rep(2:1, 15), c(woman = 2L, man = 1L)),
        code = haven::labelled_spss(rep(c("b", "a", "?"), 10), c(Bern = "b"), na_values = "?"),
        stata = haven::labelled(rep(c(1, haven::tagged_na("a"), NA), 10),
            c(yes = 1, absent = haven::tagged_na("a"))))})"""
for name, r, py in [
    ("missing_codes", "coef(lm(y ~ x, d))", 'coef(lm("y ~ x", d))'),
    ("missing_text", "is.na(d$code)", "d.code.isna().to_numpy()"),
    ("labels", "as_factor(d$x)", "as_factor(d.x)"),
    ("labels_after_filtering", "as_factor(d$x[d$y > 1])", "as_factor(d[d.y > 1].x)"),
    ("whole_table", "as_factor(d)[c('y', 'sex')]", "as_factor(d)[['y', 'sex']]"),
    ("stata_labels", "as_factor(d$stata)", "as_factor(d.stata)"),
    (
        "labels_in_formula",
        "coef(lm(y ~ as_factor(sex) + x, d))",
        'coef(lm("y ~ as_factor(sex) + x", d))',
    ),
]:
    dataset("file_from_haven", f"local({{f <- tempfile(); saveRDS({SPSS}, f); {CONTENT_OF_F}}})")
    case(
        f"haven_{name}",
        r=f"invisible(file_from_haven); d <- {SPSS}; {r}",
        py=f"from r_reference.saved_files import opened\n"
        f"d = readRDS(opened(file_from_haven))\n{py}",
        packages=("haven",),
    )
