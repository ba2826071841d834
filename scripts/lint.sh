#!/bin/bash
# ruff on all code, mypy on the source.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh
root=$PWD
.venv/bin/ruff check .
.venv/bin/ruff format --check .

# mypy takes the package's name from its folder, and the checkout may be called anything.
parent=$(mktemp -d)
trap 'rm -r "$parent"' EXIT
ln -s "$root" "$parent/headrace"
cd "$parent"
"$root/.venv/bin/mypy" --config-file "$root/pyproject.toml" --cache-dir "$root/.mypy_cache" \
    headrace/{__init__.py,engine,formats,jobs,algorithms,plugin,cli}
