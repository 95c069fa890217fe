#!/usr/bin/env bash
#SBATCH --job-name=nemoloc-merge
# The job that submit.sh queues behind its array.
set -euo pipefail

binary=$1 shards=$2 out=$3
folders=()
for ((shard = 1; shard <= shards; shard++)); do
  folders+=("$out/shard-$shard")
done
exec "$binary" report "${folders[@]}" --out "$out/merged" --threads 1
