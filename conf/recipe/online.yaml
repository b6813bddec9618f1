# The paper's rule exactly: one example at a time, in one pass.
defaults:
  - paper

name: online
passes: 1
steps_per_pass: null
