"""The bases that ``bs=`` names."""

from pystatmod.mgcv.smooths.bases import ad, cc, cp, cr, fs, ps, re, shrinkage, sz, tp
from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Builder, Columns, Knots
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix

BASES: dict[str, Builder] = {
    "ad": lambda spec, data, knots: ad.build(spec, data, knots, build_basis),
    "cc": cc.build,
    "cp": cp.build,
    "cr": cr.build,
    "cs": shrinkage.build_cubic,
    "fs": lambda spec, data, knots: fs.build(spec, data, knots, build_basis),
    "ps": ps.build,
    "re": re.build,
    "sz": lambda spec, data, knots: sz.build(spec, data, knots, build_basis),
    "tp": tp.build,
    "ts": shrinkage.build_thin_plate,
}


def build_basis(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    """The basis that ``spec.bs`` names, and its values at the data."""
    if spec.bs not in BASES:
        listed = ", ".join(f'"{name}"' for name in BASES)
        raise StatModError(f'bs="{spec.bs}" is not supported: the bases are {listed}')
    return BASES[spec.bs](spec, data, knots)
