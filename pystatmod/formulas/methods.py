"""``formula``, ``terms``, ``update``, ``model_frame`` and ``model_matrix`` for formulas."""

from pystatmod.formulas.terms.formula import Formula, as_formula
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.formulas.terms.update_formula import update_formula
from pystatmod.rbase.dispatch import method_of

method_of("formula", str, Formula, Terms)(as_formula)
method_of("update", str, Formula, Terms)(update_formula)
