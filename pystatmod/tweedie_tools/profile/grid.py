"""The powers to try, and the pass over them with R's running report."""

import math
from dataclasses import dataclass

import numpy as np

from pystatmod.rbase.arguments import as_vector, refuse
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.printing.formatting import format_number, number_text
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.solvers.irls import Settings
from pystatmod.tweedie_tools.profile.likelihood import DispersionRule, PowerFits

_HIGHEST_LOWER_BOUND = 0.001


@dataclass(frozen=True, eq=False, repr=False)
class Narrator:
    """Prints R's progress messages. ``name`` is "p" or "xi", as the user calls the power."""

    verbose: float
    name: str
    method: str
    phi_method: str

    def say(self, text: str, level: int = 1) -> None:
        if self.verbose >= level:
            print(text, end="")


def requested_powers(p_vec: VectorLike | None, xi_vec: VectorLike | None, y: Vector) -> Vector:
    if p_vec is None and xi_vec is None:
        return (
            np.minimum(1.2 + 0.1 * np.arange(7), 1.8)
            if (y == 0).any()
            else np.arange(1.5, 5.5, 0.5)
        )
    name, given = ("p_vec", p_vec) if xi_vec is None else ("xi_vec", xi_vec)
    powers = as_vector(given, name).copy()
    refuse(np.isinf(powers), powers, f"{name} must be finite")
    if np.isnan(powers).all():
        raise StatModError(f"{name} must hold at least one power")
    return powers


def possible_powers(powers: Vector, y: Vector, name: str) -> Vector:
    """Those that can have given ``y``. A message tells of the others."""
    powers = powers[~np.isnan(powers)]
    if (impossible := (powers <= 1) & (powers != 0)).all():
        raise StatModError(
            f"No values of {name} between 0 and 1, or below 0, are possible: found {powers[0]:g}"
        )
    if impossible.any():
        print(
            f"Values of {name} between 0 and 1 and less than zero have been removed: such values "
            "are not possible."
        )
    powers = powers[~impossible]
    impossible = ((powers >= 2) | (powers == 0)) & (y == 0).any()
    rule = (
        f"When the response variable contains exact zeros, all values of {name} must be "
        "between 1 and 2"
    )
    if impossible.all():
        raise StatModError(f"{rule}: found {powers[0]:g}")
    if impossible.any():
        print(f"{rule}; other values have been removed.")
    return np.asarray(powers[~impossible])


@dataclass(frozen=True, eq=False, repr=False)
class GridPass:
    fits: PowerFits
    criterion: DispersionRule
    settings: Settings
    narrator: Narrator
    compat: bool

    def means(self, power: float, settings: Settings) -> Vector:
        if self.compat:
            return self.fits.as_in_r(power, settings).glm_state.mu
        return self.fits.best_predictor(power, settings)[1]

    def _dispersion(self, power: float, mu: Vector, previous: float) -> float:
        """R searches up to ten times the estimate at the previous power."""
        if not (rough := self.criterion.mean_deviance(power, mu)) > 0:
            raise StatModError("the model fits every response exactly, which leaves no dispersion")
        within = (
            min(_HIGHEST_LOWER_BOUND, rough / 2),
            10 * (rough if math.isnan(previous) else previous),
        )
        return self.criterion.dispersion(power, mu, within if self.compat else None)

    def _at(self, power: float, previous: float) -> tuple[float, float]:
        narrator, say = self.narrator, self.narrator.say
        label = f"{narrator.name} = {number_text(power)}"
        say(f"{label}\n" if narrator.verbose else ".", 0)
        say("* Fitting initial model:", 2)
        mu = None
        try:
            mu = self.means(power, self.settings)
        except StatModError as error:
            warn(
                f"Problem near {label}; this error reported: {error}. "
                "Examine the data and function inputs carefully."
            )
        say(" Done\n", 2)
        say(f"* Phi estimation, method:  {narrator.phi_method}")
        computing = f"* Computing the log-likelihood (method = {narrator.method} ):"
        if mu is None:
            say(
                f"; but skipped for this obs\n{computing} but skipped for this obs\n"
                " Done: L = NA \n"
            )
            return math.nan, math.nan
        phi = self._dispersion(power, mu, previous)
        height = self.criterion.log_likelihood(power, mu, phi)
        means = "optimize" if self.criterion.by_likelihood else "mean deviance/saddlepoint"
        say(f" (using {means}):  Done (phi = {format_number(phi)} )\n")
        say(f"{computing} Done: L = {format_number(height)} \n")
        return height, phi

    def over(self, powers: Vector) -> Matrix:
        """Two rows: the log-likelihoods and the dispersions."""
        print(*map(format_number, powers.tolist()), "")
        found = [(math.nan, math.nan)]
        for power in powers.tolist():
            found.append(self._at(power, found[-1][1]))
        if not self.narrator.verbose:
            print("Done.")
        table = np.array(found[1:]).T.copy()
        if not np.isfinite(table[0]).any():
            raise StatModError(
                "No valid values of the likelihood computed: the glm cannot be fitted at any of "
                "these powers; try another link_power"
            )
        return table
