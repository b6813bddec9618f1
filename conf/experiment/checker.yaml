# @package _global_
# A model for `winnow check --model`, from the text at train_corpus.
defaults:
  - override /recipe: checker

experiment: checker
train_corpus: ???
cap: 400000
confusion_sets: ${words:english_sets.txt} # a file in conf/words

checker:
  held_out_fraction: 0.1 # of the documents, on which confidence and thresholds are set
  false_alarms_per_million: 3.0 # words of that clean text, for each direction
  min_effect: 0.14 # keep a feature if its weight times its count reaches this; sets the file's size
  imbalance: null # if given, a word is capped at this many times the next commonest of its set

  # Off unless asked for.
  style_sets: ["among, between", "amount, number", "fewer, less", "I, me"]

  # How often a writer who means one word writes another of its set. The bundled model's rates, which
  # are fitted to real errors, are used for the pairs that it knows, and these win over them.
  slip_rates_file: null # with lines such as "then -> than: 0.02"
  slip_rates: {} # as {"then -> than": 0.02}; they win over the file's
  slip_rate: 0.001 # for any other pair; less where the written word is far the rarer
