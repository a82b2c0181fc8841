"""Which unit each of Python's kinds of time has."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest

from pystatmod import StatModError, coef, lm, model_frame, model_matrix, predict, read_csv, update

TEXT = ["1970-01-03", "1970-01-02", "1970-01-08", "1970-01-05"]
DAYS = np.array([2, 1, 7, 4])
STAMPS = pd.Series(pd.to_datetime(TEXT))
TABLE = pd.DataFrame({"y": [1.0, 3, 2, 5], "x": [1, 2, 4, 3], "day": STAMPS})


def counted(values, expression="t"):
    return model_matrix(f"~ 0 + {expression}", {"t": values}).to_numpy().ravel().tolist()


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (STAMPS.dt.date, DAYS),
        ([*STAMPS.dt.date, None], DAYS),
        (np.array(TEXT, dtype="datetime64[D]"), DAYS),
        (read_csv(text="\n".join(["t", *TEXT]), colClasses="Date").t, DAYS),
        (DAYS.astype("timedelta64[D]"), DAYS),
        (STAMPS + pd.Timedelta(seconds=1), DAYS * 86400 + 1),
        (STAMPS.dt.tz_localize("Europe/Paris"), DAYS * 86400 - 3600),
        ([datetime.datetime(1970, 1, 1, 0, 1)], np.array([60])),
    ],
)
def test_a_known_unit_is_used(values, expected):
    assert counted(values) == counted(values, "as.numeric(t)") == expected.tolist()


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_foreign_dates_and_zones(library):
    module = pytest.importorskip(library)
    convert = module.from_pandas if library == "polars" else module.Table.from_pandas
    table = convert(pd.DataFrame({"a": STAMPS.dt.date, "b": STAMPS.dt.tz_localize("Asia/Tokyo")}))
    assert model_matrix("~ a", table).a.tolist() == DAYS.tolist()
    assert model_frame("~ as.character(b)", table).iloc[:, 0].tolist() == TEXT


@pytest.mark.parametrize(
    ("values", "expression", "phrase"),
    [
        (STAMPS, "t", r"write as.Date\(t\) or as.POSIXct\(t\)"),
        (STAMPS, "as.numeric(t)", r"write as.Date\(t\)"),
        (STAMPS, "I(t + 1)", r"write as.Date\(t\)"),
        (STAMPS, "I(t - min(t))", r"apply as.Date\(\) before subtracting"),
        (STAMPS - STAMPS[0], "t", 'units = "days"'),
        (STAMPS, "cut(t, 2)", "must be dates or a period"),
        (STAMPS, 'cut(t, "0 weeks")', "must be like"),
        (STAMPS, 'cut(as.POSIXct(t), "week")', r"cut as.Date\(x\)"),
        (STAMPS, 'I(t > "June")', "standard unambiguous format"),
        (TEXT, 'as.Date(t, "%Y-%m")', "the year, the month and the day"),
        (STAMPS, 'format(t, "%c")', "%c is not supported"),
        (TEXT, 'as.POSIXct(t, "Mars")', "unknown timezone"),
        (DAYS, "months(t)", r"make them with as.Date"),
        (DAYS, "months(as.Date(t * 1e12))", "years 1 to 9999"),
    ],
)
def test_what_cannot_be_known_is_refused_with_the_remedy(values, expression, phrase):
    with pytest.raises(StatModError, match=phrase):
        counted(values, expression)


def test_the_remedies_work():
    assert counted(STAMPS, "as.Date(t)") == DAYS.tolist()
    assert counted(STAMPS - STAMPS[1], 'as.numeric(t, units = "days")') == (DAYS - 1).tolist()


def test_a_date_that_is_left_out_needs_no_unit_until_it_is_used():
    fit = pickle.loads(pickle.dumps(lm("y ~ . - day", TABLE)))
    assert coef(fit).equals(coef(lm("y ~ x", TABLE)))
    assert len(predict(fit, TABLE)) == 4
    with pytest.raises(StatModError, match="could be R's Date"):
        update(fit, ". ~ . + day")


def test_new_dates_are_counted_as_the_old_ones_were():
    noon = pd.Timedelta(hours=12)
    for old in (STAMPS.dt.date, STAMPS + noon * (DAYS // 7)):
        fit = lm("y ~ day", TABLE.assign(day=old))
        for new in (STAMPS[:2], STAMPS[:2].dt.date):
            np.testing.assert_allclose(predict(fit, {"day": new}), fit.fitted_values[:2])
    with pytest.raises(StatModError, match='fitted with type "Date"'):
        predict(lm("y ~ day", TABLE.assign(day=STAMPS.dt.date)), {"day": STAMPS + noon})


def test_a_model_frame_keeps_its_dates():
    frame = model_frame("y ~ day", TABLE.assign(day=STAMPS.dt.date))
    assert (frame.day == STAMPS).all()
    assert model_matrix("y ~ day", frame).day.tolist() == DAYS.tolist()
