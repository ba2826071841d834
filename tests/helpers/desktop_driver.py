"""Runs inside QGIS. A session is a generator that acts as a user, and yields each condition that it waits for."""

import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget, QPushButton
from qgis.utils import iface

FOLDER = Path(os.environ["HOME"])
LONGEST_WAIT_S = 200
seen = {"errors": []}


def drive(session):
    def finish():
        (FOLDER / "seen.json").write_text(json.dumps(seen))
        os._exit(0)

    def step(condition, since):
        try:
            failed = any(item.level() == Qgis.MessageLevel.Critical for item in iface.messageBar().items())
            if failed or time.monotonic() - since > LONGEST_WAIT_S:
                session.throw(RuntimeError(f"The message bar says: {messages()}"))
            if condition():
                condition, since = next(session), time.monotonic()
        except StopIteration:
            finish()
        except Exception:
            seen["errors"].append(traceback.format_exc())
            screenshot("failure")
            finish()
        QTimer.singleShot(100, lambda: step(condition, since))

    faulthandler.enable(sys.__stderr__)
    sys.excepthook = lambda *failure: seen["errors"].append("".join(traceback.format_exception(*failure)))
    QTimer.singleShot(500, lambda: step(lambda: True, time.monotonic()))


def install():
    import pyplugin_installer

    iface.mainWindow().setGeometry(0, 0, 1366, 768)
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    iface.messageBar().clearWidgets()
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()


def action(name):
    return iface.mainWindow().findChild(QAction, f"headrace_{name}")


def choose(name):
    """From the event loop, since a dialog holds up whoever opens it."""
    QTimer.singleShot(0, action(name).trigger)


def press(text):
    buttons = [button for item in iface.messageBar().items() for button in item.findChildren(QPushButton)]
    next(button for button in buttons if button.text().replace("&", "") == text).click()


def messages():
    return " | ".join(item.text() for item in iface.messageBar().items())


def dialog():
    shown = (widget for widget in QApplication.topLevelWidgets() if widget.isVisible())
    return next((widget for widget in shown if isinstance(widget, QgsProcessingAlgorithmDialogBase)), None)


def run_dialog(name, **values):
    """Open it from the menu, fill in `values` and press Run; returns the results."""
    choose(name)
    yield dialog
    window, results = dialog(), []
    window.setParameters(values)
    yield after(0.2)
    screenshot(f"{name}_dialog")
    window.algorithmFinished.connect(lambda _, given: results.append(given))
    window.runButton().click()
    yield lambda: results or (window.runButton().isEnabled() and not QgsApplication.taskManager().count())
    screenshot(f"{name}_log")
    window.close()
    yield drawn()
    return results[0]


def after(seconds):
    end = time.monotonic() + seconds
    return lambda: time.monotonic() > end


def drawn():
    settled = after(0.7)
    return lambda: settled() and not iface.mapCanvas().isDrawing()


def click_map(point, button=Qt.MouseButton.LeftButton):
    pixel = iface.mapCanvas().getCoordinateTransform().transform(point)
    place, view = QPoint(round(pixel.x()), round(pixel.y())), iface.mapCanvas().viewport()
    for nudge in (QPoint(1, 1), QPoint()):
        QTest.mouseMove(view, place + nudge)
        yield after(0.2)
    QTest.mouseClick(view, button, pos=place)


def groups():
    return QgsProject.instance().layerTreeRoot().findGroups()


def screenshot(name):
    QApplication.primaryScreen().grabWindow(0).save(str(FOLDER / f"{name}.png"))
