"""matvec, mscale, forward, glmgam.fit, glmnb.fit, fitNBP, remlscore and remlscoregamma."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.suite import CLOSED_FORM, case

for name, r, py, options in [
    (
        "columns",
        "matvec(matrix(1:12, 3), 1:4)",
        "matvec(np.arange(1, 13).reshape(4, 3).T, [1, 2, 3, 4])",
        {},
    ),
    (
        "rows",
        "vecmat(1:3, matrix(1:12, 3))",
        "vecmat([1, 2, 3], np.arange(1, 13).reshape(4, 3).T)",
        {},
    ),
    (
        "labels",
        "matvec(USArrests[1:3, ], 1:4 / 2)",
        "matvec(USArrests[:3], np.arange(1, 5) / 2)",
        {},
    ),
    ("vector", "vecmat(c(1, NA, Inf), c(2, 3, 0))", "vecmat([1, None, np.inf], [2, 3, 0])", {}),
    ("named_vector", "matvec(c(a = 1, b = 2), 3)", "matvec(pd.Series({'a': 1, 'b': 2}), 3)", {}),
    (
        "matrix_as_v",
        "matvec(matrix(1, 1, 4), matrix(1:4, 2))",
        "matvec(np.ones((1, 4)), [[1, 3], [2, 4]])",
        {},
    ),
    ("empty", "matvec(matrix(0, 2, 0), numeric(0))", "matvec(np.empty((2, 0)), [])", {}),
    (
        "too_short",
        "matvec(diag(2), 1)",
        "matvec(np.eye(2), 1)",
        {"fails": "Dimensions do not match"},
    ),
    ("too_long", "vecmat(1:3, diag(2))", "vecmat([1, 2, 3], np.eye(2))", {"fails": "do not match"}),
]:
    case(f"matvec_{name}", r, py, tolerance=CLOSED_FORM, **options)

for name, r, py in [
    (
        "outliers",
        "mscale(c(-1, 2, 0.5, 1e3, -1e6, 0.1, 3))",
        "mscale([-1, 2, 0.5, 1e3, -1e6, 0.1, 3])",
    ),
    ("one", "mscale(-3)", "mscale(-3)"),
    ("half_zero", "mscale(c(0, 0, 1, 2))", "mscale([0, 0, 1, 2])"),
    ("some_zero", "mscale(c(0, 0, 1, 2, 3))", "mscale([0, 0, 1, 2, 3])"),
    ("missing", "mscale(airquality$Ozone)", "mscale(airquality.Ozone)"),
    ("na_rm", "mscale(airquality$Ozone, na.rm = TRUE)", "mscale(airquality.Ozone, na_rm=True)"),
    ("all_missing", "mscale(NA, TRUE)", "mscale(None, True)"),
    ("matrix", "mscale(as.matrix(trees))", "mscale(trees)"),
]:
    case(f"mscale_{name}", r, py, tolerance=CLOSED_FORM)

for name, r, py in [
    ("default", "", ""),
    ("no_intercept", ", intercept = FALSE", ", intercept=False"),
    ("kept", ", xkept = mtcars$wt^2", ", xkept=mtcars.wt**2"),
    ("kept_aliased", ", cbind(2, 1:32), nvar = 4", ", np.c_[np.full(32, 2), 1:33], nvar=4"),
    ("none", ", nvar = 0", ", nvar=0"),
    ("too_many", ", nvar = 99", ", nvar=99"),
]:
    case(
        f"forward_{name}",
        f"forward(mtcars$mpg, mtcars[-1]{r}) - 1",
        f"forward(mtcars.mpg, mtcars.iloc[:, 1:]{py})",
    )
case("forward_vector", "forward(cars$dist, cars$speed) - 1", "forward(cars.dist, cars.speed)")
case("forward_rows", "forward(1:3, diag(2))", "forward([1, 2, 3], np.eye(2))", fails="nrow(x)")

R_CARS, PY_CARS = (
    "X <- cbind(1, cars$speed); y <- cars$dist; ",
    "X = np.c_[np.ones(50), cars.speed]; y = cars.dist.to_numpy(); ",
)
LAST_STEP = Tolerance(
    rtol=1e-8,
    reason="R takes or refuses its last step by rounding: shuffling the rows moves its fit by 2e-9",
)
RUNS_OUT = {"warns": ("Max iterations exceeded",)}

for name, r, py, options in [
    ("weighted_start", "X, y", "X, y", {}),
    ("start", "X, y, c(50, 10), trace = TRUE", "X, y, [50, 10], trace=True", {}),
    ("tol", "X, y, tol = 1e-10", "X, y, tol=1e-10", {}),
    ("maxit", "X, y, maxit = 1", "X, y, maxit=1", RUNS_OUT),
    ("names", "cbind(a = 1, b = cars$speed), y", "pd.DataFrame({'a': 1, 'b': cars.speed}), y", {}),
    ("vector", "cars$speed, y", "cars.speed, y", {}),
    ("zeros", "X, 0 * y", "X, 0 * y", {}),
    ("empty", "matrix(0, 0, 0), numeric(0)", "np.empty((0, 0)), []", {}),
    (
        "level_start",
        "cbind(1, 1:5), c(50, 9, 4, 1, 30)^2",
        "np.c_[np.ones(5), 1:6], np.array([50, 9, 4, 1, 30])**2",
        RUNS_OUT,
    ),
    ("no_start", "c(-1, 1, 2), 1:3", "[-1, 1, 2], [1, 2, 3]", {"warns": ("no starting values",)}),
    ("negative_y", "X, -y", "X, -y", {"fails": "y must be non-negative"}),
    ("negative_start", "X, y, c(-9, 0)", "X, y, [-9, 0]", {"fails": "negative fitted values"}),
    ("missing", "X, c(NA, y[-1])", "X, np.r_[np.nan, y[1:]]", {"fails": "finite and non-missing"}),
    ("wide", "t(1:2), 1", "[[1, 2]], [1]", {"fails": "More columns than rows"}),
    ("lengths", "X, 1:3", "X, [1, 2, 3]", {"fails": "length(y) not equal to nrow(X)"}),
]:
    case(f"glmgam_{name}", f"{R_CARS}glmgam.fit({r})", f"{PY_CARS}glmgam_fit({py})", **options)
case(
    "glmgam_floored_variances",
    """
    set.seed(3); x <- 10^seq(0, 2.5, len = 20)
    glmgam.fit(matrix(c(rep(1, 20), x), 20), rgamma(20, 5, 5) * (1 + x))
    """,
    """
    set_seed(3); x = np.logspace(0, 2.5, 20)
    glmgam_fit(np.c_[np.ones(20), x], rgamma(20, 5, 5) * (1 + x))
    """,
    warns=("miss the maximum",),
)
case(
    "glmgam_huge_responses",
    R_CARS + "glmgam.fit(X, y * 1e16)",
    PY_CARS + "glmgam_fit(X, y * 1e16)",
    warns=("miss the maximum",),
)

for name, r, py, options in [
    ("poisson", "X, y, 0", "X, y, 0", {"tolerance": LAST_STEP}),
    ("nearly_poisson", "X, y, 5e-5", "X, y, 5e-5", {}),
    ("nearly_gamma", "X, y * 1e6, 2", "X, y * 1e6, 2", {}),
    ("recycled", "X, y, c(0, 0.1, 1), offset = 0:1", "X, y, [0, 0.1, 1], offset=[0, 1]", {}),
    ("weights", "X, y, 0.1, cars$speed, log(y + 9)", "X, y, 0.1, cars.speed, np.log(y + 9)", {}),
    ("log_start", "X, y - 2, 0.1, start.method = 'log'", "X, y - 2, 0.1, start_method='log'", {}),
    (
        "damped",
        "X, y, 0.1, coef.start = c(-2, 0), trace = TRUE",
        "X, y, 0.1, coef_start=[-2, 0], trace=True",
        {},
    ),
    ("tol", "X, y, 0.1, tol = 0.1", "X, y, 0.1, tol=0.1", {}),
    ("maxit", "X, y, 0.1, maxit = 2", "X, y, 0.1, maxit=2", RUNS_OUT),
    ("zeros", "cbind(1, rep(0:1, 2))[, 1], rep(0, 4), 0.1", "np.ones(4), np.zeros(4), 0.1", {}),
    (
        "zeros_intercept",
        "cbind(`(Intercept)` = 1, speed = cars$speed), 0 * y, 0.1",
        "pd.DataFrame({'(Intercept)': 1, 'speed': cars.speed}), 0 * y, 0.1",
        {},
    ),
    ("negative_dispersion", "X, y, -1", "X, y, -1", {"fails": "must be non-negative"}),
    ("zero_weight", "X, y, 1, y - 2", "X, y, 1, y - 2", {"fails": "weights must be positive"}),
    (
        "missing_offset",
        "X, y, 1, offset = NA",
        "X, y, 1, offset=np.nan",
        {"fails": "All offset values"},
    ),
    ("empty", "X[0, ], y[0], 1", "X[:0], y[:0], 1", {"fails": "y has length zero"}),
    (
        "method",
        "X, y, 1, start.method = 'a'",
        "X, y, 1, start_method='a'",
        {"fails": "should be one of"},
    ),
]:
    case(f"glmnb_{name}", f"{R_CARS}glmnb.fit({r})", f"{PY_CARS}glmnb_fit({py})", **options)
case(
    "glmnb_series_deviance",
    "glmnb.fit(cbind(1, 1:6), 100 * c(100, 130, 80, 160, 110, 200), 9.9e-5)",
    "glmnb_fit(np.c_[np.ones(6), 1:7], 100 * np.array([100, 130, 80, 160, 110, 200]), 9.9e-5)",
    warns=("approximates a deviance",),
)

R_COUNTS = "set.seed(1); y <- matrix(rnbinom(40, mu = 4, size = 1.5), 10); "
PY_COUNTS = "set_seed(1); y = rnbinom(40, mu=4, size=1.5).reshape(4, 10).T; "
for name, r, py, options in [
    ("lib_size", "y, c(1, 1, 2, 2), 1:4 * 100", "y, [1, 1, 2, 2], [100, 200, 300, 400]", {}),
    ("verbose", "y, verbose = TRUE", "y, verbose=True", {}),
    ("text_groups", "y, c('b', 'A', 'b', 'b'), tol = 0.01", "y, list('bAbb'), tol=0.01", {}),
    ("maxit", "y, maxit = 2", "y, maxit=2", {}),
    ("labels", "USArrests[1:5, ]", "USArrests[:5]", {}),
    (
        "no_overdispersion",
        "rbind(c(0, 2), 1, c(1, 3), 0), lib.size = c(1, 1)",
        "[[0, 2], [1, 1], [1, 3], [0, 0]], lib_size=[1, 1]",
        {},
    ),
    ("group_length", "y, 1:3", "y, [1, 2, 3]", {"fails": "must agree with ncol(y)"}),
    ("no_replicates", "y, 1:4", "y, [1, 2, 3, 4]", {"fails": "no residual degrees"}),
    ("missing", "y + NA", "y + np.nan", {"fails": "y must be finite"}),
]:
    case(f"fitNBP_{name}", f"{R_COUNTS}fitNBP({r})", f"{PY_COUNTS}fitNBP({py})", **options)

R_WELDING = """
    w <- (welding + 1) / 2
    X <- cbind("1" = 1, B = w$Drying, C = w$Material)
    Z <- cbind("1" = 1, C = w$Material, H = w$Method, I = w$Preheating)
    y <- welding$Strength
