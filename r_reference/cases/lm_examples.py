"""The models of R's help pages for lm and MASS's helpers, and of MASS's chapter on glms."""

from r_reference.calls import both
from r_reference.datasets import dataset
from r_reference.suite import case

dataset(
    "two_groups_of_plants",
    "data.frame(weight = PlantGrowth$weight[1:20], group = gl(2, 10, labels = c('Ctl', 'Trt')))",
)
dataset(
    "budworms",
    "data.frame(ldose = rep(0:5, 2), sex = factor(rep(c('M', 'F'), each = 6)), "
    "dead = c(1, 4, 9, 13, 18, 20, 0, 2, 6, 10, 12, 16))",
)
dataset(
    "low_weights",
    "with(MASS::birthwt, data.frame(low = factor(low), age, lwt, "
    "race = factor(race, labels = c('white', 'black', 'other')), smoke = smoke > 0, "
    "ptd = factor(ptl > 0), ht = ht > 0, ui = ui > 0, "
    "ftv = factor(pmin(ftv, 2), labels = c('0', '1', '2+'))))",
)
dataset(
    "binned_cpus",
    "local({set.seed(1); bin <- function(v) cut(v, unique(quantile(v)), include.lowest = TRUE); "
    "data.frame(lapply(MASS::cpus[2:7], bin), perf = MASS::cpus$perf)[sample(209, 100), ]})",
)
dataset("lever", "data.frame(xh = c(-4:0, 10), yh = c(2.48, .73, -.04, -1.44, -1.32, 0))")


def prints(name, setup, *shown, **options):
    """A case that compares the printouts of several results, and the value of the last."""
    steps = [*setup.strip().splitlines(), *(f"print({code})" for code in shown[:-1]), shown[-1]]
    steps = [both(step.strip()) for step in steps]
    r, py = ("\n".join(texts) for texts in zip(*steps, strict=True))
    case(name, r, py.replace("print(", "print_("), packages=("MASS",), **options)


