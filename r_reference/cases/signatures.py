"""Our exports and their arguments, in order and with their defaults, against R's."""

from r_reference.signatures import R_SIGNATURE
from r_reference.suite import case

IMPORT = "from r_reference.signatures import signature\n"
STATMOD = """
    Digamma canonic.digamma compareGrowthCurves compareTwoGrowthCurves cumulant.digamma
    d2cumulant.digamma dinvgauss elda eldaOneGroup expectedDeviance fitNBP forward gauss.quad
    gauss.quad.prob glm.scoretest glmgam.fit glmnb.fit hommel.test limdil logmdigamma matvec meanT
    meanval.digamma mixedModel2 mixedModel2Fit mscale permp pinvgauss plotGrowthCurves
    power.fisher.test qinvgauss qres.binom qres.default qres.gamma qres.invgauss qres.nbinom
    qres.pois qres.tweedie qresid qresiduals randomizedBlock randomizedBlockFit remlscore
    remlscoregamma rinvgauss sage.test tweedie unitdeviance.digamma varfun.digamma vecmat
"""

# R lets these arguments be missing, which Python spells None.
OPTIONAL = """c(
  "data", "weights", "subset", "etastart", "mustart", "offset", "init.theta", "binom.size",
  "nbinom.size", "gamma.shape"
)"""

case(
    "statmod",
    R_SIGNATURE
    + 'exports <- sort(getNamespaceExports("statmod"), method = "radix")\n'
    + "functions <- mget(exports, asNamespace('statmod'))\n"
    # permp needs no group sizes if it is given total.nperm.
    + "formals(functions$permp)[c('n1', 'n2')] <- list(NULL)\n"
    + f"lapply(functions, signature, {OPTIONAL})",
    IMPORT + f"{{name: signature(name) for name in {STATMOD.split()}}}",
)

for package, name, after_dots, changes in [
    ("stats", "glm", (), "formals(f)$na.action <- 'na.omit'"),
    ("stats", "glm.fit", (), "formals(f)$family <- 'gaussian'"),
    ("stats", "glm.control", (), ""),
    ("MASS", "glm.nb", ("init_theta", "link"), "formals(f)$na.action <- 'na.omit'"),
    ("dglm", "dglm", (), ""),
    ("dglm", "dglm.control", (), "formals(f)$... <- NULL  # ignored by R, refused here"),
    ("dglm", "dglm.constant", (), ""),
]:
    case(
        name,
        f"{R_SIGNATURE}f <- {package}::{name}\n{changes}\nsignature(f, {OPTIONAL})",
        f"{IMPORT}signature({name!r}, {after_dots})",
    )
