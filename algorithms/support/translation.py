"""Translation, under one fixed context."""

from qgis.PyQt.QtCore import QCoreApplication

CONTEXT = "Headrace"


def tr(text: str) -> str:
    return QCoreApplication.translate(CONTEXT, text)
