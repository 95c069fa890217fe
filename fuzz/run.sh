#!/usr/bin/env bash
# Fuzzes the file readers, guided by coverage, on the stable toolchain. It needs a C++ compiler.
#
# Usage: fuzz/run.sh SECONDS [options of libFuzzer]
#
# Inputs that break a reader are saved in fuzz/artifacts.
set -euo pipefail

# Cargo calls this script again for our own crates, so that only they are instrumented.
if [ -n "${NEMOLOC_INSTRUMENT:-}" ]; then
  exec "$@" -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-{level=4,inline-8bit-counters} \
    -Cllvm-args=-sanitizer-coverage-{pc-table,trace-compares}
fi

seconds=${1:?usage: $0 SECONDS [options of libFuzzer]}
shift
cd "$(dirname "$0")/.."
NEMOLOC_INSTRUMENT=1 RUSTC_WORKSPACE_WRAPPER=$PWD/fuzz/run.sh \
  cargo build --features fuzzer --example fuzz_readers

# An input's first byte says what it stands for, in the order of `Part` in src/io/soundness.rs. Its
# second has the flags.
mkdir -p fuzz/corpus fuzz/artifacts
seed() { { printf '%b' "\\x0$1\\x00"; cat; } >"fuzz/corpus/$1-$2"; }
while IFS= read -r file; do
  parts=(0 1 2 4 5 6 7)
  [[ $file != *.prj ]] || parts=(9)
  for part in "${parts[@]}"; do
    seed "$part" "${file//\//-}" <"$file"
  done
done < <(find tests/cases -type f -size -12k ! -name case.json)
printf '4 4 2\n1 2 1\n2 3 5\n3 4 2.5\n2 1 3\n' | seed 3 graph
printf 'population>=100' | seed 8 test

RAYON_NUM_THREADS=1 exec target/debug/examples/fuzz_readers fuzz/corpus -dict=fuzz/words.dict \
  -max_len=6000 -timeout=10 -max_total_time="$seconds" -artifact_prefix=fuzz/artifacts/ "$@"
