"""The zip against the rules of the QGIS plugin repository."""

import configparser
import json
import re
import subprocess
import sys
import zipfile
from pathlib import PurePosixPath

import pytest
from helpers.installs import ROOT, build_zip, qgis_process_with

REQUIRED = ("name", "description", "version", "qgisMinimumVersion", "author", "email", "about", "tracker", "repository")


@pytest.fixture(scope="module")
def plugin_zip(tmp_path_factory):
    return build_zip(tmp_path_factory.mktemp("zip"))


def test_it_holds_one_package_with_its_licence_and_nothing_forbidden(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        paths = [PurePosixPath(name) for name in archive.namelist()]
    assert plugin_zip.stat().st_size <= 25_000_000
    assert {path.parts[0] for path in paths} == {"headrace"}
    assert {"LICENSE", "__init__.py", "metadata.txt"} <= {path.parts[1] for path in paths}
    assert not {"tests", "__pycache__", ".git", "__MACOSX"} & {part for path in paths for part in path.parts}
    assert not {".pyc", ".so", ".dll", ".exe", ".pyd", ".sh"} & {path.suffix for path in paths}


def test_its_metadata_is_complete_and_agrees_with_the_package(plugin_zip):
    metadata = configparser.ConfigParser()
    with zipfile.ZipFile(plugin_zip) as archive:
        metadata.read_string(archive.read("headrace/metadata.txt").decode())
        assert f"headrace/{metadata['general']['icon']}" in archive.namelist()
    assert all(metadata["general"].get(key) for key in REQUIRED)
    assert re.findall(r'^version = "(.+)"', (ROOT / "pyproject.toml").read_text(), re.M) == [
        metadata["general"]["version"]
    ]


def test_bandit_finds_nothing_in_it(plugin_zip, tmp_path):
    pytest.importorskip("bandit")
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(tmp_path)
    command = [sys.executable, "-m", "bandit", "--quiet", "--ignore-nosec", "--format", "json", "--recursive", tmp_path]
    report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    assert report["metrics"]["_totals"]["loc"] > 1000
    assert report["errors"] == []
    assert [f"{found['filename']}:{found['line_number']} {found['issue_text']}" for found in report["results"]] == []


def test_installed_in_a_clean_profile_it_plans_the_sample_valley(plugin_zip, tmp_path):
    qgis_process = qgis_process_with(plugin_zip, tmp_path)
    sample = qgis_process("run", "headrace:samplevalley", "--", f"FOLDER={tmp_path}")
    assert sample.returncode == 0, sample.stderr
    inputs = [f"DEM={tmp_path}/sample_dem.tif", f"HOUSES={tmp_path}/sample_houses.gpkg", "RUNOFF_MM=1000"]
    plan = qgis_process("run", "headrace:planscheme", "--", *inputs, "LOW_FLOW_RATIO=0.15", f"FOLDER={tmp_path}/out")
    assert plan.returncode == 0, plan.stderr
    summary = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))
    assert summary["power_kw"] >= summary["demand_kw"] > 0
    assert (tmp_path / "out/report.html").stat().st_size > 10_000
