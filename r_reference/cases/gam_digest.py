"""The parts of a gam that do not depend on the signs of its basis, and cases built on them."""

import numpy as np

from pystatmod import AIC, predict, summary
from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import Code, both, call, named
from r_reference.suite import case

REFERENCE_MGCV, LATER_MGCV = "1.8-41", "1.9-3"
SHOWN_ROWS = 40
# The value of these cases is a plain list, whose printout says nothing.
LIST = ("(printed)",)
MISCOMPUTED = "mgcv miscomputes the degrees of freedom"

R_PRELUDE = f"""digest <- function(b) {{
  # Each side's iteration stalls in its own way. What that does to the result is compared.
  withCallingHandlers(b, warning = function(w)
    if (grepl("step fail|teration limit", conditionMessage(w))) invokeRestart("muffleWarning"))
  if (any(b$outer.info$conv != "full convergence")) return("no convergence")
  s <- summary(b)
  rows <- seq_len(min({SHOWN_ROWS}, length(b$y)))
  b$na.action <- NULL
  column <- function(table, j) if (!is.null(table)) setNames(table[, j], rownames(table))
  list(score = unname(b$gcv.ubre), rank = b$rank, penalties = as.character(names(b$sp)),
       edf = column(s$s.table, 1), fitted = b$fitted.values[rows, ],
       se = unname(predict(b, se.fit = TRUE)$se.fit[rows, ]),
       estimates = column(s$p.table, 1), errors = column(s$p.table, 2),
       deviances = c(b$deviance, b$null.deviance), aic = AIC(b),
       tests = list(terms = column(s$pTerms.table, 2), df = column(s$s.table, 2),
                    statistic = column(s$s.table, 3), p = column(s$s.table, 4)))
}}
"""
PY_PRELUDE = "from r_reference.cases.gam_digest import digest\n"

# Errors are measured against the largest value of a column where single values can be near zero.
CLOSE = Tolerance(rtol=1e-7, floor=0.1)
CLOSE_PARTS = {"score": Tolerance(rtol=1e-8), "tests$p": Tolerance(rtol=1e-7, atol=1e-7)}
STOPS_EARLY = "mgcv's inner iteration stops at a relative gradient of 1e-7, and ours goes on"


def digest(fit):
    if fit.outer_info and fit.outer_info.conv != "full convergence":
        return "no convergence"
    report = summary(fit)

    def column(table, position):
        return None if table is None else table.iloc[:, position]

    errors = predict(fit, se_fit=True).se_fit.dropna()
    return {
        "score": fit.gcv_ubre,
        "rank": fit.rank,
        "penalties": np.array(fit.sp.index, dtype=object),
        "edf": column(report.s_table, 0),
        "fitted": fit.fitted_values.to_numpy()[:SHOWN_ROWS],
        "se": errors.to_numpy()[:SHOWN_ROWS],
        "estimates": column(report.p_table, 0),
        "errors": column(report.p_table, 1),
        "deviances": np.array([fit.deviance, fit.null_deviance]),
        "aic": AIC(fit),
        "tests": {
            "terms": column(report.pTerms_table, 1),
            "df": column(report.s_table, 1),
            "statistic": column(report.s_table, 2),
            "p": column(report.s_table, 3),
        },
    }


def calls(
    mean, scale, family="gammals", data="d", r_options="", py_options="", mgcv=REFERENCE_MGCV
):
    """A call of gam, as in one release of mgcv. The family is in Python's spelling."""
    links = Code(family.replace("[", "list(").replace("]", ")"), family)
    formulas = both(f"list({mean}, {scale})")
    options = Code(r_options, py_options), Code("", f"mgcv_version={mgcv!r}" if mgcv else "")
    return call("gam", formulas, named(family=links, data=data), *options)


def gam_case(name, r, py, mgcv=REFERENCE_MGCV, **options):
    """A golden case that only one release of mgcv can record."""
    defaults = {"tolerance": CLOSE, "tolerances": CLOSE_PARTS, "ignore": LIST}
    case(name, r, py, releases={"mgcv": mgcv}, **defaults | options)


def model(name, mean, scale="~ 1", family="gammals", data="wavy", r="", py="", **options):
    r_call, py_call = calls(mean, scale, family, data, r, py, options.get("mgcv", REFERENCE_MGCV))
    r_code, py_code = f"{R_PRELUDE}digest({r_call})", f"{PY_PRELUDE}digest({py_call})"
    gam_case(name, r_code, py_code, may_warn=[MISCOMPUTED], **options)


def looser(rtol, reason, score=1e-8):
    """The options of a case that holds to less than ``CLOSE``."""
    parts = {
        "score": Tolerance(score, reason=reason),
        "tests$p": Tolerance(rtol, rtol, reason=reason),
    }
    return {"tolerance": Tolerance(rtol, floor=0.1, reason=reason), "tolerances": parts}
