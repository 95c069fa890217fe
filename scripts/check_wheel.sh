#!/usr/bin/env bash
# Installs the wheel of dist/, or what the argument names, in a new environment, and tests it there.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
wheels=("$root"/dist/nemoloc-*.whl)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# An sdist or a git URL is compiled, and then shares the dependencies of scripts/build_wheel.sh.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target/install}"

python3 -m venv "$work/env"
"$work/env/bin/pip" install --quiet --no-compile "${1:-${wheels[-1]}}" -r "$root/python/tests/requirements.txt"
cd "$work"
env/bin/python -m mypy.stubtest nemoloc._native
env/bin/python -m pytest --quiet -p no:cacheprovider --rootdir "$root" -c "$root/pyproject.toml" \
  "$root/python/tests"
