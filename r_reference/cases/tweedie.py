"""R's tweedie package."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import after, both
from r_reference.datasets import dataset
from r_reference.signatures import R_SIGNATURE
from r_reference.suite import CLOSED_FORM, DRAWS, ITERATIVE, case

INTERPOLATED = Tolerance(1e-8, reason="R interpolates in a table; ours match mpmath to 1e-12")
INTEGRATED = Tolerance(1e-3, reason="R's integral is rough; ours match mpmath to 1e-12")
CANCELLING = Tolerance(1e-11, reason="R's terms cancel; ours match mpmath to 1e-12")
ROOT = Tolerance(1e-10, reason="R's root is good to an absolute 1e-12")
SEARCHED = Tolerance(1e-6, reason="R's search for phi follows the errors of its density")

dataset(
    "tweedie_claims",
    """local({
      set.seed(11); x <- round(runif(300, -1, 1), 3); years <- round(runif(300, 0.2, 2), 2)
      zone <- factor(sample(c("north", "south", "west"), 300, TRUE))
      mu <- exp(0.5 + x + 0.4 * (zone == "west"))
      draw <- function(p, phi) signif(tweedie::rtweedie(300, p, mu, phi), 6)
      data.frame(x, years, zone, cost = draw(1.5, 2), rate = draw(1.5, 2 / years),
                 size = signif(statmod::rinvgauss(300, mu, dispersion = 0.1), 6))
    })""",
)


def without_contrasts_warning(r):
    """On every call R's profile hands its own function ``contrasts`` to ``model.matrix``."""
    muffle = 'if (grepl("non-list contrasts", conditionMessage(w))) invokeRestart("muffleWarning")'
    return f"withCallingHandlers({r}, warning = function(w) {muffle})"


def in_both(name, r, tolerance=ITERATIVE, **options):
    case(name, *both(r), tolerance=tolerance, packages=("tweedie", "statmod"), **options)


Y = "c(0, 0.05, 0.7, 1, 3, 12)"
for power in (1.01, 1.1, 1.3, 1.5, 1.8, 2, 2.5, 3, 4, 7):
    tolerance = {1.01: CANCELLING, 1.1: CLOSED_FORM, 2: CLOSED_FORM, 3: CLOSED_FORM}
    y = Y if power < 4 else "c(0, 0.7, 1, 3, 12)"
    in_both(
        f"dtweedie_{power}",
        f"dtweedie({y}, {power}, 1.4, 0.74)",
        tolerance.get(power, INTERPOLATED),
    )
    in_both(
        f"deviance_{power}",
        f"tweedie.dev({Y}, 1.4, {power})",
        CANCELLING,
    )
for name, r in {
    "dtweedie_poisson": "dtweedie(c(0, 1, 4), power=1, mu=2, phi=1)",
    "dtweedie_scaled_poisson": "dtweedie(c(0, 0.5, 4), power=1, mu=2, phi=0.5)",
    "dtweedie_exponential": "dtweedie(c(0, 0, 0), 2, 4, c(0.5, 1, 2))",
    "dtweedie_between_counts": "dtweedie(c(0.5, 2), 1, 2, 1)",
    "series": f"dtweedie.series({Y}, 1.6, c(1, 2, 3, 1, 2, 3), c(1, 1, 2, 2, 9, 0.3))",
    "series_above_two": "dtweedie.series(c(0, 1, 3, 12), 2.5, 2, 1.5)",
    "saddle": f"dtweedie.saddle({Y}, 1.6, 2, 0.5)",
    "saddle_eps": f"dtweedie.saddle({Y}, power=1, mu=2, phi=0.5, eps=0.01)",
    "saddle_above_two": f"dtweedie.saddle({Y}, 3.5, 2, 0.5)",
    "saddle_normal": "dtweedie.saddle(c(-1, 0.5, 3), 0, 2, 0.5)",
    "deviance_poisson": f"tweedie.dev({Y}, 2, 1)",
    "deviance_normal": "tweedie.dev(c(-1, 2), c(3, 4), 0)",
    "deviance_negative_power": "tweedie.dev(c(1, 2), c(3, 4), -1)",
    "qtweedie_gamma": "qtweedie(c(0, 0.01, 0.5, 0.99, 1), 2, 3, 0.4)",
    "qtweedie_poisson": "qtweedie(c(0, 0.01, 0.5, 0.99, 1), 1, 3, 1)",
}.items():
    in_both(name, r, CLOSED_FORM)
