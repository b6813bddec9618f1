# The paper's features and parameters, in batches and for several passes.
name: paper

window: 10 # the paper's k: how far off context words may be
templates:
  - word[-${recipe.window}:${recipe.window}] # context words
  - word[-1]|tag[-1]|word[1]|tag[1] # collocations of up to two elements
  - word[-2]|tag[-2] word[-1]|tag[-1]
  - word[-1]|tag[-1] word[1]|tag[1]
  - word[1]|tag[1] word[2]|tag[2]
pruning: minimal # or chi_square
class_passes: 1 # with 2, word classes are induced again, from the first ones of the neighbours
repeats: 1 # beside an extra_corpus, each sentence of train_corpus is learned from so many times

theta: 1.0
alpha: 1.5 # promotion
betas: [0.5, 0.6, 0.7, 0.8, 0.9] # demotion, one for each member of a cloud
final_gamma: 0.99
first_weight: 1.0 # in units of 1/d

passes: 5
steps_per_pass: 24 # each takes an equal share of every set; null is one example at a time
damping: 0.5 # a feature's n updates in one step count as n^(1 - damping)
margin: 0.0
averaging: 0.0 # the last share of training, over which weights are averaged
resting: null # an example skips one pass for each such distance by which it cleared the margin
taper: 0.0 # past 5,000 examples, a set's margin and steps shrink as this power of their number
link_all: false # every feature starts in every node, instead of joining at its first example

drop_below: 0.0 # drop weights under this share of their node's highest
merge_blocks: false # features that occur together share a weight
