# @package _global_
# The bundled model. docs/training-a-checker.md says what the folder `inputs` must hold.
defaults:
  - any_word
  - override /recipe: untagged

experiment: english
inputs: ???
train_corpus: ${inputs}/text
cap: 150000

checker:
  imbalance: 8
  min_effect: 0.28

any_word:
  shares: {"books*": 0.4, "fomc*": 0.3, "speeches*": 0.5, "wikipedia*": 0.6}
  held_out_text: 0.04
  marked_errors:
    - ${inputs}/real_errors/docs.jsonl
    - ${inputs}/real_errors/typos-fit.jsonl
  clean_text:
    - ${inputs}/real_errors/docs-clean.txt.xz
    - ${inputs}/real_errors/typos-fit-clean.txt.xz
  everyday_errors:
    - ${inputs}/everyday/essays-fit.jsonl
    - ${inputs}/everyday/chat-fit.jsonl
    - ${inputs}/everyday/questions-fit.jsonl
    - ${inputs}/everyday/wikipedia-fit.jsonl
  misspellings:
    - ${inputs}/everyday/misspellings.tsv
    - codespell
  reviews: ${words:english_reviews.txt}
  scowl: /usr/share/dict/scowl
  language_model: distilbert/distilroberta-base
