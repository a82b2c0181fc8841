import pytest

from pystatmod import StatModError, factor, plot

GROUPS = factor(list("aaaaabbb"), levels=["b", "empty", "a"])
VALUES = [1, 2, 3, 4, 50, 6, 8, None]


def tick_texts(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


def test_a_factor_and_numbers_give_boxes():
    for ax in (plot(GROUPS, VALUES), plot("y ~ g", {"y": VALUES, "g": GROUPS})):
        assert tick_texts(ax.xaxis) == ["b", "empty", "a"]
        corners = [box.get_path().get_extents().extents.tolist() for box in ax.patches]
        assert corners == [[0.6, 6, 1.4, 8], [2.6, 2, 3.4, 4]]
        assert ax.lines[-1].get_xydata().tolist() == [[3, 50]]


def test_a_factor_alone_gives_its_counts():
    assert [bar.get_height() for bar in plot(GROUPS).patches] == [3, 0, 5]


def test_two_factors_give_spines():
    ax = plot(list("aaab"), list("xxyx"))
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([0.75, 0.25] * 2)
    assert [bar.get_height() for bar in ax.patches] == pytest.approx([1 / 3, 0, 2 / 3, 1])
    assert tick_texts(ax.yaxis) == ["y", "x"]


@pytest.mark.parametrize(
    ("call", "phrase"),
    [
        (lambda: plot(GROUPS, VALUES, type="l"), "need numbers as x"),
        (lambda: plot("g ~ y", {"y": VALUES, "g": GROUPS}), r"g ~ cut\(y, 5\)"),
        (lambda: plot(GROUPS, factor([None] * 8)), "no levels"),
    ],
)
def test_refusals(call, phrase):
    with pytest.raises(StatModError, match=phrase):
        call()
