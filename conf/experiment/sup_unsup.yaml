# @package _global_
# Table 3: adapt to a corrupted part of the test corpus, or learn incrementally.
experiment: sup_unsup
