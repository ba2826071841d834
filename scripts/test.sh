#!/bin/bash
# Run the tests in real QGIS, installing what is missing. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh
export QT_QPA_PLATFORM=offscreen OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
(($#)) || set -- --numprocesses 2
exec .venv/bin/pytest "$@"
