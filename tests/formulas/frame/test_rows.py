import numpy as np
import pytest

from pystatmod import DataWarning, StatModError, data, model_frame

CARS = data("cars")


@pytest.mark.parametrize("subset", [-3, -0, np.int64(0), [-1, -2], -np.arange(3)])
def test_rs_way_to_drop_a_row_is_refused_with_ours(subset):
    with pytest.raises(StatModError, match=r"subset=np.arange\(50\) != i"):
        model_frame("dist ~ speed", CARS, subset=subset)


def test_minus_zero_in_a_vector_is_questioned():
    with pytest.warns(DataWarning, match="only the first row"):
        model_frame("dist ~ speed", CARS, subset=-np.flatnonzero(CARS.index == CARS.index[0]))


def test_minus_zero_in_text_is_refused():
    with pytest.raises(StatModError, match="rows count from 1"):
        model_frame("dist ~ speed", CARS, subset="-i", env={"i": 0})


def test_the_remedies_drop_the_row():
    for subset in (np.arange(50) != 2, "-3"):
        assert model_frame("dist ~ 1", CARS, subset=subset).index.equals(CARS.index.delete(2))
