"""Progress on the terminal."""

from __future__ import annotations

from typing import TextIO

_WIDTH = 78


class ProgressLine:
    """One line that rewrites itself on a terminal; a line for each stage in a log."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._percent = 0
        self._shown = ""

    def __call__(self, fraction: float, label: str) -> None:
        self._percent = max(self._percent, int(100 * fraction))
        line = f"{self._percent:3d}% {label}"
        if self._stream.isatty():
            if line != self._shown:
                self._write(f"\r{line:<{_WIDTH}.{_WIDTH}}", line)
        elif label and label != self._shown:
            self._write(f"{line}\n", label)

    def clear(self) -> None:
        if self._stream.isatty():
            self._write(f"\r{'':<{_WIDTH}}\r", "")

    def _write(self, text: str, shown: str) -> None:
        self._shown = shown
        self._stream.write(text)
        self._stream.flush()
