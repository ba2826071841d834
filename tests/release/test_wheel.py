"""The wheel holds all that the command needs, and needs nothing of QGIS."""

import json
import subprocess
import sys
import zipfile

import pytest
from helpers.installs import ROOT, build_wheel

FOLDERS = ("engine", "formats", "jobs", "cli")
RUN_WITHOUT_QGIS = """
import sys
sys.modules.update(dict.fromkeys(["qgis", "osgeo", "PyQt5"]))
sys.path.insert(0, sys.argv[1])
from headrace.cli import main
assert main.__file__.startswith(sys.argv[1])
sys.exit(main.main(sys.argv[2:]))
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    pytest.importorskip("wheel")
    with zipfile.ZipFile(build_wheel(tmp_path_factory.mktemp("wheel"))) as archive:
        yield archive


def test_it_holds_every_module_and_data_file_and_nothing_else(wheel):
    files = [
        path for folder in FOLDERS for path in (ROOT / folder).rglob("*") if path.is_file() and path.suffix != ".pyc"
    ]
    expected = {"headrace/__init__.py", *(f"headrace/{path.relative_to(ROOT).as_posix()}" for path in files)}
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_it_runs_the_demo_without_qgis(wheel, tmp_path):
    wheel.extractall(tmp_path / "site")
    command = [sys.executable, "-c", RUN_WITHOUT_QGIS, str(tmp_path / "site"), "demo"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    scheme = tmp_path / "headrace-demo/scheme"
    summary = json.loads((scheme / "summary.json").read_text("utf-8"))
    assert summary["power_kw"] >= summary["demand_kw"] > 0
    assert {"scheme.gpkg", "terrain.tif", "bill.csv", "bill.xlsx", "report.html"} <= {
        path.name for path in scheme.iterdir()
    }
    assert "report.html" in result.stdout
