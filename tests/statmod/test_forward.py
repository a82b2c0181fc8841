import numpy as np

from pystatmod import forward

X = np.random.default_rng(1).normal(size=(12, 5))
Y = np.random.default_rng(2).normal(size=12)


def test_each_step_leaves_the_smallest_residual():
    def residual(columns):
        return np.linalg.lstsq(np.c_[np.ones(12), X[:, columns]], Y)[1][0]

    chosen = []
    for _ in range(5):
        chosen.append(min(set(range(5)) - set(chosen), key=lambda j: residual([*chosen, j])))
    assert forward(Y, X).tolist() == chosen


def test_aliased_and_zero_columns_come_last():
    padded = np.c_[X, np.ones(12), 3 * X[:, 1], np.zeros((12, 2))]
    assert forward(Y, padded).tolist() == [*forward(Y, X), 5, 6, 7, 8]


def test_columns_keep_their_order_when_nothing_is_left_to_explain():
    assert forward(np.zeros(12), X).tolist() == [0, 1, 2, 3, 4]
    assert forward(X[:, 3], X).tolist() == [3, 0, 1, 2, 4]
