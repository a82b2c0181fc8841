"""Fits that R reports as converged, far from the maximum."""

from r_reference.suite import case

for name, more in {
    "large_weights": ("weights=rep(1000, 12)", "weights=[1000] * 12"),
    "far_start": ("start=5",) * 2,
}.items():
    case(
        f"divergence_{name}",
        f"f <- glm(y ~ 1, quasibinomial, list(y = rep(1:0, c(8, 4))), {more[0]})\n"
        "list(coef(f), f$deviance, f$iter, f$converged)",
        f'f = glm("y ~ 1", quasibinomial, dict(y=[1] * 8 + [0] * 4), {more[1]})\n'
        "[coef(f), f.deviance, f.iter, f.converged]",
        warns=("away from the maximum",),
    )
