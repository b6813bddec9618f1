# @package _global_
# Table 1: both pruning conditions, within the training corpus.
experiment: pruned_vs_unpruned
