"""The arithmetic of money over time. Rates are real, and a cash flow's first year is not discounted."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..units import Array

_IRR_RANGE = (-0.9, 100.0)
_IRR_POINTS = 64
_IRR_ROUNDS = 5


@dataclass(frozen=True)
class LoanYear:
    year: int
    interest: float
    principal: float
    owed: float

    @property
    def payment(self) -> float:
        return self.interest + self.principal


def discount_factors(rate: float, years: int) -> Array:
    return (1 + rate) ** -np.arange(years, dtype=float)


def annuity_factor(rate: float, years: float) -> float:
    """Present worth of 1 at the end of each year; the inverse of the capital recovery factor."""
    return (1 - (1 + rate) ** -years) / rate if rate else years


def renewal_factor(rate: float, years: float, life_years: float) -> float:
    """Present worth of buying a thing again each time that it wears out within `years`, over its price."""
    return sum((1 + rate) ** -(life_years * count) for count in range(1, math.ceil(years / life_years)))


def internal_rate(net: Array) -> float | None:
    """The highest rate at which these yearly sums are worth nothing, or None where there is none."""
    low, high = (1 + rate for rate in _IRR_RANGE)
    for _ in range(_IRR_ROUNDS):
        growth = np.geomspace(low, high, _IRR_POINTS)
        gaining = np.flatnonzero(growth[:, None] ** -np.arange(len(net), dtype=float) @ net > 0)
        if not gaining.size or gaining[-1] == _IRR_POINTS - 1:
            return None
        low, high = growth[gaining[-1]], growth[gaining[-1] + 1]
    return float(low + high) / 2 - 1


def payback_years(net: Array, building_years: int) -> float | None:
    """Years of operation after which the undiscounted balance stays above zero, or None if it ends below."""
    balance = np.cumsum(net)
    owing = np.flatnonzero(balance < 0)
    if not owing.size:
        return 0.0
    last = int(owing[-1])
    return None if last == len(net) - 1 else last + 1 - building_years - float(balance[last] / net[last + 1])


def loan_schedule(amount: float, rate: float, years: int, grace_years: int) -> tuple[LoanYear, ...]:
    """Interest alone in the grace years, then equal yearly payments (Maher and Smith 2001, 5.5)."""
    payment, owed, rows = amount / annuity_factor(rate, years), amount, []
    for year in range(1, grace_years + years + 1):
        interest = owed * rate
        principal = payment - interest if year > grace_years else 0.0
        owed = max(owed - principal, 0.0)
        rows.append(LoanYear(year, interest, principal, owed))
    return tuple(rows)
