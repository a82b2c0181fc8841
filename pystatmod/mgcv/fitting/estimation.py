"""Fitting a location-scale model from its matrices: coefficients, smoothness and covariances."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import qr

from pystatmod.mgcv.fitting.likelihood import Likelihood
from pystatmod.mgcv.fitting.outer_newton import SearchOutcome, minimise
from pystatmod.mgcv.fitting.penalties import (
    Penalty,
    PenaltyBlock,
    split_diagonal,
    working_coordinates,
)
from pystatmod.mgcv.fitting.posterior import Posterior, posterior
from pystatmod.mgcv.fitting.reml import Evaluation, RemlCriterion
from pystatmod.mgcv.fitting.settings import GamSettings
from pystatmod.mgcv.fitting.starting import StartingRule, balanced_root, starting_coefficients
from pystatmod.mgcv.linalg import diagonal_scale
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector

_ALIASED = 1e-13


@dataclass(frozen=True, eq=False, repr=False)
class GamEstimate:
    """A fitted model. ``search`` is None if there was no smoothing parameter to estimate."""

    point: Evaluation
    search: SearchOutcome | None
    posterior: Posterior


def estimate(
    likelihood: Likelihood,
    groups: Sequence[Sequence[Penalty]],
    given_log_sp: Vector,
    gamma: float,
    rule: StartingRule,
    settings: GamSettings,
) -> GamEstimate:
    """Fit a model whose penalties come in one group for each penalised smooth.

    The likelihood's model matrices are overwritten, to spare a copy of them.
    """
    size = likelihood.columns[1].stop
    penalties = [penalty for group in groups for penalty in group]
    groups = [part for group in groups for part in split_diagonal(group)]
    to_model, blocks = _enter_working_coordinates(likelihood, groups)
    root = balanced_root(penalties, size)
    start = starting_coefficients(likelihood, root, rule)
    information = likelihood.information(likelihood.partials(likelihood.predictors(start), 2))
    position = np.log(rule.guess_sp(information, penalties))[np.isnan(given_log_sp)]

    unpenalised = np.setdiff1d(np.arange(size), [i for block in blocks for i in block.columns])
    aliases = _aliases(likelihood, unpenalised)
    kept, start = _drop(aliases, np.argsort(-np.linalg.norm(aliases, axis=1)), start)
    criterion = RemlCriterion(
        likelihood, blocks, given_log_sp, kept, size - len(root), gamma, settings
    )
    point = criterion.at(position, start)
    search = minimise(point) if len(position) else None
    point = search.point if search else point
    if aliases.size:
        kept, start = _drop(aliases, _drop_order(point, blocks), point.fit.working_coefficients)
        point = replace(criterion, kept=kept).at(point.position, start)
    return GamEstimate(point, search, posterior(point, to_model, groups))


def _enter_working_coordinates(
    likelihood: Likelihood, groups: Sequence[Sequence[Penalty]]
) -> tuple[Matrix, list[PenaltyBlock]]:
    """Change the model matrices in place. Return the map back, and the penalties that result."""
    to_model = np.eye(likelihood.columns[1].stop)
    blocks: list[PenaltyBlock] = []
    for group in groups:
        columns = group[0].columns
        to_model[columns, columns], own = working_coordinates(group)
        blocks += own
        predictor = int(columns.start >= likelihood.columns[1].start)
        first = columns.start - likelihood.columns[predictor].start
        design = likelihood.designs[predictor][:, first : first + len(group[0].matrix)]
        design[:] = design @ to_model[columns, columns]
    return to_model, blocks


def _aliases(likelihood: Likelihood, unpenalised: Positions) -> Matrix:
    """The directions in the coefficients that change neither the predictors nor any penalty."""
    weights = np.ones(len(likelihood.y)) if likelihood.weights is None else likelihood.weights
    gram = likelihood.cross_product([weights, 0 * weights, weights])
    aliases = np.zeros((len(gram), len(unpenalised)))
    gram = gram[np.ix_(unpenalised, unpenalised)]
    scale = diagonal_scale(gram)
    values, vectors = np.linalg.eigh(gram * np.outer(scale, scale))
    aliases[unpenalised] = scale[:, None] * np.where(np.abs(vectors) > _ALIASED**0.5, vectors, 0)
    return aliases[:, values < _ALIASED]


def _drop(aliases: Matrix, order: Positions, coefficients: Vector) -> tuple[Positions, Vector]:
    """Drop one coefficient for each alias, trying them in ``order``, and leave the fit the same."""
    dropped: list[int] = []
    for candidate in order.tolist():
        if len(dropped) == aliases.shape[1]:
            break
        rows = aliases[[*dropped, candidate]]
        lengths = np.linalg.norm(rows, axis=1, keepdims=True)
        if lengths.all() and np.linalg.matrix_rank(rows / lengths, tol=1e-8) == len(rows):
            dropped.append(candidate)
    moved = coefficients - aliases @ np.linalg.solve(aliases[dropped], coefficients[dropped])
    return np.setdiff1d(np.arange(len(coefficients)), dropped), moved


def _drop_order(point: Evaluation, blocks: Sequence[PenaltyBlock]) -> Positions:
    """The order in which mgcv drops aliased coefficients. The REML score depends on it."""
    likelihood = point.criterion.likelihood
    balanced = likelihood.information(likelihood.partials(point.fit.eta, 2))
    balanced /= np.linalg.norm(balanced)
    penalty = np.zeros_like(balanced)
    for block in blocks:
        squares = [root.T @ root for root in block.roots]
        penalty[np.ix_(block.columns, block.columns)] = sum(
            s / np.linalg.norm(s, 1) for s in squares
        )
    balanced += penalty / (np.linalg.norm(penalty) or 1)
    scale = diagonal_scale(balanced)
    # Of two columns that tie, the later one goes, as in glm.
    preference = 1 - 1e-10 * np.arange(len(scale))
    _, pivots = qr(balanced * np.outer(scale, scale * preference), mode="r", pivoting=True)
    return pivots[::-1].astype(np.intp)
