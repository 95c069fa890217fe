#!/usr/bin/env bash
# Redraws the flame graphs in this folder, on the embedded instance.
set -euo pipefail

cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

draw() {
  cargo run --release -- sweep --p 4 --algorithms nich10 --threads 1 \
    --users "$2" --runs "$3" --out "$work/$1" --profile "profiles/$1.svg" | tail -n 4
}
draw linear N 600
draw choquet D 30
