train_corpus: text.txt
test_corpus: text.txt
extra_corpus: null
encoding: null
seed: 0
train_fraction: 0.8
adapt_fraction: 0.6
corruption: 0.05
validation: false
cap: 50000
parts: 1
part: 0
device: auto
cache_dir: null
checkpoint_seconds: 30
nltk_url: https://raw.githubusercontent.com/nltk/nltk_data/gh-pages/packages
confusion_sets:
- - than
  - then
recipe:
  name: paper
  templates:
  - word[-1]
  - word[1]
  pruning: minimal
  theta: 1.0
  alpha: 1.5
  betas:
  - 0.5
  - 0.6
  - 0.7
  - 0.8
  - 0.9
  final_gamma: 0.99
  first_weight: 1.0
  passes: 5
  steps_per_pass: 24
  damping: 0.5
  margin: 0.0
  averaging: 0.0
  drop_below: 0.0
  merge_blocks: false
experiment: across_corpus
