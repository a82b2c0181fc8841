"""What the ``r_regression`` fixture does."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pytest

from pystatmod.crosscheck.bridge import RNotAvailable
from pystatmod.crosscheck.checks import Check
from pystatmod.crosscheck.read_files import digest_files
from pystatmod.crosscheck.record_names import distinct_name, is_usable, plain_name
from pystatmod.crosscheck.records import SCRIPT, Record, digest_inputs
from pystatmod.crosscheck.report import Report
from pystatmod.crosscheck.scripts.compare_scripts import ScriptCheck
from pystatmod.crosscheck.scripts.script_report import ScriptReport
from pystatmod.crosscheck.session import Answer


class RRegression:
    """Compares results with R's answers, which it keeps in files beside the test module.

    R is asked if there is no record yet, and under ``--r-live`` or ``--force-regen``. Only R's
    answer is ever stored, never the result under test.
    """

    def __init__(self, request: pytest.FixtureRequest, module_tests: Iterable[str] = ()) -> None:
        self._request = request
        self._module_tests = module_tests
        self._module = Path(request.node.path)
        self._checks = 0

    def check(
        self,
        result: Any,
        code: str | os.PathLike[str] | None = None,
        /,
        *,
        basename: str | None = None,
        **options: Any,
    ) -> None:
        """Fail unless ``result`` matches R. The arguments are those of ``compare_with_r``.

        ``basename`` names the file; the default is the test's name.
        """
        __tracebackhide__ = True
        check = Check.of(result, code, **options)
        question = result._given_call.on_one_line() if code is None else check.code
        folder = check.folder or Path.cwd()
        # A test that has left the project, as for a temporary folder, finds its files there.
        is_in_project = folder.is_relative_to(self._request.config.rootpath)
        bases = [self._module.parent, folder] if is_in_project else [folder, self._module.parent]

        def ask_r() -> Answer:
            return check.ask_r(watch_files=code is not None)

        inputs, former = digest_inputs(check.variables), digest_inputs(check.former_variables or {})
        self._replay(basename, question, inputs, bases, ask_r, check.judge, former)

    def check_scripts(
        self,
        r_script: str | os.PathLike[str],
        python_script: str | os.PathLike[str],
        /,
        *,
        basename: str | None = None,
        **options: Any,
    ) -> None:
        """Fail unless two scripts agree, by the ``rtol``, ``atol`` and ``ignore`` given.

        A relative path starts at the test module's folder, or else at the current one.
        """
        __tracebackhide__ = True
        paths = [
            beside if (beside := self._module.parent / script).exists() else Path(script)
            for script in (r_script, python_script)
        ]
        check = ScriptCheck(*paths, **options)
        self._replay(basename, check.code, SCRIPT, [check.base], check.ask_r, check.judge)

    def _replay(
        self,
        basename: str | None,
        code: str,
        inputs: str,
        bases: list[Path],
        ask_r: Callable[[], Answer],
        judge: Callable[[Answer], Report | ScriptReport],
        former_inputs: str = "",
    ) -> None:
        __tracebackhide__ = True
        path = self._path(basename, code, inputs)
        option = self._request.config.getoption
        renew = option("force_regen", False) or option("regen_all", False) or not path.exists()
        live = None
        if renew or option("r_live"):
            try:
                live = ask_r()
            except RNotAvailable as error:
                need = f"record {path}" if renew else "run with --r-live"
                raise pytest.fail.Exception(f"cannot {need}: {error}", pytrace=False) from None
            if renew and live.error is None:
                Record(code, inputs, live, digest_files(live.files, bases[0])).write(path)
            if not (report := judge(live)).ok:
                raise AssertionError(f"the result differs from R's answer\n{report}")
            if renew:
                return
        kept = Record.read(path)
        if former_inputs and kept.inputs == former_inputs:
            inputs = former_inputs
        if outdated := kept.outdated_by(code, inputs, bases):
            pytest.fail(
                f"{path} was recorded from {outdated}\nIf the change is meant, record it again "
                "where R is installed: pytest --force-regen",
                pytrace=False,
            )
        if kept.answer != live and not (report := judge(kept.answer)).ok:
            if live is None:
                raise AssertionError(f"the result differs from R's answer in {path}\n{report}")
            raise AssertionError(f"{path} no longer holds R's answer\n{report}")

    def _path(self, basename: str | None, code: str, inputs: str) -> Path:
        folder = self._module.with_suffix("")
        if basename is not None:
            return folder / f"{basename}.json"
        self._checks += 1
        test, number = self._request.node.nodeid.partition("::")[2], self._checks
        plain = folder / f"{plain_name(test, number)}.json"
        distinct = folder / f"{distinct_name(test, number)}.json"
        if distinct.exists():
            return distinct
        if is_usable(test, number, self._module_tests):
            return plain
        # A record from before the name was shared belongs to the test whose question it answers.
        kept = Record.read(plain) if os.path.isfile(plain) else None
        return plain if kept and (kept.code, kept.inputs) == (code, inputs) else distinct
