"""lm and its methods, and MASS's helpers."""

from benchmarks.jobs import job
from benchmarks.tables import NUMBERS, R_TABLE, TABLE
from benchmarks.work import Script, Work


def linear_model(n: int) -> Work:
    formula = f"y ~ {NUMBERS} + g"
    return Work(
        f"lm, {n:,} rows",
        Script(TABLE.format(n=n), f'summary(lm("{formula}", d)).coefficients', "result.iloc[:, 0]"),
        Script(R_TABLE.format(n=n), f"coef(summary(lm({formula}, d)))", "result[, 1]"),
        target=5,
    )


HEADLINE = [linear_model(1_000_000)]

LINE = {"line": ("line <- lm(y ~ a + b + g, d)", 'line = lm("y ~ a + b + g", d)')}
EXPORTS = [
    job("lm.fit(X, d$y)$coefficients"),
    job("lm.wfit(X, d$y, d$b)$coefficients"),
    job('predict(line, d, interval="prediction")', data=LINE),
    job("drop1(line)", data=LINE),
    job("covratio(line)", data=LINE),
    job("coef(stepAIC(line, ~.^2, trace=0))", data=LINE, packages=("MASS",)),
    job("dropterm(fit)", packages=("MASS",)),
    job("addterm(fit, ~. + a:g)", packages=("MASS",)),
    job("gamma.shape(by_gamma)$alpha", packages=("MASS",)),
]
