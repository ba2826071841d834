"""The manual in a window of its own, since most users are offline and have nothing that opens Markdown."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtWidgets import QDialog, QTextBrowser, QToolBar, QVBoxLayout, QWidget

from ..algorithms.support.translation import tr

_FIRST_PAGE = Path(__file__).parents[1] / "docs" / "tutorials" / "README.md"


def show_manual(parent: QWidget) -> None:
    window = QDialog(parent)
    window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    window.setWindowTitle(tr("Headrace manual"))
    pages, buttons, layout = QTextBrowser(), QToolBar(), QVBoxLayout(window)
    pages.setOpenExternalLinks(True)
    pages.setSource(QUrl.fromLocalFile(str(_FIRST_PAGE)))
    buttons.addAction(tr("Back"), pages.backward)
    buttons.addAction(tr("Contents"), pages.home)
    layout.addWidget(buttons)
    layout.addWidget(pages)
    window.resize(820, 640)
    window.show()
