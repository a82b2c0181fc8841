"""One pass over some markers' rows, after which their fits need no row again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pystatmod.double_glm.scan.by_class.classes import MISSING, GenotypeClasses
from pystatmod.double_glm.scan.by_class.model import ClassDesign, ClassModel
from pystatmod.double_glm.scan.by_class.summing import SumsByMask, SumsByMember
from pystatmod.double_glm.scan.newton import each_solved
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions


class MarkerColumns(NamedTuple):
    """A submodel's own columns by marker, column and class, less ``centres``, over ``lengths``.

    A column that is constant in a marker's rows becomes zero.
    """

    values: Matrix
    centres: Matrix
    lengths: Matrix

    @classmethod
    def of(cls, design: ClassDesign, counts: Matrix) -> "MarkerColumns":
        own, weights = design.own.T, counts[:, None]
        centres = np.vecdot(weights, own) / weights.sum(axis=2)
        values = np.where(weights > 0, own - centres[:, :, None], 0.0)
        lengths = np.sqrt(np.vecdot(weights * values, values))
        return cls(values / np.where(lengths > 0, lengths, 1.0)[:, :, None], centres, lengths)


class MeanSums(NamedTuple):
    """For one mean model, each class's cross-products, and R's start where it is ``reliable``.

    The cross-products are of the covariates, the marker's standardised columns and the response.
    """

    grams: Matrix
    log_squares: Matrix
    reliable: Mask


class ClassSums(NamedTuple):
    """Everything by marker. The second of ``means``, if any, is the model without the marker."""

    positions: Positions
    counts: Matrix
    means: list[MeanSums]

    @classmethod
    def joined(cls, parts: Sequence["ClassSums"]) -> "ClassSums":
        positions, counts, means = zip(*parts, strict=True)
        models = [
            MeanSums._make(map(np.concatenate, zip(*model, strict=True)))
            for model in zip(*means, strict=True)
        ]
        return cls(np.concatenate(positions), np.concatenate(counts), models)


def _grams(model: ClassModel, products: Matrix, own: MarkerColumns) -> Matrix:
    """Within a class the marker's columns are multiples of the basis's constant first row."""
    known, extra = len(model.base), own.values.shape[1]
    sources = np.array([*range(known), *[0] * extra, known])
    grams = products.take(sources, axis=2).take(sources, axis=3)
    factors = own.values.mT / model.basis[0, 0]
    grams[:, :, known:-1] *= factors[:, :, :, None]
    grams[:, :, :, known:-1] *= factors[:, :, None]
    # A column of zeros gets a coefficient of zero.
    markers, columns = (own.lengths == 0).nonzero()
    weight = grams[markers, :, 0, 0]
    grams[markers, :, known + columns, known + columns] = weight
    return grams


def take_sums(
    model: ClassModel,
    classes: GenotypeClasses,
    positions: Positions,
    designs: Sequence[ClassDesign],
    for_r: bool,
) -> ClassSums:
    """The sums for each of the mean's ``designs``. R's start is taken only ``for_r``."""
    counts, known = classes.counts[:, :MISSING].astype(np.float64), len(model.base)
    summing = (SumsByMember if model.pair_products is None else SumsByMask)(model, classes)
    products, means = summing.cross_products(), []
    for design in designs:
        own = MarkerColumns.of(design, counts)
        grams = _grams(model, products, own)
        start = np.zeros(counts.shape), np.ones(len(counts), dtype=bool)
        if for_r:
            pooled = grams.sum(axis=1)
            beta = each_solved(pooled[:, :-1, :-1], pooled[:, :-1, -1:])
            shifts = (own.values * beta[:, known:]).sum(axis=1)
            start = summing.log_squares(beta[:, :known, 0], shifts)
        means.append(MeanSums(grams, *start))
    return ClassSums(positions, counts, means)
