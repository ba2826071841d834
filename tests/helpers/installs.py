"""Headrace as users get it: from the zip into a clean QGIS profile, and from a wheel."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def build_zip(folder):
    subprocess.run(
        [sys.executable, ROOT / "scripts/build_zip.py", folder / "headrace.zip"], check=True, capture_output=True
    )
    return folder / "headrace.zip"


def copy_of_checkout(destination):
    """Building leaves files beside the source, and the copy has another name, as a user's clone may."""
    return shutil.copytree(
        ROOT, destination, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "out", "*.egg-info")
    )


def build_wheel(folder):
    source = copy_of_checkout(folder / "clone-1.0")
    script = "import sys, setuptools.build_meta as backend; backend.build_wheel(sys.argv[1])"
    subprocess.run([sys.executable, "-c", script, folder], cwd=source, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


def qgis_process_with(plugin_zip, profile):
    """A function that runs `qgis_process` in a new profile that holds only this plugin."""
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(profile / "profiles/default/python/plugins")
    environment = {
        "PATH": "/usr/bin:/bin",
        "LANG": "C.UTF-8",
        "QT_QPA_PLATFORM": "offscreen",
        **dict.fromkeys(("HOME", "QGIS_CUSTOM_CONFIG_PATH", "XDG_RUNTIME_DIR"), os.fspath(profile)),
    }
    program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")

    def qgis_process(*arguments):
        return subprocess.run(
            [program, *arguments], env=environment, cwd=profile, capture_output=True, text=True, check=False
        )

    qgis_process("plugins", "enable", "headrace")
    return qgis_process
