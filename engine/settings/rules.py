"""What each cell of the settings may hold. A limit states it; a catalogue's rules follow from the rows that ship."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from .model import LIMITS, OFFERED, PRICES, Row, Settings, default_settings

MONEY_MARK = "_usd"

# A catalogue's number may go this many times beyond those that ship. More is likely a slip of the unit.
_STRETCH = 10.0
_AMOUNT = re.compile(rf"{MONEY_MARK}|_days|^mass_kg")
_SHARE = re.compile(r"efficiency|share|^duty$")
_HOUR = re.compile(r"(^|_)hours?$")
# Their rows are looked up when needed, never chosen among.
LOOKUP_TABLES = ("machine_parts", "surge_cases")
# Filled in every row that ships, but a user's row may leave them to its family.
_INHERITED = (("turbines", "min_water_kw"),)
_FIXED_COUNTS = ("phases", "poles")
_KEYWORD = re.compile(r"[a-z][a-z0-9_]*")
_PROSE_COLUMNS = ("name", "item", "unit", "label", "description", "source")


@dataclass(frozen=True)
class Rule:
    """A number from `low` to `high`, or one of `choices`, or else any text."""

    is_number: bool = False
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    may_be_empty: bool = False

    def allows(self, value: float | str) -> bool:
        if value == "":
            return self.may_be_empty
        if self.is_number and self.choices:
            return value in [float(choice) for choice in self.choices]
        if self.is_number:
            return not isinstance(value, str) and self.low <= value <= self.high
        return not self.choices or value in self.choices

    def __str__(self) -> str:
        if self.choices:
            return " or ".join(self.choices)
        if not self.is_number:
            return "text"
        if math.isinf(self.high):
            return "a number" if math.isinf(self.low) else f"{self.low:g} or more"
        return " to ".join(f"{bound:.8f}".rstrip("0").rstrip(".") for bound in (self.low, self.high))


def is_money(row: Row, column: str) -> bool:
    """Whether the cell is a sum in US dollars."""
    return MONEY_MARK in column or (column == "value" and str(row.get("unit", "")).startswith("USD"))


def limit_rule(row: Row) -> Rule:
    """From the limit's `allowed` cell: "low..high", "one|other", or nothing."""
    allowed = str(row["allowed"])
    if ".." in allowed:
        low, high = allowed.split("..")
        return Rule(True, float(low), float(high))
    return Rule(not isinstance(row["value"], str), choices=tuple(allowed.split("|")) if allowed else ())


def column_rule(table: str, column: str, settings: Settings) -> Rule:
    """The rule for a column of prices or of a catalogue. `settings` supplies the rows that it may refer to."""
    if column == OFFERED:
        return Rule(choices=("yes", "no"), may_be_empty=True)
    shipped = default_settings().tables
    cells = [row[column] for row in shipped[table].values()]
    filled = [cell for cell in cells if cell != ""]
    may_be_empty = len(filled) < len(cells) or column == "source" or (table, column) in _INHERITED
    if column in _PROSE_COLUMNS:
        return Rule(may_be_empty=may_be_empty)
    if column in _FIXED_COUNTS:
        return Rule(True, choices=tuple(f"{count:g}" for count in sorted(set(filled))))
    if not any(isinstance(cell, str) for cell in filled):
        return Rule(True, *_number_range(column, filled), may_be_empty=may_be_empty)
    if not all(_KEYWORD.fullmatch(str(cell)) for cell in filled):
        return Rule(may_be_empty=may_be_empty)
    words = set(filled)
    if words & {"yes", "no"}:
        words |= {"yes", "no"}
    for other, rows in shipped.items():
        if other not in (table, LIMITS) and set(filled) - {"none"} <= set(rows):
            words |= set(settings.tables[other])
    return Rule(choices=tuple(sorted(words)), may_be_empty=may_be_empty)


def reversed_ranges(row: Row) -> Iterator[tuple[str, str]]:
    """The pairs of columns, such as min_head_m and max_head_m, in which the least is above the most."""
    for least, low in row.items():
        most = re.sub(r"(^|_)min(_|$)", r"\1max\2", least)
        high = row.get(most)
        if isinstance(low, float) and isinstance(high, float) and low > high:
            yield least, most


def is_catalogue(table: str) -> bool:
    return table not in (LIMITS, PRICES)


def _number_range(column: str, numbers: list[float]) -> tuple[float, float]:
    least, most = min(numbers, default=0.0), max(numbers, default=0.0)
    if _HOUR.search(column):
        return 0.0, 24.0
    if least < 0:
        return _STRETCH * least, _STRETCH * max(most, -least)
    if _AMOUNT.search(column) or most == 0:
        return 0.0, math.inf
    return least / _STRETCH, 1.0 if _SHARE.search(column) and most <= 1 else _STRETCH * most
