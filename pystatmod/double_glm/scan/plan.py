"""What all the fits of a scan have in common, worked out and checked once."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.double_glm.dglm import formula_pair
from pystatmod.double_glm.scan.by_row.designs import SharedColumns
from pystatmod.double_glm.scan.matching import SampleMatch
from pystatmod.double_glm.scan.matrix import ScannedMatrix
from pystatmod.double_glm.scan.notes import FIT_ERRORS, Note, Notes
from pystatmod.double_glm.submodels import Submodels, dispersion_family
from pystatmod.families.family import Family, Start
from pystatmod.families.links import as_link
from pystatmod.families.lookup import as_family
from pystatmod.families.standard import gaussian
from pystatmod.formulas.frame.evaluate import Evaluator, names_read
from pystatmod.formulas.frame.frame import Frame, build_frames
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import Apply, Name, Node, Number, variable_names, walk
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import Terms, as_terms
from pystatmod.formulas.values.kinds import Value
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.conditions import FormulaError, Notice, StatModError, gathered_warnings
from pystatmod.rbase.values.arrays import Mask, Positions, Vector
from pystatmod.solvers.irls import Settings
from pystatmod.stats.generalized.glm import numeric_extra
from pystatmod.stats.generalized.glm_fit import pose_problem
from pystatmod.stats.state import Labels

# The terms of the mean, and of the dispersion.
TermsPair: TypeAlias = tuple[Terms, Terms]


@dataclass(frozen=True, eq=False, repr=False)
class ScanOptions:
    """The arguments of ``dglm_scan`` other than its formulas and data."""

    family: Family
    dfamily: Family
    reml: bool
    settings: Settings
    compat: bool
    subset: Any = None
    weights: Any = None
    contrasts: Any = None
    lrt: bool = False
    robust: bool = False
    na_value: Any = None

    @classmethod
    def of(
        cls, family: Any, dlink: Any, reml: bool, settings: Settings, compat: bool
    ) -> "ScanOptions":
        family = as_family(family)
        dfamily = dispersion_family(family, as_link(dlink, "dlink"))
        return cls(family, dfamily, reml, settings, compat)


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Everything about a scan except its matrix. It can be pickled, to send to workers.

    ``varying`` holds the model's variables that depend on the scanned one, and ``shared`` the
    values of the others in the rows of ``frame``: those of the subset in which they are complete.
    ``start`` has the weights of these rows and, unless it varies, their response. ``nulls`` are
    the models without the scanned variable in the mean, in the dispersion and in both.
    ``sample_rows`` gives the matrix's row for each of the data's, where they were matched by ID.
    """

    options: ScanOptions
    variable: str
    terms: TermsPair
    nulls: list[TermsPair]
    varying: dict[str, Node]
    scope: Scope
    frame: Frame
    shared: dict[str, Value]
    start: Start
    submodels: Submodels
    sample_rows: Positions | None
    # False if the weights or the subset use the scanned variable.
    has_fixed_rows: bool
    # The warnings that have been given for the scan as a whole.
    announced: set[str] = field(default_factory=set)
    bases: dict[tuple[Terms, tuple[str, ...]], SharedColumns] = field(default_factory=dict)

    @property
    def scans_response(self) -> bool:
        return self.terms[0].variable_names[0] in self.varying

    @property
    def is_additive(self) -> bool:
        """Whether the scanned variable appears only as itself, and in no function."""
        return list(self.varying.values()) == [Name(self.variable)]

    @property
    def is_normal(self) -> bool:
        """Whether the response is normal, with a linear mean and a log-linear variance."""
        family, submodels = self.options.family, self.submodels
        is_linear = (family["family"], family["link"]) == ("gaussian", "identity")
        return is_linear and submodels.separable and submodels.has_log_dispersion

    @property
    def matrix_rows(self) -> Positions:
        """The matrix's row for each row of ``frame``."""
        positions = self.frame.rows.positions
        rows = np.arange(self.frame.n) if positions is None else positions
        return rows if self.sample_rows is None else self.sample_rows[rows]

    def notes_of(self, gathered: Iterable[Notice]) -> Notes:
        """The warnings about a column, less those that concern the whole scan."""
        fresh = (item for item in dict.fromkeys(gathered) if item[0] not in self.announced)
        return tuple(Note("warning", message, category) for message, category in fresh)

    def varies(self, terms: Terms, assign: Positions) -> Mask:
        """For each column of a design, whether it depends on the scanned variable."""
        return np.array([False, *_varying_terms(terms, self.varying)])[assign]


def _varying_terms(terms: Terms, varying: Mapping[str, Node]) -> list[bool]:
    return [any(terms.variable_names[p] in varying for p, _ in term) for term in terms.codings]


def _null_models(terms: TermsPair, varying: Mapping[str, Node], variable: str) -> list[TermsPair]:
    def without_variable(full: Terms) -> Terms:
        kept = [i for i, varies in enumerate(_varying_terms(full, varying)) if not varies]
        return full if len(kept) == len(full.codings) else as_terms(full.simplified(kept))

    mean, dispersion = map(without_variable, terms)
    if (mean, dispersion) == terms:
        raise StatModError(
            f"lrt=True tests the terms that hold '{variable}', and neither formula has any on its "
            "right side"
        )
    return [(mean, terms[1]), (terms[0], dispersion), (mean, dispersion)]


