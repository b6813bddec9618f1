# hydra/launcher=slurm: a sweep's jobs on a Slurm cluster. Needs the `submitit` extra.
defaults:
  - submitit_slurm

cpus_per_task: 2
mem_gb: 8
timeout_min: 60
max_num_timeout: 3 # a job that is put back in the queue resumes from its checkpoint
