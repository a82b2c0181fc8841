"""The statements of the glm example, each beside R's."""

from r_reference.suite import case

TRIAL_R = """
counts <- c(18, 17, 15, 20, 10, 20, 25, 13, 12); outcome <- gl(3, 1, 9); treatment <- gl(3, 3)
fit <- glm(counts ~ outcome + treatment, family = poisson())
"""
TRIAL = """
counts = pd.Series([18, 17, 15, 20, 10, 20, 25, 13, 12], index=range(1, 10))
outcome = gl(3, 1, 9); treatment = gl(3, 3)
fit = glm("counts ~ outcome + treatment", family=poisson())
"""


def trial(name, r, py, **options):
    case(f"trial_{name}", TRIAL_R + r, TRIAL + py, **options)


trial(
    "table",
    "print(data.frame(treatment, outcome, counts)); NULL",
    'print_(pd.DataFrame({"treatment": treatment, "outcome": outcome, "counts": counts}))',
)
trial("anova", "anova(fit)", "anova(fit)")
# The treatments have equal totals, so their two coefficients are rounding noise near 1e-16, and
# the noise decides how the table is printed. The printout is compared with them set to zero.
trial(
    "summary",
    "s <- summary(fit); s$coefficients[4:5, c(1, 3)] <- 0; s",
    "s = summary(fit); s.coefficients.iloc[3:, [0, 2]] = 0; s",
)
trial(
    "aic",
    """ll <- logLik(fit); print(ll)
c(AIC(fit), -2 * c(ll) + 2 * attr(ll, "df"), fit$aic,
  fit$family$aic(counts, mu = fitted(fit), wt = 1) + 2 * length(coef(fit)))""",
    """ll = logLik(fit); print(ll)
[AIC(fit), -2 * ll + 2 * ll.df, fit.aic,
 fit.family.aic(counts, mu=fitted(fit), wt=1) + 2 * len(coef(fit))]""",
)
case(
    "anorexia",
    "summary(glm(Postwt ~ Prewt + Treat + offset(Prewt), family = gaussian, data = anorexia))",
    'summary(glm("Postwt ~ Prewt + Treat + offset(Prewt)", family=gaussian, data=anorexia))',
)
for lot in ("lot1", "lot2"):
    case(
        f"clotting_{lot}",
        f"summary(glm({lot} ~ log(u), data = clotting, family = Gamma))",
        f'summary(glm("{lot} ~ log(u)", data=clotting, family=Gamma))',
    )
ALIASED_R = "glm(lot2 ~ log(u) + log(u^2), data = clotting, family = Gamma)"
ALIASED = 'glm("lot2 ~ log(u) + log(u^2)", data=clotting, family=Gamma)'
case("aliased", f"print({ALIASED_R}); NULL", f"print({ALIASED})")
case(
    "singular",
    f"update({ALIASED_R}, singular.ok = FALSE)",
    f"update({ALIASED}, singular_ok=False)",
    fails="singular fit encountered",
)

COUNTS = (
    "68, 42, 42, 30, 37, 52, 24, 43, 66, 50, 33, 23, 47, 55, 23, 47, 63, 53, 29, 27, 57, 49, 19, 29"
)
# A call shows the formula of a terms object, as R's does when it is handed the object itself.
DETERGENT_R = f"""
detergent <- list(Fr = c({COUNTS}), Soft = gl(3, 8, labels = c("Hard", "Medium", "Soft")),
                  M.user = gl(2, 4, 24, c("N", "Y")), Temp = gl(2, 2, 24, c("Low", "High")),
                  Brand = gl(2, 1, 24, c("X", "M")))
small <- glm(Fr ~ M.user * Temp * Soft + Brand, poisson, detergent)
in_order <- terms(Fr ~ M.user * Temp * Soft + Brand * M.user * Temp, keep.order = TRUE)
large <- eval(bquote(glm(.(in_order), poisson, detergent)))
"""
DETERGENT = f"""
detergent = {{"Fr": [{COUNTS}], "Soft": gl(3, 8, labels=["Hard", "Medium", "Soft"]),
             "M.user": gl(2, 4, 24, ["N", "Y"]), "Temp": gl(2, 2, 24, ["Low", "High"]),
             "Brand": gl(2, 1, 24, ["X", "M"])}}
small = glm("Fr ~ M.user * Temp * Soft + Brand", poisson, detergent)
large = glm(terms("Fr ~ M.user * Temp * Soft + Brand * M.user * Temp", keep_order=True),
            poisson, detergent)
"""
case(
    "detergent_summary",
    DETERGENT_R + "summary(large, correlation = TRUE, symbolic.cor = TRUE)",
    DETERGENT + "summary(large, correlation=True, symbolic_cor=True)",
)
case("detergent_anova", DETERGENT_R + "anova(small, large)", DETERGENT + "anova(small, large)")
