"""Imports point one way, and QGIS can list the algorithms without any third-party library."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MAY_IMPORT = {
    "engine": {"engine"},
    "formats": {"engine", "formats"},
    "jobs": {"engine", "formats", "jobs"},
    "algorithms": {"engine", "formats", "jobs", "algorithms"},
    "plugin": {"engine", "formats", "jobs", "algorithms", "plugin"},
    "cli": {"engine", "formats", "jobs", "cli"},
}
# Each library, and how the names of the modules that may import it begin.
LIBRARIES = {
    **dict.fromkeys(("numpy", "scipy", "shapely"), ("",)),
    **dict.fromkeys(
        ("pyproj", "matplotlib", "jinja2", "markupsafe", "openpyxl"), ("formats", "jobs", "algorithms", "plugin", "cli")
    ),
    **dict.fromkeys(("qgis", "processing"), ("algorithms", "plugin")),
    **dict.fromkeys(("rasterio", "fiona"), ("cli",)),
    "osgeo": ("formats.gdal_io",),
}


def imported_by(module, source):
    package = ["headrace", *module.split(".")[:-1]]
    for node in ast.walk(ast.parse(source, feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            yield from ((alias.name, False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            for alias in node.names:
                yield ".".join(filter(None, [*base, node.module, alias.name])), bool(node.level)


def is_allowed(module, name, relative):
    layer = module.split(".")[0]
    top, _, inner = name.partition(".")
    if top != "headrace":
        return top in sys.stdlib_module_names or module.startswith(LIBRARIES.get(top, ()))
    if inner.startswith("engine.planning") and layer == "engine":
        return relative and module.startswith(("engine.planning", "engine.__init__"))
    if inner.startswith("formats.gdal_io"):
        return relative and layer in ("algorithms", "plugin")
    return relative and inner.split(".")[0] in MAY_IMPORT[layer]


def faults_in(module, source):
    return [
        f"{module} imports {name}"
        for name, relative in imported_by(module, source)
        if not is_allowed(module, name, relative)
    ]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    sources = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in (ROOT / layer).rglob("*.py")}
    assert sources
    assert [fault for module, path in sources.items() for fault in faults_in(module, path.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("engine.terrain.grid", "from ...formats import dem"),
        ("engine.terrain.grid", "def late():\n    from ..planning.layout import Layout"),
        ("engine.parts", "from . import planning"),
        ("engine.parts", "from headrace.engine import units"),
        ("formats.dem", "from osgeo import gdal"),
        ("formats.dem", "import rasterio"),
        ("jobs.plan", "from qgis.core import QgsProject"),
        ("jobs.plan", "from ..formats.gdal_io import GdalWriter"),
        ("algorithms.streams", "from ..plugin import main"),
        ("plugin.main", "from PyQt5 import QtCore"),
        ("cli.main", "import pandas"),
    ],
)
def test_the_rule_catches_a_wrong_import(module, source):
    assert len(faults_in(module, source)) == 1


LOAD_WITHOUT_LIBRARIES = """
import importlib.util, sys
sys.modules.update(dict.fromkeys(["numpy", "scipy", "shapely", "pyproj", "matplotlib", "jinja2", "osgeo", "openpyxl"]))
from qgis.core import QgsApplication
application = QgsApplication([], False)
spec = importlib.util.spec_from_file_location("headrace", sys.argv[1])
sys.modules["headrace"] = package = importlib.util.module_from_spec(spec)
spec.loader.exec_module(package)
plugin = package.classFactory(None)
plugin.initProcessing()
print(len(plugin.provider.algorithms()), flush=True)
"""


def test_the_plugin_loads_with_every_library_broken():
    command = [sys.executable, "-c", LOAD_WITHOUT_LIBRARIES, str(ROOT / "__init__.py")]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.stdout.strip() == str(len(list((ROOT / "algorithms").glob("[a-z]*.py")))), result.stderr
