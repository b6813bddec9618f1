# hydra/launcher=cores: a sweep's jobs on this machine's cores. Needs the `joblib` extra.
defaults:
  - joblib

n_jobs: -1