def _expand(
    formula: Any, dformula: Any, scope: Scope, variable: str, match: SampleMatch | None
) -> TermsPair:
    """A dot stands for the scanned variable too, as if it were in the data, but for no IDs."""
    ids = () if match is None else ("FID", "#FID", *match.columns)
    names = dict.fromkeys([*(scope.table or ()), variable])
    columns = None if scope.table is None else [name for name in names if name not in ids]
    mean, dispersion = (as_terms(one, columns) for one in formula_pair(formula, dformula, scope))
    if not mean.response:
        raise StatModError(f"formula needs a response before the ~: found {mean.formula}")
    return mean, dispersion


def _look_up(scope: Scope, nodes: Iterable[Node]) -> None:
    """Read what these expressions need now, since no thread can see the caller's variables.

    A name that is not found is refused. Other errors may be due to the stand-in for the columns.
    """
    for node in nodes:
        names = [part.target if isinstance(part, Apply) else part for part in walk(node)]
        spans = []
        for name in (name for name in names if isinstance(name, Name)):
            with contextlib.suppress(StatModError):
                if scope.function(name.name) is None and scope.variable(name.name) is None:
                    spans.append(name.span)
        try:
            with gathered_warnings():
                Evaluator(scope).variable(node)
        except FIT_ERRORS as error:
            if isinstance(error, FormulaError) and (error.text, error.start, error.end) in spans:
                raise


def _portable(scope: Scope, data: Any, nodes: Iterable[Node]) -> Scope:
    """A scope to send to workers, with only those columns of a DataFrame that are used."""
    if isinstance(data, pd.DataFrame) and (table := scope.table) is not None:
        used = {table.spelling(name) for node in nodes for name in names_read(node, scope)}
        scope = scope.reopened(data.loc[:, [column in used for column in table]])
    return scope.frozen()


def stand_in(rows: int) -> Vector:
    """A made-up column, to try the formulas on."""
    return np.resize(np.arange(3.0), rows)


def _shared_start(frames: Sequence[Frame], family: Family, has_response: bool) -> Start:
    """Refuse now whatever would make every fit fail. The first frame has the response, if any."""
    for frame in frames:
        frame.require_finite()
    first = frames[0]
    response = first.response if has_response else np.zeros(first.n)
    return pose_problem(
        np.empty((first.n, 0)),
        response,
        numeric_extra(first, "weights"),
        None,
        family if has_response else gaussian(),
        Labels(None, first.index),
    )[1]


def make_plan(
    formulas: tuple[Any, Any],
    data: Any,
    scope: Scope,
    matrix: ScannedMatrix,
    match: SampleMatch | None,
    options: ScanOptions,
) -> Plan:
    variable, rows = matrix.variable, matrix.values.shape[0] if match is None else len(match.rows)
    if scope.table is not None and scope.table.rows not in (None, rows):
        raise StatModError(
            f"over[{variable!r}] must have a row for each of the {scope.table.rows} rows of data: "
            f"found {rows} rows and {matrix.values.shape[1]} columns"
        )
    terms = _expand(*formulas, scope, variable, match)
    nodes = {n: v for one in terms for n, v in zip(one.variable_names, one.variables, strict=True)}
    varying = {name: node for name, node in nodes.items() if variable in variable_names(node)}
    given = {"weights": options.weights, "subset": options.subset}
    arguments = {name: parse(text) for name, text in given.items() if isinstance(text, str)}
    moving = [name for name, node in arguments.items() if variable in variable_names(node)]
    if not (varying or moving):
        raise StatModError(f"over names '{variable}', which neither formula uses")
    fixed = given | dict.fromkeys(moving)
    column, labels = stand_in(rows), matrix.row_labels if match is None else None
    unmatched = np.zeros(rows, dtype=bool) if match is None else match.rows < 0
    column[unmatched] = np.nan
    scope = scope.with_variables(
        {variable: column if labels is None else pd.Series(column, index=labels)}
    )
    _look_up(scope, [*varying.values(), *(arguments[name] for name in moving)])
    # Each expression is made the response of a formula, so that it is read as one variable.
    wanted = [*(node for name, node in nodes.items() if name not in varying), Name(variable)]
    frames = build_frames(
        [Terms(Formula(node, Number(1.0))) for node in wanted],
        scope,
        extras={"weights": fixed["weights"]},
        subset=fixed["subset"],
    )
    if unmatched.any() and "subset" not in moving:
        # Otherwise a formula that fills in missing calls would bring the unmatched rows back.
        options = replace(options, subset=frames[-1].rows.positions)
    submodels = Submodels.of(options.family, options.dfamily)
    return Plan(
        options,
        variable,
        terms,
        _null_models(terms, varying, variable) if options.lrt else [],
        varying,
        _portable(scope, data, [*nodes.values(), *arguments.values()]),
        replace(frames[-1], snapshots=()),
        {name: value for frame in frames[:-1] for name, value in frame.values.items()},
        _shared_start(frames, options.family, terms[0].variable_names[0] not in varying),
        submodels,
        None if match is None else match.rows,
        not moving,
    )
