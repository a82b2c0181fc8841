import shutil
import textwrap
from pathlib import Path

import pytest

from pystatmod import StatModError
from pystatmod.crosscheck import compare_scripts
from pystatmod.crosscheck.session import r_version

ANALYSES = Path(__file__).parents[3] / "docs" / "reproducing"

R_SCRIPT = """\
rm(list = ls(all.names = TRUE)); source("helper.R")
d <- read.csv("d.csv")
d$change <- c(NA, d$x[-1] - d$x[-5])
s <- sd(d$x)
d$z <- half(d$x)
fit <- glm(y ~ x, Gamma("log"), d)
summary(fit); plot(fit); try(stop("caught"), silent = TRUE)
line.fit <- lm(y ~ x, d)
results <- list(table = anova(line.fit), about = summary(line.fit), fit = line.fit)
counts <- table(d$g); by.size <- tapply(d$y, d$x > 2, length); g <- factor(d$g)
column <- matrix(1:3); pair <- t(c(a.b = 1, c = 2)); model <- y ~ x; family <- poisson()
lambda <- NA; nothing <- NULL; days <- as.Date(d$day); late <- d[d$x > 3, c("x", "y")]
total <- 0
for (i in 1:3) {
  total <- total + i
}
set.seed(1); draws <- rnorm(3); weights <- 1:2; root <- 1i
version <- paste(R.version$major, sub("[.].*", "", R.version$minor), sep = ".")
wider <- data.frame(a = 1); relabelled <- c("4" = 1, "6" = 2); hidden <- function() 1
if (sys.nframe() == 0) quit(save = "no")
never <- 1
"""
PYTHON_SCRIPT = """\
import os, sys, numpy as np, pandas as pd
from pystatmod import *
from helper import half
d = pd.read_csv("d.csv")
d["change"] = d.x[1:] - d.x[:-1]
s = np.std(d.x.to_numpy())
d["z"] = half(d.x)
fit = glm("y ~ x", Gamma, d)
line_fit = lm("y ~ x", d); print(line_fit)
results = {"table": anova(line_fit), "about": summary(line_fit), "fit": line_fit}
counts = factor(d.g).value_counts(); by_size = d.groupby(d.x > 2).size(); g = d.g
column = [1.0, 2, 3]; pair = {"a_b": 1, "c": 2}; model = "y~x"; family = poisson()
lambda_ = np.nan; nothing = None; days = pd.to_datetime(d.day); late = d.loc[d.x > 3, ["x", "y"]]
total = 0
for i in range(3):
    total += i + 1
set_seed(1); draws = rnorm(3); root = 1j; extra = 1
version = os.environ["PYSTATMOD_R_VERSION"]
wider = pd.DataFrame({"a": [1], "b": [2]}); relabelled = pd.Series([1, 2], [4, 8]); hidden = 1
if __name__ == "__main__":
    sys.exit()
never = 1
"""
TABLE = "x,y,g,day\n" + "".join(
    f"{x},{y},{g},2020-01-0{x}\n" for x, y, g in zip("12345", "23587", "aBaBc", strict=True)
)


@pytest.fixture
def scripts(tmp_path):
    def write(r, python=""):
        paths = tmp_path / "a.R", tmp_path / "a.py"
        for path, code in zip(paths, (r, python), strict=True):
            path.write_text(textwrap.dedent(code))
        return paths

    return write


def test_a_users_port_is_held_to_the_r_script(live_r, scripts, tmp_path):
    (tmp_path / "d.csv").write_text(TABLE)
    (tmp_path / "helper.R").write_text("half <- function(x) x / 2")
    (tmp_path / "helper.py").write_text("def half(x): return x / 2")
    report = compare_scripts(*scripts(R_SCRIPT, PYTHON_SCRIPT))
    assert report.exit_status == 1, report
    differing = [(row.name, row.r_line, row.python_line) for row in report.failures]
    assert differing[:3] == [("d", 3, 5), ("s", 4, 6), ("fit", 6, 8)]
    assert [name for name, *_ in differing[3:]] == ["wider", "relabelled", "hidden"], report
    rows = {row.name: row for row in report.rows}
    assert "fit$family$link: 'inverse', R has 'log'" in rows["fit"].detail
    assert (rows["total"].r_line, rows["total"].python_line) == (15, 16)
    assert [row.name for row in report.rows if row.status == "not compared"] == ["half", "root"]
    assert (report.only_r, report.only_python) == (["weights"], ["extra"])
    assert report.r_version == r_version()
    lines = str(report).split("\n")
    assert lines[0] == "First difference: d"
    assert lines[3].endswith('a.py:5: d["change"] = d.x[1:] - d.x[:-1]')
    assert "a.R quit at line 20." in str(report)
    assert not (tmp_path / "Rplots.pdf").exists()


