"""From the flags and the files of phenotypes and covariates to the data and the formulas."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pystatmod.double_glm.scan.matching import match_ids
from pystatmod.families.family import Family
from pystatmod.families.lookup import FAMILY_MAKERS, as_family
from pystatmod.files.genotypes.sample_table import SampleTable, read_sample_table
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import Apply, Name, Number, String, variable_names
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Positions

MARKER = "snp"
_MOST_LEVELS_FOR_EACH_SAMPLE = 0.5


class TraitModel(NamedTuple):
    """One scan. ``data`` is in the genotypes' order, and ``suffix`` ends its files' names."""

    formulas: tuple[str, str]
    family: Family
    data: pd.DataFrame
    suffix: str


class _Matched(NamedTuple):
    """A table, and its row for each genotyped sample, or -1."""

    table: SampleTable
    rows: Positions

    def column(self, name: str) -> np.ndarray[Any, Any]:
        values = self.table.values(name)
        absent: Any = None if values.dtype == object else np.nan
        return np.where(self.rows < 0, absent, values[self.rows])


def _read_matched(path: str, unnamed: str, label: str, samples: SampleTable) -> _Matched:
    table = read_sample_table(Path(path), unnamed)
    parts = ["FID", "IID"] if table.has_families and samples.has_families else ["IID"]
    rows = match_ids(
        [list(samples.columns[part]) for part in parts],
        [list(table.columns[part]) for part in parts],
        (f"'{samples.path.name}'", f"'{path}'"),
        ". If families repeat IDs, both files need a column FID" * (len(parts) == 1),
    )
    matched, listed = np.count_nonzero(rows >= 0), len(table.lines)
    print(f"{label}: {matched} samples matched by {' and '.join(parts)}, of {listed} in {path}")
    if 2 * matched < min(listed, len(rows)):
        warn(f"most samples of '{path}' are unmatched")
    return _Matched(table, rows)


def _chosen(words: Sequence[str], table: SampleTable, flag: str) -> list[str]:
    """Names that commas or spaces separate, and ranges such as PC1-PC10."""
    known, chosen = table.variables, list[str]()
    for word in (part for one in words for part in ([one] if one in known else _parts(one))):
        cuts = [(word[: cut.start()], word[cut.end() :]) for cut in re.finditer("-", word)]
        ends = [(word, word), *cuts]
        spans = [known[known.index(a) : known.index(b) + 1] for a, b in ends if {a, b} <= {*known}]
        if not any(spans):
            listed = ", ".join(known[:20]) + ", ..." * (len(known) > 20)
            raise StatModError(f"{flag} {word} is not in '{table.path}', which has: {listed}")
        chosen += next(filter(None, spans))
    return list(dict.fromkeys(chosen))


def _parts(text: str) -> list[str]:
    return re.findall(r"[^,\s]+", text)


def read_family(text: str) -> Family:
    """``Gamma``, or a call as in R whose arguments are numbers, names or strings."""
    node = parse(text)
    if not isinstance(node, Apply):
        return as_family(text.strip())
    maker = FAMILY_MAKERS.get((node.function or "").replace(".", "_"))
    if maker is None:
        raise StatModError(f"--family must be one of {', '.join(FAMILY_MAKERS)}: found {text}")
    positional, named = list[Any](), dict[str, Any]()
    for name, argument in node.arguments:
        word = "" if argument is None else deparse(argument)
        value = argument.value if isinstance(argument, Number | String) else word
        if re.fullmatch(r"-[\d.]+", word):
            value = float(word)
        if name is None:
            positional.append(value)
        else:
            named[name.replace(".", "_")] = value
    try:
        return as_family(maker(*positional, **named))
    except TypeError as error:
        raise StatModError(f"--family {text} is not valid: {error}") from None


def _is_case_control(values: np.ndarray[Any, Any]) -> bool:
    return values.dtype != object and set(np.unique(values[~np.isnan(values)])) <= {0, 1, 2}


def _unfit_as_trait(values: np.ndarray[Any, Any], family: Family) -> str | None:
    if pd.isna(values).all():
        return "has no values"
    if values.dtype == object:
        return "is text"
    if _is_case_control(values) and family["family"] == "gaussian":
        return (
            "is a case/control trait, whose variance its mean fixes, so there is no dispersion to "
            "test; use plink2 --glm"
        )
    return "is constant" if np.nanmin(values) == np.nanmax(values) else None


def _as_response(values: np.ndarray[Any, Any], family: Family) -> np.ndarray[Any, Any]:
    """For a binomial model, PLINK's 1 is a control, 2 a case and 0 missing."""
    if "binomial" in family["family"] and _is_case_control(values) and (values == 2).any():
        return np.where(values == 0, np.nan, values - 1)
    return values


