"""Local search on a plan. Its effort is a count of rounds and its chance is seeded, so its result never varies."""

from __future__ import annotations

import numpy as np

from ..progress import Progress
from ..units import Array
from .boxes import crossings
from .exchange import exchanges
from .plan import Plan
from .site import Site
from .trials import best_rebuilds
from .windows import FREE_POLES, open_windows, rebuilt

_SEED = 1
# Trials for each window: a small plan has few windows, and so can afford more for each.
_TRIALS_A_ROUND, _LEAST_TRIES, _MOST_TRIES = 90, 8, 24
_WINDOWS_AT_ONCE = 100
_EXCHANGE_EVERY = 8
# At first a window may get dearer by this share of a pole, which lets the search leave a local optimum.
_TOLERANCE_POLES = 0.3
_COOLED_AT = 0.8
_MENDING_ROUNDS = 25
_SMALLEST_WINDOW = 4


def improved(site: Site, plan: Plan, rounds: int, progress: Progress, near: complex | None = None) -> Plan:
    """Move, merge, add and remove poles, move houses between them and swap branches: everywhere, or `near` a place."""
    generator = np.random.default_rng(_SEED)
    for done in range(rounds):
        if near is None and done % _EXCHANGE_EVERY == 0:
            found = exchanges(site, plan, plan.wires(site.houses), np.zeros(len(plan)))
            plan = plan.rewired([offer.link for offer in found], [offer.cut for offer in found])
        centres = np.flatnonzero(~plan.is_bare)
        tolerance = _TOLERANCE_POLES * site.pole_price * max(1 - done / (_COOLED_AT * rounds), 0.0)
        if near is not None:
            centres, tolerance = np.argsort(np.abs(plan.z - near), kind="stable")[:FREE_POLES], 0.0
        plan = _round(site, plan, centres, tolerance, generator, progress.stage(done / rounds, (done + 1) / rounds))
    return plan


def mended(site: Site, plan: Plan, progress: Progress) -> Plan:
    """More rounds, only where something is still in the way."""
    generator = np.random.default_rng(_SEED)
    for _ in range(_MENDING_ROUNDS):
        faulty = np.flatnonzero(np.logical_or.reduce(list(faults(site, plan).values())) & ~plan.pinned)
        if not len(faulty):
            break
        plan = _round(site, plan, faulty, 0.0, generator, progress)
    return plan


def faults(site: Site, plan: Plan) -> dict[str, Array]:
    """The poles at which each kind of fault is found."""
    a, b = plan.wires(site.houses)
    crossing = np.zeros(len(plan), dtype=bool)
    crossing[np.concatenate([np.arange(1, len(plan)), plan.pole_of[plan.served]])[crossings(a, b, a, b)[0]]] = True
    return {
        "building": site.buildings.depth_m(plan.z[plan.tree.parent], plan.z) > 0,
        "footing": site.no_poles.depth_m(plan.z, plan.z) > 0,
        "crossing": crossing,
    }


def _round(
    site: Site, plan: Plan, centres: Array, tolerance: float, generator: np.random.Generator, progress: Progress
) -> Plan:
    sizes = generator.integers(_SMALLEST_WINDOW, FREE_POLES + 1, len(centres))
    windows = open_windows(plan, generator.permutation(centres), site.per_pole, sizes)
    if not windows:
        return plan
    tries = int(np.clip(_TRIALS_A_ROUND // len(windows), _LEAST_TRIES, _MOST_TRIES))
    rebuilds = []
    for first in progress.each(range(0, len(windows), _WINDOWS_AT_ONCE)):
        rebuilds += best_rebuilds(site, plan, windows[first : first + _WINDOWS_AT_ONCE], tries, tolerance, generator)
    return rebuilt(plan, rebuilds)
