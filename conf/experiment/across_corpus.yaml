# @package _global_
# Table 2: test within the training corpus, and on another.
experiment: across_corpus
