"""Headrace: micro-hydro schemes from a terrain model and a layer of houses."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:  # noqa: N802
    """QGIS's entry point. The import is deferred so that `headrace.engine` works without Qt."""
    from .plugin.main import HeadracePlugin

    return HeadracePlugin(iface)
