import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from pystatmod import StatModError, dglm_scan, plot


@pytest.fixture
def scan(people, markers):
    people["y"] += 3 * markers[:, 0]
    over = {"snp": pd.DataFrame(markers, columns=list("abcdef"))}
    yield dglm_scan("y ~ snp + age", "~ factor(snp) + sex", data=people, over=over, lrt=True)
    plt.close("all")


def dots(ax):
    points = np.vstack([line.get_xydata() for line in ax.lines if line.get_marker() == "o"])
    return points[np.argsort(points[:, 0])]


@pytest.mark.parametrize(
    ("options", "component", "name"),
    [
        ({}, "dispersion_p_value", "factor(snp)1"),
        ({"test": "mean"}, "p_value", "snp"),
        ({"coefficient": "sexM"}, "dispersion_p_value", "sexM"),
        ({"lrt": True}, "lrt_p_value", "dispersion"),
        ({"test": "both"}, "lrt_p_value", "both"),
    ],
)
def test_both_panels_show_the_chosen_test(scan, options, component, name):
    manhattan, quantiles = plot(scan, **options).axes
    scores = -np.log10(scan[component][name].to_numpy())
    np.testing.assert_allclose(dots(manhattan), np.column_stack([range(6), scores]))
    np.testing.assert_allclose(dots(quantiles)[:, 1], np.sort(scores))


def test_chromosomes_follow_one_another_and_hits_are_named(scan):
    figure, axes = plt.subplots(2)
    places = {"chromosome": ["2", "2", "X", "X", "2", "X"], "position": [30, 10, 5, 9, 20, 7]}
    assert scan.plot("mean", **places, ax=axes) is figure
    expected = -np.log10(scan.p_value["snp"][list("beacfd")])
    np.testing.assert_allclose(dots(axes[0])[:, 1], expected)
    assert [label.get_text() for label in axes[0].get_xticklabels()] == ["2", "X"]
    assert [text.get_text() for text in axes[0].texts] == ["a"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"coefficient": "age"}, "must be one of the dispersion's"),
        ({"coefficient": "age", "lrt": True}, "leave out coefficient"),
        ({"chromosome": [1, 2]}, "each of the 6 columns"),
        ({"position": [1, 2, 3, 4, 5, None]}, "must not be missing"),
        ({"position": pd.Series(range(6), list("fedcba"))}, "index of position disagrees"),
        ({"threshold": 8}, "threshold must be a p-value"),
    ],
)
def test_bad_arguments(scan, options, message):
    with pytest.raises(StatModError, match=message):
        plot(scan, **options)


def test_labels_stay_text_and_clear_of_each_other(people):
    rng = np.random.default_rng(3)
    genotypes = rng.binomial(2, 0.4, (len(people), 300)).astype(float)
    genotypes[:, 101:106] = genotypes[:, [100]]
    people["y"] += 5 * genotypes[:, 100] + 5 * genotypes[:, 250]
    over = {"snp": pd.DataFrame(genotypes, columns=[rf"$\nope$ {j}" for j in range(300)])}
    scan = dglm_scan("y ~ snp", data=people, over=over, robust=True)
    chromosomes = [rf"$\nope${j // 6}" for j in range(300)]
    figure = plot(scan, "mean", chromosome=chromosomes, main=r"$\nope$", las=1)
    figure.canvas.draw()
    for texts in (figure.axes[0].texts, figure.axes[0].get_xticklabels()):
        boxes = [text.get_window_extent() for text in texts]
        assert len(boxes) > 1
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    np.testing.assert_allclose(
        dots(plot(scan, "robust").axes[0])[:, 1], -np.log10(scan.robust_p_value)
    )
    plt.close("all")