"""
PY_WELDING = """
    w = (welding + 1) / 2
    X = pd.DataFrame({"1": 1, "B": w.Drying, "C": w.Material})
    Z = pd.DataFrame({"1": 1, "C": w.Material, "H": w.Method, "I": w.Preheating})
    y = welding.Strength.to_numpy()
"""
for function in ("remlscore", "remlscoregamma"):
    for name, r, py, options in [
        ("tol", "y, X, X, tol = 1e-9", "y, X, X, tol=1e-9", {}),
        ("maxit", "y, X, X, maxit = 0", "y, X, X, maxit=0", {}),
        ("one_column", "y, X[, 1, drop = FALSE], X[, 2, drop = FALSE]", "y, X[:, 0], X[:, 1]", {}),
        (
            "labels",
            "setNames(y, make.names(1:50)), X, X",
            "pd.Series(y, [f'X{i + 1}' for i in range(50)]), X, X",
            {},
        ),
        ("missing", "c(NA, y[-1]), X, X", "np.r_[np.nan, y[1:]], X, X", {"fails": "All y values"}),
        ("lengths", "y, X, X[-1, ]", "y, X, X[1:]", {"fails": "nrow(Z)"}),
    ]:
        case(
            f"{function}_{name}",
            f"{R_CARS}{function}({r})",
            f"{PY_CARS}{function}({py})",
            **options,
        )
case(
    "remlscore_trace",
    f"{R_WELDING}    remlscore(y, X, Z, TRUE)$iter",
    f"{PY_WELDING}    remlscore(y, X, Z, True).iter",
)
case(
    "remlscore_aliased",
    R_CARS + "remlscore(y, cbind(X, 1), X)",
    PY_CARS + "remlscore(y, np.c_[X, np.ones(50)], X)",
    fails="full column rank",
)
for name, r, py, options in [
    ("trace", "y, X, X[, 2], trace = TRUE", "y, X, X[:, 1], trace=True", {}),
    ("inverse", "y, X, X, 'inverse'", "y, X, X, 'inverse'", {}),
    ("roots", "y, X, X, 'sqrt', 'sqrt'", "y, X, X, 0.5, 'sqrt'", {}),
    (
        "overshoot",
        "y, X, X, dlink = 'identity'",
        "y, X, X, dlink='identity'",
        {"fails": "must stay positive"},
    ),
    ("zero", "y - 2, X, X", "y - 2, X, X", {"fails": "non-positive values"}),
]:
    case(
        f"remlscoregamma_{name}",
        f"{R_CARS}remlscoregamma({r})",
        f"{PY_CARS}remlscoregamma({py})",
        **options,
    )
case(
    "remlscoregamma_negative_dispersion",
    f"{R_WELDING}    remlscoregamma(y, X, Z, dlink = 'identity')",
    f"{PY_WELDING}    remlscoregamma(y, X, Z, dlink='identity')",
    fails="dispersion model cannot be estimated",
)
