# @package _global_
# Accuracy against words of training text.
experiment: learning_curve
text_fractions: [0.003, 0.01, 0.03, 0.1, 0.3, 1]
