"""Bill lines for building work."""

from __future__ import annotations

from ..settings.model import Settings
from .bill import BillItem

_CEMENTED = ("concrete", "plum_concrete", "cement_masonry")


def building_items(settings: Settings, component: str, **quantities: float) -> tuple[BillItem, ...]:
    """A line for each quantity, named as in the price list, and one for the cement that they need.

    Cement is a line of its own because it is bought and carried in, unlike sand and stone.
    """
    bags = sum(quantities.get(name, 0.0) * settings.number(f"{name}_cement_bags_m3") for name in _CEMENTED)
    amounts = {**quantities, "cement": quantities.get("cement", 0.0) + bags}
    return tuple(settings.item(component, name, amount) for name, amount in amounts.items() if amount > 0)
