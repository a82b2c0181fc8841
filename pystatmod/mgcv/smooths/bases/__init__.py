"""The bases that ``bs=`` names, one to a file."""

from pystatmod.mgcv.smooths.bases import cc, cr, fs, ps, re, tp
from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Builder, Columns, Knots
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix

BASES: dict[str, Builder] = {
    "cc": cc.build,
    "cr": cr.build,
    "fs": lambda spec, data, knots: fs.build(spec, data, knots, build_basis),
    "ps": ps.build,
    "re": re.build,
    "tp": tp.build,
}


def build_basis(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    """The basis that ``spec.bs`` names, and its values at the data."""
    if spec.bs not in BASES:
        listed = ", ".join(f'"{name}"' for name in BASES)
        raise StatModError(f'bs="{spec.bs}" is not supported: the bases are {listed}')
    return BASES[spec.bs](spec, data, knots)
