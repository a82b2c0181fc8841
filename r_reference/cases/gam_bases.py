"""gam's adaptive, sum-to-zero, shrinkage and cyclic P-spline bases, against mgcv."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.cases import gam  # noqa: F401 (it defines the data set wavy)
from r_reference.cases.gam_digest import (
    PY_PRELUDE,
    R_PRELUDE,
    STOPS_EARLY,
    calls,
    gam_case,
    looser,
    model,
)
from r_reference.datasets import dataset

# Skewed masses, from sites that were visited very unequally.
dataset(
    "biomass",
    """set.seed(11); n <- 260
    site <- factor(c(rep(1:12, 3), sample(12, n - 36, TRUE, 1 / (1:12)^1.5)))
    d <- data.frame(site, depth = round(rlnorm(n, 3, 0.7), 1), day = sample(365, n, TRUE),
                    habitat = factor(sample(c("reef", "sand", "weed"), n, TRUE, c(7, 2, 1))))
    level <- rnorm(12, 0, 0.5)[site] + sin(d$day / 58) * (1 + (d$habitat == "reef")) / 2
    phi <- exp(-0.5 + (d$habitat == "sand") / 2)
    d$mass <- signif(rgamma(n, 1 / phi, scale = phi * exp(4 + level - d$depth / 30)), 4)
    d""",
)

model("ts", 'y ~ s(x, bs="ts") + s(u, bs="ts") + s(z, w, bs="ts", k=12)', '~ s(z, bs="ts", m=3)')
model("cs", 'y ~ s(x, bs="cs") + s(u, bs="cs", k=3)', '~ s(z, bs="cs", k=6)')
model("shrinkage_by", 'y ~ f + s(x, by=f, bs="cs", k=5)', '~ s(z, by=u, bs="ts", k=5)')
model("shrinkage_te", 'y ~ s(x) + te(z, w, bs=c("ts", "cs"), k=4)', '~ ti(z, x, bs="cs", k=4)')
model("shrinkage_plane", 'y ~ te(z, w, x, d=c(2, 1), bs="cs", k=c(6, 4))')
model("cp", 'y ~ s(x, bs="cp") + te(z, w, bs=c("cp", "cr"), k=4)', '~ s(z, bs="cp", m=c(1, 3))')
model("ad", 'y ~ s(x, bs="ad")', '~ s(z, bs="ad", k=10, m=2)')
model("ad_cubic", 'y ~ s(x, bs="ad", k=12, m=3, xt=list(bs="cr")) + s(w, bs="ad", k=8, m=1)')
model("ad_cyclic", 'y ~ s(x, bs="ad", k=14, m=4, xt=list(bs="cc"))', '~ s(z, bs="ad", k=5, m=0)')
model(
    "ad_by",
    'y ~ o + s(x, by=o, bs="ad", k=10, m=2)',
    '~ s(z, by=u, bs="ad", k=8, m=3)',
    **looser(1e-6, STOPS_EARLY),
)
model("ad_surface", 'y ~ s(x, w, bs="ad", k=6)', '~ s(z, u, bs="ad", k=4, m=1)')
model(
    "ad_uneven_surface",
    'y ~ s(x, w, bs="ad", k=6, m=c(3, 4))',
    "~ s(z, k=4)",
    r="sp = 1:13 / 50",
    py="sp=np.arange(1, 14) / 50",
)
model("sz", 'y ~ s(x) + s(f, x, bs="sz", k=6)', '~ s(z) + s(z, f, bs="sz", k=4, xt="cr")')
model("sz_crossed", 'y ~ s(x) + s(f, factor(u > 1), x, bs="sz", k=5, id=1)')
model("sz_two_levels", 'y ~ s(x) + s(x, factor(f == "b"), bs="sz", k=6)')
model("sz_surface", 'y ~ s(x, w, k=10) + s(x, w, f, bs="sz", k=6)')
model("sz_by", 'y ~ s(x) + s(z, f, by=w, bs="sz", k=4)')
model("sz_select", 'y ~ s(x) + s(x, f, bs="sz", k=5)', r="select = TRUE", py="select=True")
model("sz_degenerate", 'y ~ s(x, bs="sz") + s(g, bs="sz")')
START = "rounding picks where mgcv starts the search for an sz smooth, and so where it stops"
model(
    "sites",
    'mass ~ s(day, bs="cp") + s(depth, bs="ts") + s(depth, site, bs="sz", k=3)',
    '~ habitat + s(depth, bs="cs", k=5)',
    data="biomass",
    **looser(5e-3, START, score=1e-6),
)
model(
    "habitats",
    'mass ~ s(day, bs="ad", k=15, m=3) + s(day, habitat, bs="sz", k=6) + s(site, bs="re") + depth',
    "~ habitat",
    data="biomass",
    **looser(5e-3, START, score=1e-6),
)

FIT = calls(
    'y ~ s(x, bs="ad", k=10, m=3) + s(f, x, bs="sz", k=4) + s(w, bs="cp", k=5)',
    '~ s(z, bs="cs", k=5) + s(u, bs="ts", k=4)',
    data="wavy",
)
gam_case(
    "methods",
    f"""b <- {FIT.r}
