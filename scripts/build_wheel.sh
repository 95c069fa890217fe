#!/usr/bin/env bash
# Builds the sdist, and from it the wheel with a module for each instruction set, into dist/.
set -euo pipefail
cd "$(dirname "$0")/.."

# The sdist is unpacked elsewhere each time; this keeps the compiled dependencies.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target/install}"
tools=$(mktemp -d)
trap 'rm -rf "$tools"' EXIT
python3 -m venv "$tools"
"$tools/bin/pip" install --quiet build
"$tools/bin/python" -m build --outdir dist
