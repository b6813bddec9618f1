defaults:
  - _self_
  - recipe: paper
  - experiment: across_corpus

# brown, wsj, python_docs, torch_docs, or a file or folder of plain text, JSON Lines,
# Parquet, CSV, TSV, CoNLL-U or .mrg trees
train_corpus: brown
test_corpus: wsj # with null, only the rest of train_corpus is tested on
extra_corpus: null # more training text, used whole
adapt_corpus: null # other text to adapt to than a part of test_corpus, used whole
encoding: null # of text files, where it cannot be told
text_key: text # the key or column that holds the text, in JSON Lines, Parquet, CSV and TSV

seed: 0 # picks the split, the order of examples and the corruption
train_fraction: 0.8 # of the training corpus; the rest is the within-corpus test
adapt_fraction: 0.6 # of the test corpus; the across-corpus test is the last 40%, or what is left
corruption: 0.05 # share of occurrences made wrong in the text adapted to; a level or a list
validation: false # score a slice of the training data instead of the test cases

cap: ${oc.select:recipe.default_cap,50000} # most training cases of one word, or null
parts: 1 # split the confusion sets among this many jobs ...
part: 0 # ... and train this one

plots: null # null draws a single run's, and none for each job of a sweep

device: auto # auto, cpu, cuda or mps
fused: false # learn with the CPU kernels, which need Numba; null uses them where they can run
cache_dir: null # null is winnow-torch in $XDG_CACHE_HOME or ~/.cache
checkpoint_seconds: 30
nltk_url: https://raw.githubusercontent.com/nltk/nltk_data/gh-pages/packages

# A list like this one, or the path of a file with one set a line.
confusion_sets:
  - accept, except
  - affect, effect
  - among, between
  - amount, number
  - begin, being
  - cite, sight, site
  - country, county
  - its, it's
  - lead, led
  - fewer, less
  - maybe, may be
  - I, me
  - passed, past
  - peace, piece
  - principal, principle
  - quiet, quite
  - raise, rise
  - than, then
  - their, there, they're
  - weather, whether
  - your, you're

hydra:
  job:
    name: train
    chdir: false
  run:
    dir: outputs/${experiment}/${now:%Y-%m-%d_%H-%M-%S-%f}
  sweep:
    dir: outputs/sweeps/${now:%Y-%m-%d_%H-%M-%S-%f}
    subdir: ${hydra.job.num}
  callbacks:
    summary:
      _target_: winnow_torch.app.hooks.SweepHooks
  job_logging:
    handlers:
      file:
        encoding: utf-8
        errors: backslashreplace
    formatters:
      simple:
        format: "[%(asctime)s] %(message)s"
        datefmt: "%H:%M:%S"
