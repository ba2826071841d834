"""The manual in a window of its own, since most users are offline and have nothing that opens Markdown."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialog, QTextBrowser, QToolBar, QVBoxLayout, QWidget

from ..algorithms.support.translation import tr

_FIRST_PAGE = Path(__file__).parents[1] / "docs" / "tutorials" / "README.md"


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, url: QUrl) -> Any:
        """Qt knows a table only by three dashes under each heading, and our pages have one."""
        page = Path(url.toLocalFile())
        if page.suffix != ".md" or not page.is_file():
            return super().loadResource(kind, url)
        return re.sub(r"(?m)^\|(?:-\|)+$", lambda rule: rule[0].replace("-", "---"), page.read_text("utf-8"))

    def follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if target.isLocalFile():
            self.setSource(target)
        else:
            QDesktopServices.openUrl(target)


def show_manual(parent: QWidget) -> None:
    window = QDialog(parent)
    window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    window.setWindowTitle(tr("Headrace manual"))
    pages, buttons, layout = _Pages(), QToolBar(), QVBoxLayout(window)
    pages.setOpenLinks(False)
    pages.anchorClicked.connect(pages.follow)
    pages.setSource(QUrl.fromLocalFile(str(_FIRST_PAGE)))
    buttons.addAction(tr("Back"), pages.backward)
    buttons.addAction(tr("Contents"), pages.home)
    layout.addWidget(buttons)
    layout.addWidget(pages)
    window.resize(820, 640)
    window.show()
