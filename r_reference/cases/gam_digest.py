"""The parts of a gam that do not depend on the signs of basis vectors, in R and in Python."""

import numpy as np

from pystatmod import AIC, predict, summary
from pystatmod.crosscheck.report import Tolerance
from pystatmod.mgcv.r_versions import CURRENT_GAMMALS_R
from r_reference.calls import Code, both, call, named

SHOWN_ROWS = 40
MISCOMPUTED = "mgcv miscomputes the degrees of freedom"

R_PRELUDE = f"""{CURRENT_GAMMALS_R}
digest <- function(b) {{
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
ESTIMATED = Tolerance(rtol=1e-3, floor=0.1)
ESTIMATED_PARTS = {
    "score": Tolerance(rtol=1e-6),
    "edf": Tolerance(rtol=0, atol=0.01),
    "tests$df": Tolerance(rtol=0, atol=0.01),
    "tests$statistic": Tolerance(rtol=1e-3, atol=0.01),
    "tests$p": Tolerance(rtol=0, atol=0.01),
    "aic": Tolerance(rtol=0, atol=0.02),
}
FIXED = Tolerance(rtol=1e-6, floor=0.1)
FIXED_PARTS = {"tests$p": Tolerance(rtol=1e-6, atol=1e-6)}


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


def calls(mean, scale, family="gammals", data="d", r_options="", py_options=""):
    """A call of gam. The family is in Python's spelling."""
    links = Code(family.replace("[", "list(").replace("]", ")"), family)
    formulas = both(f"list({mean}, {scale})")
    return call("gam", formulas, named(family=links, data=data), Code(r_options, py_options))
