# @package _global_
# Figure 1: sup/unsup at each level of corruption.
experiment: corruption_curve
corruption: [0, 0.05, 0.1, 0.15, 0.2]
