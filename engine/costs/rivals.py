"""The same energy from a diesel set or from the grid. Both need the village's network too."""

from __future__ import annotations

from dataclasses import dataclass

from ..parts import Detail
from ..settings.model import Settings
from ..units import HOURS_PER_YEAR, Array
from .cash_flow import Returns, Timeline
from .finance import annuity_factor


@dataclass(frozen=True)
class Rival:
    """In `returns`, the scheme's benefit is all that the rival would have cost.

    `break_even_capital` is the scheme's capital at which the two cost the same.
    """

    name: str
    label: str
    cost_per_kwh: float | None
    returns: Returns
    break_even_capital: float | None
    details: tuple[Detail, ...]

    @property
    def hydro_is_cheaper(self) -> bool:
        return self.returns.npv > 0


def diesel_costs(timeline: Timeline, power_kw: float, yearly_kwh: Array, settings: Settings) -> Array:
    """A set of the same power, bought again as it wears out, with its upkeep and fuel."""
    price = power_kw * settings.money("diesel_usd_kw")
    return (
        timeline.renewing(price, settings.number("diesel_life_years"), bought_first=True)
        + timeline.running(price * settings.number("diesel_upkeep_share"))
        + timeline.running(yearly_kwh * settings.money("diesel_fuel_usd_kwh"), settings.number("fuel_escalation"))
    )


def break_even_use(timeline: Timeline, hydro_worth: float, power_kw: float, settings: Settings) -> float | None:
    """The load factor below which diesel is cheaper, at today's price of fuel (Clark, NRECA 1983 workshop).

    `hydro_worth` is the present worth of the scheme's costs, less those that diesel would have too.
    """
    fuel = settings.money("diesel_fuel_usd_kwh") * HOURS_PER_YEAR * power_kw
    recovery = 1 / annuity_factor(timeline.rate, settings.number("diesel_life_years"))
    diesel = power_kw * settings.money("diesel_usd_kw") * (recovery + settings.number("diesel_upkeep_share"))
    return max(hydro_worth / timeline.worth(timeline.running(1.0)) - diesel, 0.0) / fuel if fuel else None


def grid_costs(timeline: Timeline, distance_km: float, yearly_kwh: Array, settings: Settings) -> Array:
    capital = distance_km * settings.money("grid_extension_usd_km") + settings.money("grid_substation_usd")
    running = capital * settings.number("grid_upkeep_share") + yearly_kwh * settings.money("grid_energy_usd_kwh")
    return timeline.building(capital) + timeline.running(running)


def break_even_km(timeline: Timeline, hydro_worth: float, yearly_kwh: Array, settings: Settings) -> float:
    """The distance within which the grid is cheaper."""
    at_hand, one_km = (timeline.worth(grid_costs(timeline, km, yearly_kwh, settings)) for km in (0.0, 1.0))
    return max((hydro_worth - at_hand) / (one_km - at_hand), 0.0)