prints(
    "lm",
    "fit = lm(weight ~ group, two_groups_of_plants)",
    "anova(fit)",
    "summary(update(fit, ~ . - 1))",
    "step(fit)",
    "summary(update(fit, ~ . + I(group != 'Ctl')))",
)
case(
    "lm_fit",
    "set.seed(129); X <- matrix(rnorm(14), 7); y <- rnorm(7); w <- rnorm(7)^2\n"
    "list(lm.wfit(X, y, w), lm.fit(X, y), lm.wfit(cbind(X, X), y, w * (y > -1), offset = w))",
    "set_seed(129); X = rnorm(14).reshape(2, 7).T; y = rnorm(7); w = rnorm(7) ** 2\n"
    "[lm_wfit(X, y, w), lm_fit(X, y), lm_wfit(np.c_[X, X], y, w * (y > -1), offset=w)]",
    # In an aliased column the reflection is of rounding error.
    ignore=("[[][[]3*qr$qr", "[[][[]3*qr$qraux"),
)
prints(
    "anova_lm",
    """
    f0 = lm(sr ~ 1, LifeCycleSavings)
    f2 = update(f0, . ~ . + pop15 + pop75)
    f4 = lm(sr ~ ., LifeCycleSavings)
    """,
    "anova(f4)",
    "anova(f0, update(f0, . ~ pop15), f2, update(f2, . ~ . + dpi), f4, test='F')",
    "anova(f4, f2, f0, test='F')",
)
PREDICTIONS = [
    "predict(fit)",
    "predict(fit, se.fit=TRUE)",
    "predict(fit, new, se.fit=TRUE)",
    "predict(fit, one, se.fit=TRUE)",
    "predict(fit, new, interval='confidence')",
    "predict(fit, interval='prediction')",
    "predict(wfit, interval='prediction')",
    "predict(wfit, interval='prediction', weights=~x^2)",
    "predict(wfit, new, interval='prediction')",
    "predict(wfit, new, interval='prediction', weights=new$x^2)",
    "predict(wfit, new, interval='prediction', weights=~x^2)",
]
case(
    "predict_lm",
    "set.seed(1); d <- data.frame(x = rnorm(15)); d$y <- d$x + rnorm(15)\n"
    "new <- data.frame(x = seq(-3, 3, 0.5)); one <- new[1, , drop = FALSE]\n"
    "fit <- lm(y ~ x, d); wfit <- lm(y ~ x, d, weights = 1 + x^2)\n"
    + "".join(f"print({code})\n" for code in PREDICTIONS)
    + "NULL",
    "set_seed(1); d = pd.DataFrame({'x': rnorm(15)}, range(1, 16)); d['y'] = d.x + rnorm(15)\n"
    "new = pd.DataFrame({'x': np.arange(-3, 3.1, 0.5)}, range(1, 14)); one = new[:1]\n"
    "fit = lm('y ~ x', d); wfit = lm('y ~ x', d, weights='1 + x^2')\n"
    + "".join(f"print_({both(code).py})\n" for code in PREDICTIONS)
    + "None",
)
prints("predict_terms", "fit = lm(yield ~ block + N*P*K, npk)", "predict(fit, type='terms')")
case(
    "sigma",
    "fit <- glm(cbind(dead, 20 - dead) ~ sex * ldose, binomial, budworms)\n"
    "c(sigma(lm(Fertility ~ ., swiss)), sigma(fit), sigma(update(fit, family = quasibinomial)))",
    "from pystatmod import sigma\n"
    "fit = glm('cbind(dead, 20 - dead) ~ sex * ldose', binomial, budworms)\n"
    "[sigma(lm('Fertility ~ .', swiss)), fit.sigma(), sigma(update(fit, family=quasibinomial))]",
)
prints(
    "influence_measures",
    "fit = lm(sr ~ pop15 + pop75 + dpi + ddpi, LifeCycleSavings)\nsmall = lm(yh ~ xh, lever)",
    "summary(fit, correlation=TRUE)",
    "influence.measures(fit)",
    "rstandard(fit, infl=influence(fit), type='predictive')",
    "summary(small)",
    "lm.influence(glm(sr ~ dpi, Gamma, LifeCycleSavings))",
    "summary(influence.measures(fit))",
    warns=("[influence-sign]",),
)
# In these two, R prints rounding error for a value that is exactly zero.
NOISY = {"ignore": ("(printed)",)}
prints("huber", "", "influence.measures(lm(yh ~ xh, lever))", **NOISY)
prints(
    "housing_independence",
    "",
    "summary(glm(Freq ~ Infl*Type*Cont + Sat, poisson, housing))$coefficients",
    **NOISY,
)
prints(
    "add1_and_step",
    "fit = lm(Fertility ~ ., data=swiss)",
    "add1(fit, ~ I(Education^2) + .^2)",
    "drop1(fit, test='F')",
    "summary(step(fit))",
    "step(fit, trace=0)$anova",
)
prints(
    "quine_terms",
    """
    hi = lm(log(Days + 2.5) ~ .^4, quine)
    nxt = update(hi, . ~ . - Eth:Sex:Age:Lrn)
    chosen = stepAIC(nxt, scope=list(upper=~Eth*Sex*Age*Lrn, lower=~1), trace=FALSE)
    """,
    "addterm(update(hi, ~ 1), hi, test='F')",
    "dropterm(nxt, test='F')",
    "dropterm(chosen, test='F')",
    "dropterm(update(chosen, . ~ . - Eth:Age:Lrn - Eth:Age), test='F')",
    "chosen$anova",
)
prints("cpus", "", "stepAIC(lm(log10(perf) ~ ., binned_cpus), test='F')$anova")
prints(
    "birthwt",
    """
    fit = glm(low ~ ., family=binomial, data=low_weights)
    wide = stepAIC(fit, ~ .^2 + I(scale(age)^2) + I(scale(lwt)^2), trace=FALSE)
    """,
    "summary(fit)",
    "stepAIC(fit, trace=2)$anova",
    "wide$anova",
    "summary(wide)$coef",
)
prints(
    "housing",
    """
    f0 = glm(Freq ~ Infl*Type*Cont + Sat, family=poisson, data=housing)
    f1 = update(f0, . ~ . + Sat:(Infl+Type+Cont))
    """,
    "addterm(f0, ~. + Sat:(Infl+Type+Cont), test='Chisq')",
    "summary(f1)",
    "dropterm(f1, test='Chisq')",
    "dropterm(f1, test='F', sorted=TRUE, trace=TRUE)",
    "addterm(f0, ~. + Sat:Infl, test='F')",
    "addterm(f1, ~. + Sat:(Infl+Type+Cont)^2, test='Chisq')",
)
prints(
    "anorexia",
    "",
    "summary(glm(Postwt ~ Prewt + Treat + offset(Prewt), family=gaussian, data=anorexia))",
)
prints(
    "budworms",
    """
    fit = glm(cbind(dead, 20 - dead) ~ sex*ldose, binomial, budworms)
    parallel = update(fit, . ~ sex + ldose - 1)
    probit = update(parallel, family=binomial(link='probit'))
    """,
    "summary(fit)",
    "summary(update(fit, . ~ sex * I(ldose - 3)))$coefficients",
    "anova(update(fit, . ~ . + sex * I(ldose^2)), test='Chisq')",
    "dose.p(probit, cf=c('sexF', 'ldose'), p=1:3/4)",
    "dose.p(update(fit, . ~ ldose))",
    "dose.p(parallel, cf=c('sexF', 'ldose'), p=1:3/4)",
)
prints(
    "gamma_shape",
    """
    fit = glm(Days + 0.1 ~ Age*Eth, quasi(link='log', variance='mu^2'), quine)
    clot = glm(lot1 ~ log(u), data=clotting, family=Gamma)
    """,
    "gamma.shape(fit, verbose=TRUE)",
    "summary(fit, dispersion=gamma.dispersion(fit))",
    "gamma.shape(fit, it.lim=1)",
    "gamma.shape(clot)",
)
case(
    "gamma_shape_from_a_start",
    "gamma.shape(glm(Days + 0.1 ~ Age*Eth*Sex*Lrn, quasi(link = log, variance = 'mu^2'), quine, "
    "start = c(3, rep(0, 31))), verbose = TRUE)",
    "gamma_shape(glm('Days + 0.1 ~ Age*Eth*Sex*Lrn', quasi(link='log', variance='mu^2'), quine, "
    "start=[3] + [0] * 31), verbose=True)",
    packages=("MASS",),
)
prints(
    "glm_convert",
    "fit = glm.nb(Days ~ Sex/(Age + Eth*Lrn), data=quine)\nfixed = glm.convert(fit)",
    "logLik(fixed)",
    "summary(update(fixed, . ~ Eth))$coefficients",
    "anova(fixed, update(fit, . ~ . + Sex:Age:Lrn))",
)
prints(
    "known_theta",
    "fit = glm(Days ~ .^4, family=negative.binomial(2), data=quine)",
    "glm(Days ~ .^4, family=poisson, data=quine)",
    "anova(update(fit, . ~ Sex/(Age + Eth*Lrn)), fit, test='Chisq')",
)
prints(
    "negative_binomial",
    "fit = stepAIC(glm.nb(Days ~ .^4, data=quine))",
    "fit$anova",
    "dropterm(fit, test='Chisq')",
    "addterm(fit, ~ .^3, test='Chisq', sorted=TRUE)",
    "anova(fit, update(fit, . ~ . - Eth:Age:Lrn - Sex:Age:Lrn))",
    "list(theta=fit$theta, SE=fit$SE)",
)

# R's NaN, which is not its NA.
prints(
    "undefined_null_deviance",
    "fit = glm(dist ~ speed + 0, Gamma, cars)",
    "fit",
    "summary(fit)",
    "anova(fit, test='F')",
    "fit$null.deviance",
    may_warn=("NaNs produced",),
)
case(
    "undefined_aic",
    "y <- 1:3; fit <- glm(y ~ 0 + offset(y), Gamma('identity')); print(fit); print(AIC(fit))\n"
    "logLik(fit)",
    "y = [1, 2, 3]; fit = glm('y ~ 0 + offset(y)', Gamma('identity')); print(fit)\n"
    "print_(AIC(fit)); logLik(fit)",
    ignore=("(warnings)",),  # R's dgamma warns of the NaN.
)
prints(
    "undefined_tests",
    "fit = lm(yh ~ poly(xh, 5), lever)",
    "anova(update(fit, ~ xh), fit)",
    "drop1(fit, test='F')",
    "confint(fit)",
)
