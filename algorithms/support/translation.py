"""Translation, under one fixed context."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QCoreApplication, QTranslator

CONTEXT = "Headrace"
TRANSLATIONS = Path(__file__).parents[2] / "i18n"


def tr(text: str) -> str:
    return QCoreApplication.translate(CONTEXT, text)


def translator_for(locale: str) -> QTranslator | None:
    """From i18n/headrace_pt_BR.qm, say, or else from headrace_pt.qm."""
    translator = QTranslator()
    return translator if translator.load(f"headrace_{locale}", str(TRANSLATIONS)) else None