in_both("inversion", "dtweedie.inversion(c(-1, 0, 0.7, 1, 3), 1.7, 1.4, 0.74)", INTERPOLATED)
for power in (1.05, 1.5, 1.9):
    in_both(f"qtweedie_{power}", f"qtweedie(c(0, 0.01, 0.3, 0.5, 0.999, 1), {power}, 2, 1.3)", ROOT)
in_both("qtweedie_2.5", "qtweedie(c(0.1, 0.5, 0.9), 2.5, c(1, 2, 3), 0.5)", INTEGRATED)
in_both("qtweedie_scaled_poisson", "qtweedie(c(0.1, 0.9), 1, 8, 2)", warns=("[tweedie-power-one]",))
for power in (1, 1.2, 1.5, 1.95, 2, 2.5):
    r = f"set.seed(3); list(rtweedie(6, {power}, c(0.1, 1, 3, 40, 2, 1), 0.8), runif(1))"
    py = f"set_seed(3); [rtweedie(6, {power}, [0.1, 1, 3, 40, 2, 1], 0.8), runif(1)]"
    if power > 2:
        r, py = (code.replace("0.1, 1, 3, 40", "0.5, 1, 3, 4") for code in (r, py))
    case(f"rtweedie_{power}", r, py, tolerance=DRAWS if power <= 2 else INTEGRATED)
case(
    "convert",
    "tweedie.convert(1.3, c(1, 5), 2)",
    "out = tweedie_convert(1.3, [1, 5], 2)\ndict(out.items())",
    tolerance=CLOSED_FORM,
    packages=("tweedie",),
    warns=("[tweedie-convert]",),
)

BIASED = ("[aictweedie-dispersion]",)
for name, model, shown, warns in [
    ("gamma", "size ~ x, tweedie(2, 0)", "AICtweedie(fit)", ()),
    ("inverse_gaussian", "size ~ x, tweedie(3, 0)", "AICtweedie(fit, k=5)", ()),
    ("zeros", "cost ~ x + zone, tweedie(1.5, 0)", "AICtweedie(fit)", BIASED),
    ("known", "cost ~ x, tweedie(1.5, 0)", "AICtweedie(fit, dispersion=2)", ()),
    ("weights", "rate ~ x, tweedie(1.4, 0), weights=years", "logLiktweedie(fit, 2)", BIASED),
    ("log_likelihood", "size ~ x, tweedie(2.5, 0)", "logLiktweedie(fit)", ()),
    ("poisson", "round(cost) ~ x, tweedie(1, 0)", "logLiktweedie(fit, 1)", ()),
]:
    fit = both(f"glm({model}, data=tweedie_claims)")
    fit = fit._replace(py=fit.py.replace("=years", "='years'"))
    case(
        f"aic_{name}",
        *after(both(shown), fit=fit),
        tolerance=INTERPOLATED,
        warns=warns,
        packages=("tweedie", "statmod"),
    )

