# hydra/sweeper=search: Optuna looks for Winnow's best settings. Needs the `optuna` extra.
defaults:
  - optuna

direction: maximize
n_trials: 30
n_jobs: 1 # trials at a time, for another launcher
sampler:
  seed: 0
params: # the command line can add a key, or give one of these another range or a single value
  validation: true
  recipe.alpha: interval(1.05, 2.0)
  recipe.margin: interval(0.0, 0.5)
  recipe.final_gamma: interval(0.9, 1.0)
