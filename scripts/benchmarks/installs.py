#!/usr/bin/env python3
"""Install Headrace outside the checkout in three ways, and plan one village with each.

.venv/bin/python scripts/benchmarks/installs.py DEM HOUSES LOAD_W [AUDIT]

The wheel and the git URL (the last commit) go into new environments without QGIS, whose libraries pip fetches.
AUDIT is a script that takes `FOLDER --dem DEM` and prints a scheme's faults.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests"))
from helpers.installs import ROOT, build_wheel, build_zip, qgis_process_with


def plan_with_zip(folder, values):
    qgis_process = qgis_process_with(build_zip(folder), folder / "profile")
    return qgis_process("run", "headrace:planscheme", "--", *(f"{name}={value}" for name, value in values.items()))


def plan_with_pip(requirement, folder, values):
    subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
    subprocess.run([folder / "env/bin/pip", "install", "--quiet", requirement], check=True)
    flags = [f"--{name.lower().replace('_', '-')}={value}" for name, value in values.items()]
    return subprocess.run(
        [folder / "env/bin/headrace", "plan", *flags], cwd=folder, capture_output=True, text=True, check=False
    )


INSTALLS = {
    "zip": plan_with_zip,
    "wheel": lambda folder, values: plan_with_pip(build_wheel(folder), folder, values),
    "git URL": lambda folder, values: plan_with_pip(f"git+{ROOT.as_uri()}", folder, values),
}


def main(dem, houses, load_w, audit=None):
    values = {"DEM": Path(dem).resolve(), "HOUSES": Path(houses).resolve(), "LOAD_W": load_w}
    for name, plan_with in INSTALLS.items():
        with tempfile.TemporaryDirectory() as scratch:
            out = Path(scratch) / "out"
            result = plan_with(Path(scratch), {**values, "RUNOFF_MM": 1000, "LOW_FLOW_RATIO": 0.15, "FOLDER": out})
            if result.returncode:
                sys.exit(f"{name} failed:\n{result.stderr}")
            summary = json.loads((out / "summary.json").read_text("utf-8"))
            print(f"{name:8} cost {summary['total_cost']:.0f}, {summary['power_kw']:.2f} kW", flush=True)
            if audit:
                subprocess.run([sys.executable, audit, out, "--dem", dem], check=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