new <- data.frame(x = c(-0.2, 0.4, 1.3), z = c(1.2, 0.5, 0), w = c(-1, 0.3, 1.5), u = 1:3,
                  f = c("c", "a", "b"))
print(b); print(summary(b)); set.seed(1)
list(predict(b, new, "terms", TRUE), predict(b, new, se.fit = TRUE, unconditional = TRUE),
     k.check(b, n.rep = 20))""",
    f"""b = {FIT.py}
new = pd.DataFrame(dict(x=[-0.2, 0.4, 1.3], z=[1.2, 0.5, 0], w=[-1, 0.3, 1.5], u=[1, 2, 3],
                        f=list("cab")), index=[1, 2, 3])
print(b); print(summary(b)); set_seed(1)
[predict(b, new, "terms", True), predict(b, new, se_fit=True, unconditional=True),
 k_check(b, n_rep=20)]""",
    tolerances={"*": Tolerance(1e-7, 1e-8, 0.1, reason="one term is shrunk to almost nothing")},
)

# Models like those of the bases' help pages, with a gamma response.
PEAKS = calls('y ~ s(x, bs="ad", k=40, m=5)', "~ 1", data=None)
gam_case(
    "peaks",
    f"""{R_PRELUDE}set.seed(0); x <- 1:500 / 500
y <- rgamma(500, 4, 4) * exp(exp(-400 * (x - 0.6)^2) + 2 * exp(-500 * (x - 0.9)^2))
b <- {PEAKS.r}; print(summary(b)); digest(b)""",
    f"""{PY_PRELUDE}set_seed(0); x = np.arange(1, 501) / 500
y = rgamma(500, 4, 4) * np.exp(np.exp(-400 * (x - 0.6)**2) + 2 * np.exp(-500 * (x - 0.9)**2))
b = {PEAKS.py}; print(summary(b)); digest(b)""",
)

CROSSED = calls(
    'y ~ s(x) + s(f1, x, bs="sz", k=5) + s(f2, x, bs="sz", k=5) + s(f1, f2, x, bs="sz", k=5, id=1)',
    "~ 1",
    data=None,
)
gam_case(
    "two_factors",
    f"""set.seed(0); x <- runif(300)
f1 <- factor(sample(c("a", "b", "c"), 300, TRUE)); f2 <- factor(sample(c("foo", "bar"), 300, TRUE))
y <- rgamma(300, 9) * exp(sin(6 * x) + (f1 == "a") * exp(x) + 4 * x * (1 - x) * (f2 == "foo"))
print(summary({CROSSED.r})); NULL""",
    f"""set_seed(0); x = runif(300)
f1, f2 = (np.asarray(sample(levels, 300, True)) for levels in (["a", "b", "c"], ["foo", "bar"]))
y = rgamma(300, 9) * np.exp(np.sin(6 * x) + (f1 == "a") * np.exp(x) + 4 * x * (1-x) * (f2 == "foo"))
print(summary({CROSSED.py})); None""",
)

for name, mean, phrase in [
    ("ad_as_a_margin", 'y ~ te(x, z, bs="ad")', "unsuitable"),
    ("ad_of_three", 'y ~ s(x, z, w, bs="ad")', "limited to 1 or 2"),
    ("ad_penalties", 'y ~ s(x, bs="ad", k=7)', "penalty basis too large"),
    ("sz_of_ad", 'y ~ s(x, f, bs="sz", xt=list(bs="ad"))', "multiply penalized"),
]:
    gam_case(name, *calls(mean, "~ 1", data="wavy"), fails=phrase)
