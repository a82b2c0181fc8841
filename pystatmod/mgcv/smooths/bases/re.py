"""Random effects: the interaction of the variables, with independent normal coefficients."""

import math
from functools import partial, reduce

import numpy as np
import pandas as pd

from pystatmod.mgcv.linalg import row_products
from pystatmod.mgcv.smooths.basis import (
    Basis,
    BasisSpec,
    Columns,
    Knots,
    indicators,
    require_memory,
)
from pystatmod.rbase.values.arrays import Matrix


def build(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    columns = [data[name] for name in spec.variables]
    size = math.prod(len(x.categories) for x in columns if isinstance(x, pd.Categorical))
    require_memory(spec.variables, len(columns[0]), size)
    basis = Basis(
        partial(_re_values, spec),
        penalties=(np.eye(size),),
        ranks=(size,),
        null_dimension=0,
        needs_centring=False,
        knot_valued=True,
        kind="effect",
    )
    return basis, basis.evaluate(data)


def _re_values(spec: BasisSpec, data: Columns) -> Matrix:
    # As in a model matrix, the levels of the first variable vary fastest.
    columns = [data[name] for name in reversed(spec.variables)]
    blocks = [indicators(x) if isinstance(x, pd.Categorical) else x[:, None] for x in columns]
    return reduce(row_products, blocks)
