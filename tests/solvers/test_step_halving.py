from pystatmod.solvers.step_halving import halve_step


def test_the_longest_accepted_fraction_is_taken():
    assert halve_step(lambda fraction: fraction if fraction < 0.2 else None) == 0.125


def test_a_result_of_zero_is_accepted():
    assert halve_step(lambda fraction: 1 - fraction) == 0


def test_it_gives_up_after_the_last_trial():
    tried = []
    assert halve_step(tried.append, most_trials=3) is None
    assert tried == [1, 0.5, 0.25]
