import pytest

from headrace.engine.wording import listed, round_step, significant


@pytest.mark.parametrize(
    ("value", "text"), [(1523.4, "1,520"), (99.96, "100"), (0.9996, "1.00"), (-0.001234, "-0.00123"), (0, "0")]
)
def test_three_figures_and_no_exponent(value, text):
    assert significant(value) == text


@pytest.mark.parametrize(("least", "step"), [(0.11, 0.2), (2, 2), (0.1 + 0.1 + 1e-15, 0.2), (21, 50), (501, 1000)])
def test_a_round_step_is_the_next_of_one_two_and_five(least, step):
    assert round_step(least) == pytest.approx(step)


def test_a_long_list_is_cut_short_and_counted():
    assert listed("abcde") == "a, b, c, d, e"
    assert listed("abcdefg") == "a, b, c, d, e and 2 more"
