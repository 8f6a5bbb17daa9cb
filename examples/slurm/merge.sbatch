#!/bin/bash
# Joins the shards of search.sbatch into hits.jsonl. If some are missing or unfinished, it names
# them as --array takes them, writes nothing and ends with status 3. A refuted claim gives status 1,
# whether or not all are finished.
#SBATCH --job-name=gf2slice-merge
#SBATCH --time=00:30:00
set -euo pipefail

exec gf2slice merge results/shard-*.jsonl --out hits.jsonl --count
