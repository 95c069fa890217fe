#!/usr/bin/env bash
# Installs the `cargo package` archive and the committed source from a git URL, and runs a sweep with
# each binary, outside the checkout. RUNS sets the runs in each cell of the default sweep.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# One build folder serves both installs and the wheel, so the dependencies compile once.
export CARGO_TARGET_DIR="$root/target/install"
# Line tables serve flame graphs alone, and take time to compile.
export CARGO_PROFILE_RELEASE_DEBUG=false

(cd "$root" && cargo package --locked --no-verify --allow-dirty --target-dir "$work/packed")
cd "$work"
tar -xzf packed/package/nemoloc-*.crate
cargo install --locked --root from-archive --path nemoloc-*/
# Cargo takes a git source never to change, and would install what an earlier commit left here.
(cd "$root" && cargo clean --quiet --locked --release --package nemoloc)
# It is the same code, and need only be shown to be whole, so it is not optimised a second time.
cargo install --locked --root from-git --config profile.release.package.nemoloc.opt-level=0 \
  --git "file://$root" --rev "$(git -C "$root" rev-parse HEAD)" nemoloc

# Runs a sweep into a folder, and keeps the columns of runs.csv, less `seconds`, beside it.
sweep() {
  local binary=$1 out=$2
  shift 2
  "$binary" --version
  "$binary" sweep --out "$out" "$@" >/dev/null
  cut -d, -f1-7,9- "$out/runs.csv" >"$out.csv"
}
sweep from-archive/bin/nemoloc default --runs "${RUNS:-1}"
test "$(wc -l <default/summary.csv)" -eq 145
for install in from-archive from-git; do
  sweep "$install/bin/nemoloc" "$install/small" --p 2 --users N,D --runs 1 --generations 30
done
diff from-archive/small.csv from-git/small.csv

# The installs are built for any CPU, and `cargo test` for this one: the results must not differ.
if [ -x "$root/target/debug/nemoloc" ]; then
  sweep "$root/target/debug/nemoloc" native --runs "${RUNS:-1}"
  diff default.csv native.csv
fi
echo "both installs run a sweep, with the same results"
