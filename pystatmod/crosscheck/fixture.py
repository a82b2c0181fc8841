"""What the ``r_regression`` fixture does."""

import re
from pathlib import Path
from typing import Any

import pytest

from pystatmod.crosscheck.bridge import RNotAvailable
from pystatmod.crosscheck.checks import Check
from pystatmod.crosscheck.records import Record, digest_inputs
from pystatmod.crosscheck.regression import check_record


class RRegression:
    """Compares results with R's answers, which it keeps in files beside the test module."""

    def __init__(self, request: pytest.FixtureRequest) -> None:
        self._request = request
        self._checks = 0
        try:
            self._file_regression = request.getfixturevalue("file_regression")
        except pytest.FixtureLookupError:
            pytest.fail(
                "r_regression needs pytest-regressions: pip install pytest-regressions. To record "
                "R's answers too, install pystatmod's 'r' extra.",
                pytrace=False,
            )

    def check(
        self,
        result: Any,
        code: str | None = None,
        /,
        *,
        basename: str | None = None,
        **options: Any,
    ) -> None:
        """Fail unless ``result`` matches R. The arguments are those of ``compare_with_r``.

        R is asked if there is no record yet, and under ``--r-live`` or ``--force-regen``.
        ``basename`` names the file; the default is the test's name.
        """
        __tracebackhide__ = True
        check = Check.of(result, code, **options)
        question = result._given_call.on_one_line() if code is None else code
        inputs = digest_inputs(check.variables)
        path = self._path(basename)
        option = self._request.config.getoption
        renew = option("force_regen") or option("regen_all") or not path.exists()
        if renew or option("r_live"):
            try:
                record = Record(question, inputs, check.ask_r())
            except RNotAvailable as error:
                need = f"record {path}" if renew else "run with --r-live"
                raise pytest.fail.Exception(f"cannot {need}: {error}", pytrace=False) from None
            if renew and record.answer.error is None:
                record.write(path)
        else:
            record = Record.read(path)
            if (record.code, record.inputs) != (question, inputs):
                changed = "other data" if record.code == question else f"other code: {record.code}"
                pytest.fail(
                    f"{path} was recorded from {changed}\nIf the change is meant, record it again "
                    "where R is installed: pytest --force-regen",
                    pytrace=False,
                )
        check_record(self._file_regression, path, record, check.judge)

    def _path(self, basename: str | None) -> Path:
        node = self._request.node
        if basename is None:
            self._checks += 1
            name = node.nodeid.partition("::")[2] + (f"_{self._checks}" if self._checks > 1 else "")
            basename = re.sub(r"[^\w.-]+", "_", name)
        return Path(node.path).with_suffix("") / f"{basename}.json"
