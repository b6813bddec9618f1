# `checker` tuned for time: few large steps, and only the examples near the margin come again.
defaults:
  - checker

name: fast

alpha: 1.25
betas: [0.78, 0.79, 0.8, 0.81, 0.82]
first_weight: 1.25
damping: 0.88
margin: 0.08
averaging: 0.75
resting: 0.03
link_all: true
passes: 3
steps_per_pass: 16
