"""The plugin's life cycle."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .provider import HeadraceProvider


class HeadracePlugin:
    """`qgis_process` calls only `initProcessing`, and gives no `iface`."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: HeadraceProvider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = HeadraceProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
