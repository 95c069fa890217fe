#!/usr/bin/env bash
# Installs the committed source from a git URL and from the `cargo package` archive, and runs
# the default sweep with each binary, outside the checkout. RUNS sets the runs in each cell.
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
cargo install --locked --root from-git --git "file://$root" --rev "$(git -C "$root" rev-parse HEAD)" nemoloc
cargo install --locked --root from-archive --path nemoloc-*/

# The columns of runs.csv, less `seconds`.
results() { cut -d, -f1-7,9- "$1/results/runs.csv"; }
for install in from-git from-archive; do
  (cd "$install" && bin/nemoloc --version && bin/nemoloc sweep --runs "${RUNS:-1}" >tables.txt)
  test "$(wc -l <"$install/results/summary.csv")" -eq 145
done
diff <(results from-git) <(results from-archive)

# The installs are built for any CPU, and `cargo test` for this one: the results must not differ.
if [ -x "$root/target/debug/nemoloc" ]; then
  "$root/target/debug/nemoloc" --version
  "$root/target/debug/nemoloc" sweep --runs "${RUNS:-1}" --out native/results >/dev/null
  diff <(results from-git) <(results native)
fi
echo "both installs run the default sweep, with the same results"
