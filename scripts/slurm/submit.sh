#!/usr/bin/env bash
# Submits a sweep as a Slurm job array, and a job that merges the shards once all succeed.
# Run it again after a failure or a time-out: finished runs are kept.
#
# Usage: submit.sh SHARDS OUT [flags of nemoloc sweep]
#
# NEMOLOC names the binary, and CPUS the cores for each shard (default 4). Slurm's own
# variables, such as SBATCH_PARTITION and SBATCH_TIMELIMIT, apply as usual.
set -euo pipefail

if [ $# -lt 2 ] || ! [[ $1 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 SHARDS OUT [flags of nemoloc sweep]" >&2
  exit 2
fi
shards=$1 out=$2
shift 2
here=$(dirname "$0")
binary=$(command -v "${NEMOLOC:-nemoloc}") || {
  echo "$0: no nemoloc on PATH; set NEMOLOC to the binary" >&2
  exit 2
}
mkdir -p "$out/logs"
logs=${out//%/%%}/logs

array=$(sbatch --parsable --array="1-$shards" --cpus-per-task="${CPUS:-4}" \
  --output="$logs/shard-%a.log" "$here/shard.sbatch" "$binary" "$shards" "$out" "$@")
merge=$(sbatch --parsable --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
  --output="$logs/merge.log" "$here/merge.sbatch" "$binary" "$shards" "$out")
echo "shards: job $array; merge: job $merge; the report will be $out/merged/report.html"
