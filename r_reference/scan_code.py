"""The loop that an R user writes for a scan, beside the call of ``dglm_scan``."""

_TABLES = """
ok <- !sapply(rows, is.null)
frame_of <- function(get) {
  values <- lapply(rows[ok], get)
  heads <- names(values[[which.max(lengths(values))]])
  heads <- union(heads, unlist(lapply(values, names)))
  table <- matrix(NA_real_, length(rows), length(heads), dimnames = list(names(rows), heads))
  for (name in names(values)) table[name, names(values[[name]])] <- values[[name]]
  as.data.frame(table)
}
wald <- function(part, k) frame_of(function(row) {
  s <- row[[part]]
  values <- ifelse(s$aliased, NA_real_, 0)
  values[rownames(s$coefficients)] <- s$coefficients[, k]
  values
})
each <- function(part, none) sapply(rows, function(row) if (is.null(row)) none else row[[part]])
out <- list(
  coefficients = wald("mean", 1), se = wald("mean", 2), p_value = wald("mean", 4),
  dispersion_coefficients = wald("dispersion", 1), dispersion_se = wald("dispersion", 2),
  dispersion_p_value = wald("dispersion", 4),
  m2loglik = each("m2loglik", NA_real_), iter = each("iter", 0L), nobs = nobs
)
"""
_LIKELIHOOD_RATIOS = """
out$lrt_chisq <- frame_of(function(row) ifelse(row$df > 0, row$chisq, NA))
out$lrt_df <- frame_of(function(row) row$df)
out$lrt_p_value <- frame_of(function(row)
  ifelse(row$df > 0, pchisq(row$chisq, row$df, lower.tail = FALSE), NA))
"""
# R has no such component, and a scan prints as a short overview instead of as a list.
NOT_IN_R = ("status", "(printed)")


def null_models(formula, dformula, nulls):
    """The two formulas of the null model of each likelihood-ratio test."""
    if not nulls:
        return {}
    return {"mean": (nulls[0], dformula), "dispersion": (formula, nulls[1]), "both": nulls}


def r_loop(data, columns, formula, dformula, arguments="", nulls=None, subset="TRUE"):
    """R code that fits each column of the data frame ``columns`` as ``v``.

    Incomplete rows are dropped first, since R's dglm drops them from each formula on its own.
    ``nulls`` are the two formulas without ``v``, for the likelihood-ratio tests. ``subset`` repeats
    any that is among the arguments, to count the rows of a fit that fails.
    """

    def call(mean, dispersion):
        return f"dglm({mean}, {dispersion}, data = one{', ' * bool(arguments)}{arguments})"

    tests = ""
    if nulls:
        pairs = null_models(formula, dformula, nulls)
        fits = ", ".join(f"{name} = {call(*pair)}" for name, pair in pairs.items())
        tests = (
            f"  nulls <- list({fits})\n"
            "  rank <- function(f) f$rank + f$dispersion.fit$rank\n"
            "  rows[[j]]$chisq <- sapply(nulls, function(f) f$m2loglik) - fit$m2loglik\n"
            "  rows[[j]]$df <- rank(fit) - sapply(nulls, rank)\n"
        )
    return f"""
columns <- {columns}
rows <- lapply(columns, function(column) NULL)
nobs <- integer()
for (j in names(columns)) {{
  one <- cbind({data}, v = columns[[j]])
  one <- one[complete.cases(one[c(all.vars({formula}), all.vars({dformula}))]), ]
  nobs[j] <- sum(rep_len(with(one, {subset}), nrow(one)))
  fit <- try({call(formula, dformula)}, silent = TRUE)
  if (inherits(fit, "try-error")) next
  s <- summary(fit)
  nobs[j] <- length(fit$y)
  rows[[j]] <- list(
    mean = s, dispersion = s$dispersion.summary, m2loglik = fit$m2loglik, iter = fit$iter
  )
{tests}}}{_TABLES}{_LIKELIHOOD_RATIOS if nulls else ""}out"""


def python_call(data, columns, formula, dformula, arguments="", nulls=None):
    given = [arguments] * bool(arguments) + ["lrt=True"] * bool(nulls)
    return (
        f"dglm_scan({formula!r}, {dformula!r}, data={data}, "
        + ", ".join([*given, f"over={{'v': {columns}}}"])
        + ")"
    )
