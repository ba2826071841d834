"""Numbers as people read them in messages and reports."""

from __future__ import annotations

import math


def significant(value: float, figures: int = 3) -> str:
    """`value` to so many significant figures, with thousands separated and never in exponent form."""
    if not math.isfinite(value):
        return "-"
    if value == 0:
        return "0"
    # Rounded first, since 99.96 gains a digit.
    decimals = figures - 1 - int(f"{value:.{figures - 1}e}".partition("e")[2])
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"
