"""The plugin's life cycle."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication

from ..algorithms.support.translation import translator_for
from .provider import HeadraceProvider

if TYPE_CHECKING:
    from .menu import Menu


class HeadracePlugin:
    """`qgis_process` calls only `initProcessing`, and gives no `iface`."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: HeadraceProvider | None = None
        self.menu: Menu | None = None
        self._translator = translator_for(QgsApplication.locale())
        if self._translator is not None:
            QCoreApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = HeadraceProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            # A model finds its steps only once their provider is registered.
            self.provider.refreshAlgorithms()

    def initGui(self) -> None:
        from .menu import Menu

        self.initProcessing()
        self.menu = Menu(self.iface)

    def unload(self) -> None:
        if self.menu is not None:
            self.menu.remove()
            self.menu = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
        if self._translator is not None:
            QCoreApplication.removeTranslator(self._translator)
            self._translator = None