ROUGH = ("[tweedie-profile-search]",)
LOW, HIGH = "c(1.3, 1.4, 1.5, 1.6, 1.7)", "c(2, 2.5, 3, 3.5, 4)"
for name, arguments, warns in [
    ("default", "cost ~ x + zone", ()),
    ("series", f'cost ~ x, p.vec={LOW}, method="series", conf.level=0.9, verbose=TRUE', ()),
    ("interpolation", f'size ~ x + zone, xi.vec={HIGH}, method="interpolation", verbose=2', ()),
    ("saddlepoint", f'size ~ x + zone, p.vec={HIGH}, method="saddlepoint"', ROUGH),
    (
        "mean_deviance",
        f'cost ~ x, p.vec={LOW}, method="series", phi.method="saddlepoint"',
        ROUGH,
    ),
    ("unsmoothed", 'cost ~ x, p.vec=c(1.4, 1.5, 1.6), method="series", verbose=2', ()),
    ("no_interval", f'cost ~ x, p.vec={LOW}, method="series", do.smooth=FALSE, do.ci=TRUE', ()),
    ("removed", 'cost ~ x, xi.vec=c(0.5, 1, 1.4, 1.5, 2, 3), do.smooth=FALSE, method="series"', ()),
    ("edge", 'cost ~ x, p.vec=c(1.6, 1.65, 1.7, 1.75, 1.8), method="series"', ()),
    (
        "offset",
        f'cost ~ x + offset(log(years) / 9), p.vec={LOW}, method="series", fit.glm=TRUE',
        (),
    ),
    (
        "weights",
        f'rate ~ x + zone, p.vec={LOW}, weights=years, method="series"',
        ("[tweedie-profile-weights]",),
    ),
    (
        "normal_too",
        'size ~ x, p.vec=c(2, 3), add0=TRUE, do.smooth=FALSE, link.power=0.5, method="interp"',
        (),
    ),
]:
    r, py = both(f"tweedie.profile({arguments}, data=tweedie_claims)")
    case(
        f"profile_{name}",
        without_contrasts_warning(r),
        py.replace("=years", "='years'"),
        tolerance=SEARCHED,
        # The glm prints its pivot, which is 0-based here.
        ignore=("(printed)",) * ("fit.glm" in arguments),
        warns=warns,
        packages=("tweedie", "statmod"),
    )

for name, (r, phrase) in {
    "power": ("dtweedie(1, 0.5, 1, 1)", "between 0 and 1"),
    "negative": ("dtweedie(-1, 1.5, 1, 1)", "non-negative"),
    "mean": ("dtweedie.series(1, 1.5, 0, 1)", "mu must be positive"),
    "probability": ("qtweedie(1.2, 1.5, 1, 1)", "between zero and one"),
    "count": ("rtweedie(0, 1.5, 1, 1)", "n must be a positive integer"),
    "lengths": ("rtweedie(3, 1.5, c(1, 2), 1)", "mu must be scalar"),
    "convert": ("tweedie.convert(2, 1, 1)", "less than 2"),
    "level": ("tweedie.profile(cost ~ x, data=tweedie_claims, conf.level=95)", "between 0 and 1"),
    "zeros": ("glm(cost ~ x, tweedie(2.5, 0), tweedie_claims)", "allows no zeros"),
}.items():
    in_both(f"error_{name}", r, fails=phrase)

# Python cannot require an argument after one with a default, so mu and phi default to None there.
for optional, names in {
    'c("mu", "phi")': "dtweedie ptweedie qtweedie rtweedie tweedie.convert",
    "character()": "dtweedie.series dtweedie.inversion tweedie.dev AICtweedie logLiktweedie",
}.items():
    for name in names.split():
        case(
            f"signature_{name}",
            f"{R_SIGNATURE}signature(tweedie::{name}, {optional})",
            f"from r_reference.signatures import signature\nsignature({name!r})",
        )
for name, changes in {
    "dtweedie.saddle": "",
    "tweedie.profile": "formals(f)[c('do.ci', 'do.points')] <- list(NULL)",
}.items():
    case(
        f"signature_{name}",
        f"{R_SIGNATURE}f <- tweedie::{name}\nformals(f)$eps <- 1 / 6\n{changes}\n"
        'signature(f, c("mu", "phi", "data", "weights", "offset"))',
        f"from r_reference.signatures import signature\nsignature({name!r})",
    )
