"""Progress reports, which are also where a run is cancelled."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")


@dataclass(frozen=True)
class Progress:
    """One stage's share of a run.

    `callback` gets the fraction of the whole run that is done and the stage's label. It cancels by raising
    `CancelledError`, so long work reports at least once a second.
    """

    callback: Callable[[float, str], None] | None = None
    start: float = 0.0
    end: float = 1.0
    label: str = ""

    def __call__(self, fraction: float) -> None:
        """Report that `fraction` of this stage is done."""
        if self.callback is not None:
            self.callback(self._overall(fraction), self.label)

    def stage(self, start: float, end: float, label: str = "") -> Progress:
        """Begin the part of this stage that lies between two fractions of it."""
        part = Progress(self.callback, self._overall(start), self._overall(end), label or self.label)
        part(0.0)
        return part

    def each(self, items: Sequence[Item]) -> Iterator[Item]:
        """Go through `items`, reporting before each."""
        for done, item in enumerate(items):
            self(done / len(items))
            yield item

    def _overall(self, fraction: float) -> float:
        return self.start + (self.end - self.start) * min(max(fraction, 0.0), 1.0)


SILENT = Progress()
