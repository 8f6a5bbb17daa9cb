#!/bin/bash
# One search as a Slurm job array, a shard for each task. docs/clusters.md has the steps.
#SBATCH --job-name=gf2slice-search
#SBATCH --array=0-15
#SBATCH --cpus-per-task=1
#SBATCH --time=12:00:00
#SBATCH --requeue
set -euo pipefail

# Keep this in step with --array above. It is not SLURM_ARRAY_TASK_COUNT, since that shrinks when
# only some of the shards are submitted again.
shards=16

mkdir -p results
status=0
gf2slice search -n 8 'x^i + x^j + a*x' --for i=3..254 --for j=2..i-1 --for a=nonzero \
  --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "results/shard-$SLURM_ARRAY_TASK_ID.jsonl" \
  --threads "${SLURM_CPUS_PER_TASK:-1}" --count || status=$?

# Status 1 (a claim fails) and 3 (undecided candidates) are results, which the merge reports. Slurm
# would take them for a task that failed.
[[ $status == [013] ]] || exit $status
