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
cpus=${CPUS:-4}

for flag in "$@"; do
  case ${flag%%=*} in
    --threads) reason="set CPUS instead" ;;
    --shard | --out | --cache) reason="this script sets it for each shard" ;;
    --trace | --trace-run | --profile) reason="every shard would write the same file" ;;
    --dry-run | --help | -h) reason="the shards would run nothing" ;;
    *) continue ;;
  esac
  echo "$0: leave out ${flag%%=*}: $reason" >&2
  exit 2
done
# A mistake found here costs a second; in the queue, it fails every shard after the wait.
"$binary" sweep "$@" --shard "1/$shards" --out "$out/shard-1" --threads "$cpus" --dry-run >&2

mkdir -p "$out/logs"
logs=${out//%/%%}/logs

array=$(sbatch --parsable --array="1-$shards" --cpus-per-task="$cpus" --open-mode=append \
  --output="$logs/shard-%a.log" "$here/shard.sbatch" "$binary" "$shards" "$out" "$@")
# sbatch answers "JOB;CLUSTER" when there are several, and a job's number holds on its own alone.
merge_flags=(--dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes --open-mode=append)
if [[ $array == *\;* ]]; then
  merge_flags+=(--clusters="${array#*;}")
fi
merge=$(sbatch --parsable "${merge_flags[@]}" \
  --output="$logs/merge.log" "$here/merge.sbatch" "$binary" "$shards" "$out")
echo "shards: job $array; merge: job $merge; the report will be $out/merged/report.html"
