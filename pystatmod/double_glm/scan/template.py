"""The two designs on a made-up column, which show what the scanned variable does in a model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pystatmod.double_glm.dglm import split_contrasts
from pystatmod.double_glm.scan.by_row.stacking import stack_columns
from pystatmod.double_glm.scan.notes import FIT_ERRORS
from pystatmod.double_glm.scan.plan import Plan, stand_in
from pystatmod.formulas.design.design import build_design
from pystatmod.rbase.conditions import gathered_warnings
from pystatmod.rbase.values.arrays import Mask, Matrix, Vector


class TemplateDesign(NamedTuple):
    """``varies`` marks the columns that depend on the scanned variable. ``offset`` does not."""

    matrix: Matrix
    names: list[str]
    varies: Mask
    offset: Vector | None

    @property
    def shared(self) -> Matrix:
        return self.matrix[:, ~self.varies]


class Template(NamedTuple):
    """The designs in the plan's rows, when the scanned variable is ``column``: 0, 1, 2, 0, ..."""

    column: Vector
    mean: TemplateDesign
    dispersion: TemplateDesign


def make_template(plan: Plan) -> Template | None:
    """None if the formulas cannot be worked out on such a column."""
    rows, designs = plan.frame.rows, []
    column = stand_in(rows.total)
    try:
        with gathered_warnings():
            # Unpacking fails too, if there is no stack.
            [stack] = stack_columns(plan, column[None])
            frames = [replace(stack.frame, terms=terms) for terms in plan.terms]
            contrasts = split_contrasts(plan.options.contrasts, frames)
            for frame, own in zip(frames, contrasts, strict=True):
                design, terms = build_design(frame, own), frame.terms
                moves = any(terms.variable_names[p] in plan.varying for p in terms.offsets)
                varies, offset = plan.varies(terms, design.assign), None if moves else frame.offset
                designs.append(
                    TemplateDesign(np.asarray(design.matrix), design.column_names, varies, offset)
                )
    except FIT_ERRORS:
        return None
    return Template(column if rows.positions is None else column[rows.positions], *designs)
