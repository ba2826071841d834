import pytest
from helpers.schemes import cost_inputs, saved_scheme
from qgis.core import QgsApplication, QgsProject


@pytest.fixture
def project(run, monkeypatch):
    # From QGIS 3.32 the loader would ask the stand-in iface for a Layers panel, which it lacks.
    monkeypatch.setattr("processing.gui.Postprocessing.iface", None, raising=False)
    QgsProject.instance().clear()
    yield QgsProject.instance()
    QgsApplication.processEvents()
    QgsProject.instance().clear()


@pytest.fixture(scope="session")
def scheme(tmp_path_factory):
    return saved_scheme(tmp_path_factory.mktemp("saved") / "Río d'Aló", inputs={"DEM": "dem.tif", "RUNOFF_MM": 1500.0})


@pytest.fixture(scope="session")
def route(tmp_path_factory):
    return cost_inputs(tmp_path_factory.mktemp("route"))
