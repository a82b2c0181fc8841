"""gam.control, the families' links, rmvn and the anova of several fits, against mgcv."""

from r_reference.calls import Code, after, both
from r_reference.cases import gam  # noqa: F401 (it defines the data set wavy)
from r_reference.cases.gam_digest import LIST, calls, gam_case
from r_reference.signatures import R_SIGNATURE
from r_reference.suite import CLOSED_FORM, case

SPLINES = 'y ~ s(x, bs="cr") + s(w, bs="cr", k=5)', '~ s(z, bs="cr", k=5)'


def controlled(name, control, **options):
    r, py = both(f"control={control}")
    fit = calls(*SPLINES, data="wavy", r_options=r, py_options=py)
    result = Code(
        "list(b$sp, b$outer.info$score.hist, coef(b))",
        "[b.sp, b.outer_info.score_hist, coef(b)]",
    )
    gam_case(f"control_{name}", *after(result, b=fit), **options)


controlled("tight", "gam.control(epsilon=1e-12, maxit=500, newton=list(conv.tol=1e-8))")
controlled("loose", "list(newton=list(conv.tol=1e-3))")
controlled("short_steps", "gam.control(newton=list(maxNstep=0.5, maxSstep=0.3, maxHalf=8))")
controlled("unscaled", "gam.control(scalePenalty=FALSE)")
controlled(
    "for_other_fits",
    "gam.control(nthreads=2, irls.reg=0.5, mgcv.tol=0.1, mgcv.half=1, rank.tol=0.1, efs.tol=5, "
    'efs.lspmax=1, nlm=list(iterlim=1), optim=list(factr=1), scale.est="pearson", '
    "idLinksBases=FALSE, outerPIsteps=2, ncv.threads=2, newton=list(use.svd=TRUE))",
)
gam_case("control_defaults", *both("gam.control()"), packages=("mgcv",), ignore=())
gam_case(
    "control_changed",
    *both('gam.control(epsilon=1e-9, rank.tol=2, newton=list(maxHalf=5), scale.est="dev")'),
    packages=("mgcv",),
    ignore=(),
)

SMALL = calls("y ~ s(x)", "~ 1", data="wavy")
LARGE = calls("y ~ s(x) + f", "~ s(z)", data="wavy")
OTHER = calls("y ~ x + z * w", "~ z", "gaulss", "wavy")
for name, r in [
    ("two", "anova(a, b)"),
    ("tested", 'anova(a, b, test="Chisq")'),
    ("larger_first", 'anova(b, a, a, m, test="F")'),
]:
    gam_case(f"anova_{name}", *after(both(r), a=SMALL, b=LARGE, m=OTHER), ignore=())
gam_case("anova_of_one_has_no_test", *after(both('anova(a, test="F")$edf'), a=SMALL))

for name, family, at in [
    ("gammals", "gammals(b=-5)", "c(-40, -3, 0, 2, 50)"),
    ("identity", 'gammals(list("identity", "identity"))', "c(-1, 2)"),
    ("gaulss", 'gaulss(list("log", "logb"), b=0.1)', "c(-3, 0, 2)"),
]:
    gam_case(
        f"linfo_{name}",
        f"""eta <- {at}
lapply({family}$linfo, function(l) list(l$linkinv(eta), l$mu.eta(eta), l$linkfun(c(0.5, 4))))""",
        f"""eta = {both(at).py}
from pystatmod import set_r_version
with set_r_version("4.2"):
    family = {both(family).py}
[[l.linkinv(eta), l.mu_eta(eta), l.linkfun([0.5, 4])] for l in family.linfo]""",
        tolerance=CLOSED_FORM,
    )

gam_case(
    "posterior_of_the_scale",
    f"""b <- {calls(*SPLINES, data="wavy").r}
set.seed(1); draws <- rmvn(4, coef(b), vcov(b))
x <- predict(b, wavy[1:3, ], "lpmatrix"); own <- attr(x, "lpi")[[2]]
list(draws, b$family$linfo[[2]]$linkinv(unname(x[, own] %*% t(draws[, own]))))""",
    f"""b = {calls(*SPLINES, data="wavy").py}
set_seed(1); draws = rmvn(4, coef(b), vcov(b))
x = predict(b, wavy[:3], "lpmatrix"); own = x.attrs["lpi"][1]
[draws, b.family.linfo[1].linkinv((x.iloc[:, own] @ draws.iloc[:, own].T).to_numpy())]""",
)

V = Code(
    "matrix(c(2, 1, 0, 1, 5, -1, 0, -1, 3), 3)", "np.array([[2, 1, 0], [1, 5, -1], [0, -1, 3]])"
)
for name, n, mu, covariance in [
    ("tied", 20, both("c(1, 3)"), Code("matrix(c(2, 1, 1, 2), 2)", "[[2, 1], [1, 2]]")),
    ("pivoted", 5, both("1:3"), V),
    ("once", 1, both("1:3"), V),
    ("own_means", 2, Code("rbind(1:3, 4:6)", "[[1, 2, 3], [4, 5, 6]]"), V),
    (
        "singular",
        3,
        both("1:3"),
        Code("outer(c(1, 4, 0), c(1, 4, 0))", "np.outer(*[[1, 4, 0]] * 2)"),
    ),
]:
    draw = after(both(f"set.seed(1); list(rmvn({n}, mu, V), runif(1))"), mu=mu, V=covariance)
    case(f"rmvn_{name}", *draw, packages=("mgcv",), tolerance=CLOSED_FORM, ignore=LIST)

for name, changes in [
    ("rmvn", ""),
    # R computes this default.
    ("gam.control", "formals(f)$rank.tol <- 2^-26"),
]:
    gam_case(
        f"signature_{name}",
        f"{R_SIGNATURE}f <- mgcv::{name}\n{changes}\nsignature(f)",
        f"from r_reference.signatures import signature\nsignature({name!r})",
    )
