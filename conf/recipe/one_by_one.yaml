# `fast` for the fused kernel, which learns from one example at a time: use it with fused=true.
defaults:
  - fast

name: one_by_one

alpha: 1.07
betas: [0.915, 0.92, 0.925, 0.93, 0.935]
margin: 0.1
averaging: 0.0
link_all: false
steps_per_pass: 2 # the kernel only pauses between them
