"""glm, glm_nb and their methods."""

from benchmarks.jobs import job, simple
from benchmarks.tables import CLOTTING, NUMBERS, R_CLOTTING, R_TABLE, TABLE
from benchmarks.work import Script, Work


def poisson_glm(n: int) -> Work:
    formula = f"k ~ {NUMBERS} + g"
    table = TABLE.format(n=n)
    return Work(
        f"Poisson glm, {n:,} rows",
        Script(table, f'summary(glm("{formula}", poisson, d)).coefficients', "result.iloc[:, 0]"),
        Script(R_TABLE.format(n=n), f"coef(summary(glm({formula}, poisson, d)))", "result[, 1]"),
        target=15,
        peers={
            # glum is timed without its standard errors, which take it longer than the fit.
            "glum": Script(
                f"{table}from glum import GeneralizedLinearRegressor as Glum",
                f'Glum(family="poisson", alpha=0, drop_first=True, formula="{formula}").fit(d)',
                "[result.intercept_, result.coef_]",
            ),
            "statsmodels": Script(
                f"{table}import statsmodels.api as sm",
                f'sm.GLM.from_formula("{formula}", d, family=sm.families.Poisson()).fit()',
                "[result.params.iloc[0], result.params.iloc[10:], result.params.iloc[1:10]]",
            ),
        },
    )


HEADLINE = [
    poisson_glm(1_000_000),
    simple(
        "glm on clotting",
        CLOTTING,
        'summary(glm("lot1 ~ log(u)", Gamma, clotting)).coefficients',
        R_CLOTTING,
        "coef(summary(glm(lot1 ~ log(u), Gamma, clotting)))",
        target=1,
    ),
]

EXPORTS = [
    job("glm.fit(X, d$k, family=poisson())$coefficients"),
    job("coef(glm.nb(k ~ a + b + g, d))"),
    job("theta.ml(d$k, fitted(fit))"),
    job("predict(fit, d, se.fit=TRUE)$se.fit"),
    job('predict(fit, type="terms")'),
    *(
        job(f"{name}(fit)")
        for name in (
            "residuals",
            "vcov",
            "model.matrix",
            "anova",
            "drop1",
            "confint",
            "confint.default",
        )
    ),
    *(
        job(f"{name}(fit)")
        for name in (
            "hatvalues",
            "rstandard",
            "rstudent",
            "cooks.distance",
            "dfbeta",
            "dfbetas",
            "dffits",
        )
    ),
    job("influence.measures(fit)$infmat"),
    job("add1(fit, ~. + a:g)"),
    job("coef(step(fit, trace=0))"),
    job("coef(update(fit, ~. - g))"),
    job("simulate(fit, 10)"),
]

SCALING = [(poisson_glm(1_000_000), poisson_glm(10_000_000))]