def test_tails_gams_and_pandas_labels_are_held_to_their_own_rules(live_r, scripts):
    live_r("mgcv")
    r = """\
        library(mgcv); d <- na.omit(airquality)
        tails <- 2 * pnorm(-c(1, 12)); lost <- 2 * pnorm(-c(1, 12))
        rounded <- 1 - pnorm(c(1, 7.5))
        thirds <- quantile(d$Wind, 1:2 / 3); quartiles <- quantile(d$Wind, c(0.25, 0.75))
        band <- other_band <- cut(d$Wind, c(0, 7.5, 30)); means <- tapply(d$Temp, band, mean)
        halves <- lapply(split(d$Temp, d$Wind > 9), mean)
        m <- gam(list(Ozone ~ s(Temp, k = 5), ~ 1), family = gammals, data = d)
        V <- vcov(m)
        errors <- sqrt(diag(V))
        spread <- sd(resid(m))
        exact <- 1
        """
    python = """\
        import numpy as np, pandas as pd
        from pystatmod import *
        d = na_omit(data("airquality"))
        tails = 2 * pnorm([-1, -12]); lost = 2 * (1 - pnorm([1, 12])); rounded = pnorm([-1, -7.5])
        thirds = d.Wind.quantile([1 / 3, 2 / 3])
        quartiles = d.Wind.quantile([0.25, 0.75]).set_axis([0.2, 0.8])
        band = pd.cut(d.Wind, [0, 7.5, 30]); other_band = pd.cut(d.Wind, [0, 7.5, 30], right=False)
        means = d.Temp.groupby(band, observed=False).mean()
        halves = {windy: part.mean() for windy, part in d.Temp.groupby(d.Wind > 9)}
        m = gam(["Ozone ~ s(Temp, k=5)", "~ 1"], family=gammals, data=d)
        errors = np.sqrt(np.diag(vcov(m))); spread = resid(m).std(ddof=0); exact = 1 + 1e-7
        """
    report = compare_scripts(*scripts(r, python))
    differing = [row.name for row in report.failures]
    assert differing == ["lost", "quartiles", "other_band", "spread", "exact"], report
    assert len(report.rows) == 14


@pytest.mark.parametrize(
    ("r", "python", "message"),
    [
        ("x <- 1\nf <- function() stop('no luck')\nf()", "x = 1", "a.R failed at line 3: no luck"),
        ("options(error = expression())\nstop('on')\nx <- 1", "x = 1", "a.R failed at line 2: on"),
        ("x <- 1\nquit(status = 3)", "x = 1", "a.R failed at line 2: it ended with status 3"),
        ("x <- (1", "x = 1", "unexpected end of input"),
        ("x <- 1", "x = 1\n1 / 0", "a.py failed at line 2: ZeroDivisionError"),
        ("f <- function() 1", "def f(): pass", "Nothing could be compared"),
    ],
)
def test_a_failed_script_or_no_shared_value_is_no_success(live_r, scripts, r, python, message):
    report = compare_scripts(*scripts(r, python))
    assert (report.ok, report.exit_status) == (False, 2)
    assert message in str(report)


@pytest.mark.parametrize("r_script", sorted(ANALYSES.glob("*.R")), ids=lambda path: path.stem)
def test_the_published_analyses_agree(r_script, request):
    pair = r_script, r_script.with_suffix(".py")
    if request.config.getoption("r_live"):
        packages = {"clotting": "dglm", "gammals": "mgcv"}
        request.getfixturevalue("live_r")(packages.get(r_script.stem, "statmod"))
        report = compare_scripts(*pair)
    else:
        report = compare_scripts(*pair, replay=r_script.with_suffix(".json"))
    assert {row.status for row in report.rows} == {"agrees"}, report
    assert not report.only_r + report.only_python


def test_a_record_of_another_script_is_refused(tmp_path):
    edited = Path(shutil.copy(ANALYSES / "elda.R", tmp_path))
    edited.write_text(edited.read_text().replace("50", "60"))
    with pytest.raises(StatModError, match="recorded from another version of the R code"):
        compare_scripts(edited, ANALYSES / "elda.py", replay=ANALYSES / "elda.json")
