#!/bin/bash
# Joins the shards of search.sbatch into hits.jsonl. If some are missing or unfinished, it names
# them as --array takes them, writes nothing and ends with status 3. Status 1 means that a claim fails.
#SBATCH --job-name=gf2slice-merge
#SBATCH --time=00:30:00
set -euo pipefail

exec gf2slice merge results/shard-*.jsonl --out hits.jsonl --count
