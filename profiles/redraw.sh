#!/usr/bin/env bash
# Redraws the flame graphs in this folder.
set -euo pipefail

cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

draw() {
  local name=$1
  shift
  cargo run --release -- sweep --threads 1 --out "$work/$name" --profile "profiles/$name.svg" "$@" |
    tail -n 4
}
draw linear --p 4 --algorithms nich10 --users N --runs 600
draw choquet --p 4 --algorithms nich10 --users D --runs 120

# A long plan needs a larger instance: 7,000 points and 1,200 sites, scattered over a square.
scatter() {
  awk -v count="$1" 'BEGIN {
    srand(count); print "id,x,y,population"
    for (i = 1; i <= count; i++) print i "," int(rand() * 1e4) "," int(rand() * 1e4) "," int(rand() * 5e3)
  }'
}
scatter 7000 >"$work/demand.csv"
scatter 1200 >"$work/sites.csv"
draw long-plan --p 100 --algorithms ea-uvf1 --users N --runs 25 \
  --demand "$work/demand.csv" --sites "$work/sites.csv" --radii 300,600
