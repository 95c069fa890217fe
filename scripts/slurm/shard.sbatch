#!/usr/bin/env bash
#SBATCH --job-name=nemoloc-shard
# One task of the array that submit.sh makes.
set -euo pipefail

binary=$1 shards=$2 out=$3
shift 3
exec "$binary" sweep "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" \
  --out "$out/shard-$SLURM_ARRAY_TASK_ID" --cache "$out/cache" --threads "$SLURM_CPUS_PER_TASK"
