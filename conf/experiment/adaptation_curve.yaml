# @package _global_
# Accuracy against words adapted to, from none up, at each level of corruption.
experiment: adaptation_curve
corruption: [0, 0.05, 0.1, 0.2]
text_fractions: [0.03, 0.1, 0.3, 1] # of the text adapted to
