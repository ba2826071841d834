"""HTML pages from the templates, with users' text always escaped."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined


def significant(value: float, figures: int = 3) -> str:
    """`value` to so many significant figures, with thousands separated and never in exponent form."""
    if not math.isfinite(value):
        return "-"
    if value == 0:
        return "0"
    decimals = figures - 1 - math.floor(math.log10(abs(value)))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def render_page(template: str, **values: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(str(Path(__file__).parent / "templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["significant"] = significant
    return environment.get_template(template).render(**values)
