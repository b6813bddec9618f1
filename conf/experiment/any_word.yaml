# @package _global_
# A whole model for `winnow check --model`: the confusion sets' clouds, and one table for any word.
defaults:
  - checker

experiment: any_word
fused: null

checker:
  min_effect: 0.8 # smaller clouds, which leave room in the file for the table

any_word:
  # Real errors and clean text of the same sources, in the same order, as `winnow evaluate` reads
  # them. They set slip rates, confidence and thresholds. Without them, the bundled model's are used.
  marked_errors: null
  clean_text: null
  held_out_every: 3 # one source in so many is left out of the fit that is scored
  everyday_errors: [] # files in which all of a writer's errors are marked in place
  misspellings: [] # tables of written, meant and count, with tabs and a header; or `codespell`
  held_out_text: 0.0 # a share of train_corpus that is kept for the judge, to put errors into
  edited_text: null # more clean text, such as fiction, with no marked errors of its own
  reviews: null # a file of verdicts on findings in both, as conf/words/english_reviews.txt
  # Expected in so many words of the clean text. Each sets the threshold of one of the judge's scorers.
  false_alarms_per_10000:
    {rivals: 0.24, missing: 0.06, non-words: 0.65, extra: 0.04, doubled: 0.06, articles: 0.02, clouds: 0.15}
  # Sets whose words are known to be confused are reported from about so many log-odds lower.
  classic_sets: ${words:english_classic_sets.txt}
  classic_leeway: 1.5
  findings_per_10000: null # if given, the thresholds also keep the findings within this

  scowl: null # a folder of SCOWL's lists, as /usr/share/dict/scowl; null takes the bundled model's
  language_model: null # a name on Hugging Face, or a folder, to fit a judge for --thorough to

  clouds: null # a model file whose confusion sets are used, instead of training them
  trained: null # a model file whose table is used, so that only the fitting is done again

  # The share of a file that each pass reads, by a pattern for its name, as {"books*": 0.2}.
  # It is 1 if none matches.
  shares: {}

  # The words that may be missing or extra.
  small_words: [the, a, an, to, of, in, "on", at, by, for, from, with, as, is, are, was, were, be,
    been, has, have, it, we, you, that, and]

  table:
    learner: winnow # or logistic
    bits: 27 # 2^bits slots in training; the file has a byte for every four
    passes: 3
    pairs_per_word: 1.6 # in one pass; a gap between two words counts as a word
    batch: 8192 # pairs in a step; the fused kernel learns from them one by one
    alphas: [1.2, 1.3, 1.45] # one for each member of the cloud
    first_weight: 0.1
    final_gamma: 0.9999
    near_miss: 0.25 # a rival's chance under which pairs are only sampled
    thin_at: 0.75 # the share of training after which only the slots that the file keeps go on
    mix_every: 4 # rounds between two mixings of the weights, under torchrun

    joins:
      - bias * word
      - word[-1]|word[1] * word|tag
      - tag[-1]|tag[1] * word
      - medium[-1]|medium[1] * fine
      - tag[-2]|tag[1] tag[-1] * tag
      - tag[1] tag[2] * tag
      # Single words and classes
      - word[-2]|word[2] * word|tag
      - fine[-1]|fine[1]|medium[-2]|medium[2]|sound[1] * word
      - word[-1]|word[1] * fine
      # Pairs
      - word[-2]|word[1] word[-1] * word|tag
      - word[1] word[2] * word|tag
      - tag[-2]|tag[1] tag[-1] * word
      - tag[1] tag[2] * word
      - tag[-2]|tag[1] word[-1] * tag
      - word[1] tag[2]|tag[-1] * tag
      - medium[-2]|medium[1] medium[-1] * tag
      - medium[1] medium[2] * tag
      - coarse[-1] coarse[1] * medium
      # Triples
      - tag[-3]|tag[1] tag[-2] tag[-1] * tag
      - tag[-1]|tag[3] tag[1] tag[2] * tag
      - capital[-1] capital[1] role[-1] role[1] * tag
      # Further off: for agreement, and for what governs the word
      - word[<function] distance[<function] * word
      - word[>function] distance[>function] * word
      - word[<function] word[>function] form[-1] * tag
      - word[<function] distance[<function] tag[-1] role[1] * tag
      - tag[<function-1] word[<function] distance[<function] * tag
      - word[>function] distance[>function] tag[1] * tag
      - tag[<solid-1] tag[<solid] * tag
      - word[<determiner] distance[<determiner] tag[1] * form
      - tag[<preposition-1] distance[<preposition] form[-1] role[1] * tag
      - tag[<verb] distance[<verb] tag[-1] * tag
      - word[<verb] * word
      - tag[>verb] distance[>verb] role[1] * tag
      - tag[<link] tag[<link+1] distance[<link] form[-1] * tag
      - tag[<link-1] tag[<link] distance[<link] * tag
      # The head of the phrase to the right, and what governs from either side
      - word[>function-1] distance[>function] * word
      - word[-1] form[>function-1] word[>function] distance[>function] * tag
      - word[<function] form[-2] form[-1] word[1] * tag
      - word[<function] form[-1] word[>verb] distance[>verb] * form
      - word[<determiner] form[-1] distance[<determiner] role[1] * tag
      - form[<verb-1] form[<verb] word[-1] * tag
      - word[<solid] * word
      - fine[-2]|fine[1] word[-1] * tag
      - word[1] fine[2]|fine[-1] * tag
      - word[-2]|word[2] word[-1] word[1] * word
      - form[-3] form[-2] form[-1] form[1] * form
      - form[-2] form[-1] form[1] form[2] * form
