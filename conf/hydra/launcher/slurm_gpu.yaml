# hydra/launcher=slurm_gpu: `slurm` with a GPU for each job. A job that gets none stops.
defaults:
  - slurm

gres: gpu:1
