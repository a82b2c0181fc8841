"""How often the exact Tweedie fit's 95% intervals cover the slopes, and the profile's the power."""

import contextlib
import io
import sys

import numpy as np

import pystatmod as ps

ROWS, POWER, MEAN_SLOPE, DISPERSION_SLOPE = 2000, 1.5, 1.0, 0.3
DISPERSIONS = (0.35, 2.0, 25.0)


def simulate(stream: ps.RRandom, phi: float, slope: float) -> dict[str, np.ndarray]:
    x = stream.runif(ROWS, -1, 1)
    y = ps.rtweedie(ROWS, POWER, np.exp(MEAN_SLOPE * x), phi * np.exp(slope * x), rng=stream)
    return {"x": x, "y": y}


def covers_slopes(table: dict[str, np.ndarray]) -> list[bool]:
    shown = ps.summary(ps.dglm("y ~ x", "~ x", ps.tweedie(POWER, 0), data=table, compat=False))
    rows = (part.coefficients.loc["x"] for part in (shown, shown.dispersion_summary))
    return [
        abs(row["Estimate"] - truth) <= 1.96 * row["Std. Error"]
        for row, truth in zip(rows, (MEAN_SLOPE, DISPERSION_SLOPE), strict=True)
    ]


def profiled(table: dict[str, np.ndarray]) -> tuple[float, bool]:
    with contextlib.redirect_stdout(io.StringIO()):
        out = ps.tweedie_profile("y ~ x", data=table, compat=False)
    return out.xi_max, out.ci[0] <= POWER <= out.ci[1]


def main(fits: int = 1000, profiles: int = 100) -> None:
    print("| zeros | mean slope | dispersion slope | power found | power covered |")
    print("|---|---|---|---|---|")
    stream = ps.RRandom(1)
    for phi in DISPERSIONS:
        tables = [simulate(stream, phi, DISPERSION_SLOPE) for _ in range(fits)]
        zeros = np.mean([table["y"] == 0 for table in tables])
        mean, dispersion = np.mean([covers_slopes(table) for table in tables], axis=0)
        powers, covered = np.array([profiled(simulate(stream, phi, 0)) for _ in range(profiles)]).T
        print(
            f"| {zeros:.1%} | {mean:.1%} | {dispersion:.1%} | "
            f"{powers.mean():.3f} ± {powers.std(ddof=1):.3f} | {covered.mean():.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
