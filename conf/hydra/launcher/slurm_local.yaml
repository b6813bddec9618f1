# hydra/launcher=slurm_local: a rehearsal of `slurm` on this machine.
defaults:
  - submitit_local

cpus_per_task: 2
timeout_min: 60
