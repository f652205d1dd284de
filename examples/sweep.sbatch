#!/bin/bash
#SBATCH --job-name=dtcrit-sweep
#SBATCH --ntasks=64
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=500M
#SBATCH --time=01:00:00
#SBATCH --requeue

# The model and the output must be on a file system that all nodes share. If the job is stopped, submit it
# again: finished rows are kept.
mpirun -n "$SLURM_NTASKS" dtcrit sweep "${MODEL:-ten-tusscher-2006}" \
  --sample scale:gNa=0.5:2:log --sample scale:gKr=0:1 --samples "${SAMPLES:-10000}" --seed 1 \
  --scheme fe,rl-fe --output population.csv
