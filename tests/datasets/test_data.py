import pytest

from pystatmod import StatModError, data


def test_each_call_gives_a_fresh_copy():
    first = data("cars")
    first.iloc[0, 0] = -1
    assert data("cars").iloc[0, 0] == 4


def test_automatic_row_names_are_integers_from_one():
    assert data("clotting").index.tolist() == list(range(1, 10))


def test_every_data_set_is_credited():
    listing = data()
    assert {"clotting", "welding", "PlantGrowth"} <= set(listing.index)
    assert all(listing["source"])


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(StatModError, match="Did you mean 'PlantGrowth'"):
        data("plantgrowht")
