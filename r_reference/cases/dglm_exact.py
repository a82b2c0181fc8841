"""dglm with compat=False, and where R's dglm fails, against other software in R."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.dglm_in_r import QUIETLY
from r_reference.suite import case

OTHER_OPTIMISER = Tolerance(1e-6, reason="another package's optimiser gives the reference")
OURS = "dict(mean=coef(f).to_numpy(), dispersion=coef(f.disp).to_numpy(), m2loglik=f.m2loglik)"

# gls models the standard deviation, so its parameters are half the log-variance slopes. Its own
# optimiser stops near 1e-6, so optimize() searches over gls fits with the slope held fixed.
for method in ("ML", "REML"):
    for name, formula, covariate, data, weights in [
        ("cars", "dist ~ speed", "speed", "cars", "1 + 0 * speed"),
        ("mtcars", "mpg ~ wt + factor(cyl)", "qsec", "mtcars", "gear"),
        ("trees", "Volume ~ Girth + Height", "Girth", "trees", "Height / 70"),
    ]:
        case(
            f"gls_{name}_{method}",
            r=f"""d <- transform({data}, v = 1 / ({weights}))
                at <- function(t) gls({formula}, d, method = "{method}",
                    weights = varComb(varFixed(~v), varExp(form = ~{covariate}, fixed = t)))
                slope <- function(t) logLik(at(t + 1e-5)) - logLik(at(t - 1e-5))
                t <- uniroot(slope, c(-0.1, 0.5), tol = 1e-12)$root
                g <- at(t)
                list(mean = unname(coef(g)), dispersion = c(2 * log(g$sigma), 2 * t),
                     m2loglik = -2 * c(logLik(g)))""",
            py=f"""f = dglm("{formula}", "~{covariate}", data={data}, weights="{weights}",
                method="{method}", compat=False)\n{OURS}""",
            tolerance=OTHER_OPTIMISER,
        )

for name, formula, dformula, data in [
    ("cars", "dist ~ speed", "~speed", "cars"),
    ("mtcars", "mpg ~ wt + hp", "~wt + factor(am)", "mtcars"),
    ("offset", "Volume ~ Height + offset(2 * log(Girth))", "~Height", "trees"),
]:
    case(
        f"gammals_{name}",
        r=f"""g <- gam(list({formula}, {dformula}), data = {data}, control = list(epsilon = 1e-13),
                family = gammals(link = list("identity", "identity")))
            parts <- attr(g$formula, "lpi")
            list(mean = unname(coef(g)[parts[[1]]]), dispersion = unname(coef(g)[parts[[2]]]),
                 m2loglik = -2 * c(logLik(g)))""",
        py=f'f = dglm("{formula}", "{dformula}", Gamma("log"), data={data}, compat=False)\n{OURS}',
        tolerance=OTHER_OPTIMISER,
    )

# With a constant dispersion, the mean model is the glm.
for name, formula, family, data in [
    ("poisson_offset", "lot1 ~ log(u) + offset(log(u/10))", "poisson", "clotting"),
    ("insurance", "Claims ~ District + offset(log(Holders))", "poisson", "Insurance"),
    ("gamma", "Volume ~ Girth + Height", "Gamma", "trees"),
]:
    case(
        f"breakdown_{name}",
        f"coef(glm({formula}, {family}, {data}, epsilon = 1e-14))",
        f'coef(dglm("{formula}", family={family}, data={data}))',
        warns=("R's dglm breaks down",),
    )

# R fails on each of these as written in Python, and is given the same model in a form it accepts.
SHOWN = {
    "r": "list(coef(f), coef(f$disp), f$m2loglik, f$iter, summary(f)$coef, summary(f$disp)$coef)",
    "py": "[coef(f), coef(f.disp), f.m2loglik, f.iter, summary(f).coef, summary(f.disp).coef]",
}
ZERO_WEIGHT = ("zero weight not used",)
for name, r, py, warns in [
    (
        "joint_missing",
        "dglm(Temp ~ Wind, ~Ozone, data = airquality[!is.na(airquality$Ozone), ])",
        'dglm("Temp ~ Wind", "~Ozone", data=airquality)',
        (),
    ),
    (
        "zero_weight",
        "dglm(dist ~ speed, ~speed, data = cars[cars$speed != 12, ])",
        'dglm("dist ~ speed", "~speed", data=cars, weights="1 * (speed != 12)")',
        ZERO_WEIGHT,
    ),
    (
        "tweedie_by_position",
        "dglm(lot1 ~ log(u), ~u, tweedie(var.power = 1.5), data = clotting)",
        'dglm("lot1 ~ log(u)", "~u", tweedie(3 / 2), data=clotting)',
        (),
    ),
    (
        "power_dlink",
        'dglm(weight ~ group, ~group, dlink = "sqrt", data = PlantGrowth, phistart = 0.4)',
        'dglm("weight ~ group", "~group", dlink=power(0.5), data=PlantGrowth, phistart=0.4)',
        (),
    ),
    (
        "scalar_mustart",
        "dglm(dist ~ speed, ~speed, data = cars, mustart = rep(40.5, 50))",
        'dglm("dist ~ speed", "~speed", data=cars, mustart=40.5)',
        (),
    ),
    (
        "etastart",
        "dglm(lot1 ~ log(u), ~u, Gamma, data = clotting, mustart = 1.7 * clotting$lot2)",
        'dglm("lot1 ~ log(u)", "~u", Gamma, data=clotting, etastart="1 / (1.7 * lot2)")',
        (),
    ),
]:
    case(
        name,
        f"{QUIETLY}f <- quietly({r})\n{SHOWN['r']}",
        f"f = {py}\n{SHOWN['py']}",
        warns=warns,
        tolerances={"[[6]]": Tolerance(2e-8, reason="R's Digamma deviance cancels")},
    )
