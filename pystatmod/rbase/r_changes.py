"""Everything that we do differently after R 4.2. The table of docs/r-versions.md mirrors this."""

import re
from enum import Enum

from pystatmod.rbase.r_version import R_VERSIONS, selected_r_version

_INFLUENCE = r"rstandard|rstudent|dfbetas?|dffits|covratio|influence"


class Change(Enum):
    """A change in R: the version that made it, what it is, and a pattern of R code that shows it.

    A change to printed text or plots alone has no pattern.
    """

    SUMMARY_HIDES_RESIDUALS = (
        "4.3",
        "A glm's `summary` prints no deviance residuals, unless `show_residuals=True`.",
    )
    LM_OFFSET_EXPLAINS_NOTHING = (
        "4.3",
        "The R-squared and F statistic of an lm no longer count its offset as explained.",
        r"(?s:summary\b.*\boffset|offset\b.*\bsummary|r\.squared|fstatistic)",
    )
    FAMILY_HAS_DISPERSION = (
        "4.3",
        "The families of stats have a `dispersion`, 1 or `nan`, and setting it fixes the "
        "dispersion. `logLik` counts that of a quasi family in `df`.",
        r"family\$dispersion|quasi\w*(?s:.*)(logLik|AIC|BIC)|(logLik|AIC|BIC)(?s:.*)quasi\w*",
    )
    ANOVA_FIXES_UNDECLARED_DISPERSION = (
        "4.3",
        "The F test of one glm takes the dispersion as known if the family has no `dispersion`, "
        "as `tweedie` has not. R 4.4 undoes this.",
        r"anova(?=(?s:.*)[\"']F[\"'])",
    )
    SIGMA_IS_ROOT_DISPERSION = (
        "4.3",
        "`sigma` of a glm is the root of its dispersion, not of its mean deviance.",
        r"sigma",
    )
    PREDICT_TESTS_ESTIMABILITY = (
        "4.3",
        "With aliased coefficients, `predict` warns only of rows that cannot be estimated, and "
        'lists them in `attrs["non-estim"]`.',
    )
    KNOTS_LEAVE_BOUNDARY = (
        "4.3",
        "`ns` and `bs` move knots that fall on a boundary knot inwards, with a warning.",
        r"ns|bs",
    )
    CONTRASTS_GET_LEVELS = (
        "4.3",
        "A contrast function is given the levels, not their number, so it names columns by them.",
        r"contr\.\w+|C(?=\()",
    )
    HALF_NORMAL_PANEL = (
        "4.3",
        "The Q-Q panel of a glm is half-normal, of deviance residuals. Some titles change.",
    )
    TIMES_SPELT_SINGLY = (
        "4.3",
        "As text or levels, a time drops midnight and keeps fractions of a second.",
        r"as\.POSIXct",
    )
    EMPTY_FACTOR_TEXT = "4.3", "An empty factor prints as `factor()`."
    GAM_CONTROL_IS_SHORTER = "4.3", "`gam_control` has no `outerPIsteps`.", r"gam\.control"
    ANOVA_TESTS_BY_DEFAULT = (
        "4.4",
        "`anova` of glms tests by default: by F if the family's `dispersion` is `nan`, else by "
        'chi-square. With `dispersion=` and `test="F"`, such a family keeps its residual df.',
        r"anova",
    )
    EXPONENTS_NEED_DIGITS = (
        "4.4",
        "`read_table` and its kin read `1e` and `2E+` as text, not as numbers.",
        r"read\.(table|csv2?|delim)",
    )
    SUMMARY_KEEPS_SMALL_NUMBERS = (
        "4.5",
        "The `summary` of numbers prints small ones to more digits beside large ones.",
    )
    OMISSION_NAMES_MAX = "4.5", "The note under a long vector or matrix names `max` too."
    REFORMULATE_TAKES_NO_TERMS = "4.5", "`reformulate` accepts an empty list.", r"reformulate"
    NORMAL_TAIL_GOES_ON = "4.5", "A summary's z test gives p-values below 4e-308, instead of 0."
    INFLUENCE_BY_WORKING_RESIDUALS = (
        "4.6",
        "A glm's measures of influence use weighted working or Pearson residuals in place of "
        "deviance residuals, which mends their sign, and a known dispersion where there is one. "
        "`influence` gains `wt_res`.",
        _INFLUENCE,
    )
    LEVERAGE_PANEL_IS_UNSMOOTHED = "4.6", "The panel of residuals against leverage has no smooth."
    SUMMARY_OF_VECTORS = (
        "4.6",
        "The `summary` of a vector says `NAs` for `NA's` and prints undefined values. That of text "
        "counts distinct and blank strings, and gives their lengths.",
        r"summary(?=\((c\(|[\w.]+\$[\w.]+\)))",
    )
    POLY_REFUSES_FACTORS = "4.6", "`poly` refuses a factor that is not ordered."
    COLUMN_NUMBERS_ALIGN = (
        "4.6",
        "Over right-aligned text, as in `printCoefmat`, the numbers of unnamed "
        "columns are on the right.",
    )
    GUATEMALA_IS_RESPELT = (
        "4.6",
        "`LifeCycleSavings` spells Guatemala rightly.",
        r"LifeCycleSavings",
    )

    def __init__(self, since: str, text: str, pattern: str = "") -> None:
        self.since, self.text, self._pattern = since, text, pattern

    def applies(self) -> bool:
        """Whether the selected version of R has this change."""
        return self.is_in(selected_r_version() or R_VERSIONS[0])

    def is_in(self, version: str) -> bool:
        return R_VERSIONS.index(version) >= R_VERSIONS.index(self.since)

    def may_show_in(self, code: str) -> bool:
        return bool(self._pattern and re.search(rf"\b(?:{self._pattern})\b", code))
