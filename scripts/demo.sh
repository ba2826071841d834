#!/bin/bash
# Plan the sample valley through real QGIS, installing what is missing. The argument is the folder (default out/demo).
# The plugin is installed from its zip into a scratch profile, so your own QGIS profile is not touched.
set -euo pipefail
out=$(realpath -m "${1:-$(dirname "$0")/../out/demo}")
cd "$(dirname "$0")/.."
scripts/setup.sh

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
/usr/bin/python3 scripts/build_zip.py "$scratch/headrace.zip" >/dev/null
/usr/bin/python3 -m zipfile -e "$scratch/headrace.zip" "$scratch/profiles/default/python/plugins"

# Debian 12's wrapper passes an option that its own QGIS does not know. QGIS takes its Python from the PATH.
program=$(command -v qgis_process.bin || command -v qgis_process)
qgis() {
    env PATH=/usr/bin:/bin QGIS_CUSTOM_CONFIG_PATH="$scratch" XDG_RUNTIME_DIR="$scratch" QT_QPA_PLATFORM=offscreen \
        "$program" "$@"
}

qgis plugins enable headrace >/dev/null
qgis run headrace:samplevalley -- FOLDER="$out"
qgis run headrace:planscheme -- DEM="$out/sample_dem.tif" HOUSES="$out/sample_houses.gpkg" \
    RUNOFF_MM=1000 LOW_FLOW_RATIO=0.15 FOLDER="$out/scheme" | tee "$scratch/log"
echo
echo "The report is $(sed -n 's/^FOLDER:[[:space:]]*//p' "$scratch/log" | tail -n 1)/report.html"
