import pytest

from headrace.engine.network import planner


@pytest.fixture
def short_search(monkeypatch):
    """For tests of rules and not of cost, which a few rounds of the search must already keep."""
    monkeypatch.setattr(planner, "_ROUNDS", ((1, 2), (12, 12)))