def _usable_covariates(data: pd.DataFrame, names: list[str], trait: str) -> list[str]:
    """Those that are not constant. PLINK leaves the others out too."""
    for name in names:
        if not data.loc[data[trait].notna(), name].count():
            raise StatModError(f"covariate {name} is missing wherever {trait} is known")
    complete, usable = data.dropna(subset=[trait, *names]), []
    for name in names:
        levels = complete[name].nunique()
        if data[name].dtype.kind != "f" and levels > _MOST_LEVELS_FOR_EACH_SAMPLE * len(complete):
            raise StatModError(
                f"covariate {name} is text with {levels} categories in {len(complete)} samples: "
                "leave it out by listing the others in --covar-name"
            )
        if levels == 1:
            warn(f"covariate {name} is constant where {trait} is known, and is left out")
        else:
            usable.append(name)
    return usable


def _data(names: Sequence[str], sources: Sequence[_Matched], count: int) -> pd.DataFrame:
    """Each variable from the first table that has it."""
    columns = {}
    for name in names:
        if name == MARKER:
            continue
        source = next((one for one in sources if name in one.table.variables), None)
        if source is not None:
            columns[name] = source.column(name)
        elif name not in ("pi", "T", "F"):
            known = dict.fromkeys(n for one in sources for n in one.table.variables)
            raise StatModError(
                f"the model uses {name}, which is neither '{MARKER}' (the marker) nor a column of "
                f"the files: {', '.join(list(known)[:20])}"
            )
    return pd.DataFrame(columns, index=range(count))


def read_models(options: argparse.Namespace, samples: SampleTable) -> list[TraitModel]:
    """One model for each phenotype, or the one that ``--formula`` gives."""
    family, count = read_family(options.family), len(samples.lines)
    traits = covariates = own = _Matched(samples, np.arange(count))
    if options.pheno is not None:
        traits = covariates = _read_matched(options.pheno, "PHENO", "Phenotypes", samples)
    if options.covar is not None:
        covariates = _read_matched(options.covar, "COVAR", "Covariates", samples)
    extra = variable_names(parse(options.dformula))
    if options.formula is not None:
        if options.pheno_name or options.covar_name:
            raise StatModError(
                "--formula names the variables: leave out --pheno-name and --covar-name"
            )
        names = variable_names(parse(options.formula))
        data = _data([*names, *extra], (traits, covariates, own), count)
        if names and names[0] in data:
            data[names[0]] = _as_response(data[names[0]].to_numpy(), family)
        return [TraitModel((options.formula, options.dformula), family, data, "")]

    adjusting = covariates.table.variables if options.covar is not None else []
    if options.covar_name:
        adjusting = _chosen(options.covar_name, covariates.table, "--covar-name")
    is_one_file = traits.table.path.resolve() == covariates.table.path.resolve()
    if options.pheno_name:
        names = _chosen(options.pheno_name, traits.table, "--pheno-name")
    else:
        names = [n for n in traits.table.variables if n != "SEX" and n not in adjusting]
    if is_one_file and not options.covar_name:
        adjusting = [name for name in adjusting if name not in names]
    if not names:
        raise StatModError(
            f"'{traits.table.path}' has no phenotype that is not a covariate: give --pheno, or "
            "choose with --pheno-name and --covar-name"
        )
    if MARKER in (*names, *adjusting):
        raise StatModError(f"'{MARKER}' stands for the marker: rename the column of that name")
    shared = _data([*adjusting, *extra], (covariates, traits, own), count)
    models = []
    for name in names:
        values = traits.column(name)
        if (problem := _unfit_as_trait(values, family)) is not None:
            message = f"phenotype {name} of '{traits.table.path}' {problem}"
            if len(names) == 1:
                raise StatModError(message + ": give --pheno" * (traits is own))
            warn(f"{message}. It is skipped")
            continue
        data = shared.assign(**{name: _as_response(values, family)})
        terms = _usable_covariates(data, [other for other in adjusting if other != name], name)
        response, *right = (deparse(Name(term)) for term in (name, *terms, MARKER))
        suffix = "." + re.sub(r"[^\w.+-]", "_", name) if len(names) > 1 else ""
        formulas = f"{response} ~ {' + '.join(right)}", options.dformula
        models.append(TraitModel(formulas, family, data, suffix))
    if not models:
        raise StatModError(f"no phenotype of '{traits.table.path}' can be scanned")
    if len({model.suffix.lower() for model in models}) < len(models):
        raise StatModError("two phenotypes would share a file's name: scan them one at a time")
    return models
