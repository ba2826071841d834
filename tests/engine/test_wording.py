import pytest

from headrace.engine.wording import significant


@pytest.mark.parametrize(
    ("value", "text"), [(1523.4, "1,520"), (99.96, "100"), (0.9996, "1.00"), (-0.001234, "-0.00123"), (0, "0")]
)
def test_three_figures_and_no_exponent(value, text):
    assert significant(value) == text
