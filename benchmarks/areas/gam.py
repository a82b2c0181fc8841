"""gam and its methods."""

from benchmarks.jobs import job
from benchmarks.work import Script, Work


def gammals_gam(n: int, target: float) -> Work:
    formulas = ("y ~ s(x0) + s(x2)", "~ s(x1) + s(x3)")
    return Work(
        f"gammals gam, {n:,} rows",
        Script(
            f"set_seed(9); x0, x1, x2, x3 = (runif({n}) for _ in range(4))\n"
            "bump = 0.2 * x2**11 * (10 * (1 - x2))**6 + 10 * (10 * x2)**3 * (1 - x2)**10\n"
            "mu = np.exp((2 * np.sin(np.pi * x0) + bump) / 5)\n"
            "th = np.exp(np.exp(2 * x1) / 2 - 2)\n"
            f"y = rgamma({n}, shape=1 / th, scale=mu * th)",
            f"gam({list(formulas)}, family=gammals)",
            "result.gcv_ubre",
        ),
        Script(
            f'library(mgcv); set.seed(9); for (x in paste0("x", 0:3)) assign(x, runif({n}))\n'
            "bump <- 0.2 * x2^11 * (10 * (1 - x2))^6 + 10 * (10 * x2)^3 * (1 - x2)^10\n"
            "mu <- exp((2 * sin(pi * x0) + bump) / 5); th <- exp(exp(2 * x1) / 2 - 2)\n"
            f"y <- rgamma({n}, shape = 1 / th, scale = mu * th)",
            f"gam(list({', '.join(formulas)}), family = gammals)",
            "result$gcv.ubre",
        ),
        target=target,
        rtol=1e-6,
    )


HEADLINE = [gammals_gam(400, target=1), gammals_gam(20_000, target=4)]

EXPORTS = [
    job(
        "predict(smooth, d, se.fit=TRUE)$se.fit[, 1]",
        "predict(smooth, d, se_fit=True).se_fit.iloc[:, 0]",
        1e-3,
    ),
    job("summary(smooth)$edf", rtol=1e-3),
    job("k.check(smooth)[, 1:2]", "k_check(smooth).iloc[:, :2]", 1e-3),
]

SCALING = [(gammals_gam(20_000, 1), gammals_gam(200_000, 1))]
