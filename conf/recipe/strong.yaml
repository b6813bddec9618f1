# The same clouds with a margin, averaged weights, richer features and induced word classes.
defaults:
  - paper

name: strong

window: 24
# coarse, medium and fine are word classes.
templates:
  - bias
  # Context words, tags and suffixes, by side and distance
  - word[-${recipe.window}:${recipe.window}]|word[-${recipe.window}:-1]|word[1:${recipe.window}]|word[-10:-1]|word[1:10]|word[-3:-1]|word[1:3]
  - tag[-4:-1]|tag[1:4]|suffix[-4:-1]|suffix[1:4]
  # What stands at fixed offsets
  - word[-1]|tag[-1]|coarse[-1]|medium[-1]|fine[-1]|suffix[-1]|capital[-1]
  - word[1]|tag[1]|coarse[1]|medium[1]|fine[1]|suffix[1]|capital[1]
  - word[-2]|tag[-2]|coarse[-2]|medium[-2]|fine[-2]|word[-3]|coarse[-3]
  - word[2]|tag[2]|coarse[2]|medium[2]|fine[2]|word[3]|coarse[3]
  # Pairs
  - word[-2]|tag[-2]|coarse[-2] word[-1]|tag[-1]|coarse[-1]
  - word[-1]|tag[-1]|coarse[-1] word[1]|tag[1]|coarse[1]
  - word[1]|tag[1]|coarse[1] word[2]|tag[2]|coarse[2]
  - medium[-2]|medium[1] medium[-1]
  - medium[1] medium[2]
  # Triples
  - word[-3]|word[1] word[-2] word[-1]
  - word[-1]|word[3] word[1] word[2]
  - tag[-3]|tag[1] tag[-2] tag[-1]
  - tag[-1]|tag[3] tag[1] tag[2]
  - coarse[-3]|coarse[1] coarse[-2] coarse[-1]
  - coarse[-1]|coarse[3] coarse[1] coarse[2]
  # Pairs across a gap, with a finer class, and with capitals
  - word[-3]|word[2] word[-1]
  - word[-2]|word[3] word[1]
  - fine[-2]|medium[-2]|fine[1]|capital[1] word[-1]
  - fine[2]|medium[2]|medium[3]|suffix[2]|fine[-1]|capital[-1] word[1]
  - capital[-2]|word[-2] capital[-1]
  - capital[1] capital[2]
  # Pairs of neighbours further off
  - word[-9:-3] word[-8:-2]
  - word[2:8] word[3:9]
  - coarse[-9:-3] coarse[-8:-2]
  - coarse[2:8] coarse[3:9]
  # The sentence's frame of common words
  - word[common-1]|word[common-2]|word[common+1]|word[common+2]
  - word[common-2]|word[common+1]|coarse[-1] word[common-1]
  - word[common+2]|coarse[1] word[common+1]
  - word[common-3] word[common-2] word[common-1]
  - word[common+1] word[common+2] word[common+3]
  # The nearest phrase on each side: its near end, its far end, and what lies beyond
  - word[rare-1]|fine[rare-1]|medium[rare-1]|word[rare+1]|fine[rare+1]|medium[rare+1]
  - word[last-1]|fine[last-1]|medium[last-1]|tag[last-1]|word[after-1]
  - word[last+1]|fine[last+1]|medium[last+1]|tag[last+1]|word[after+1]
  - tag[rare-1]|tag[last-1] word[-1]
  - tag[rare+1]|tag[last+1] word[1]
  - tag[last-1]|coarse[last-1] word[after-1]
  - tag[last+1]|coarse[last+1] word[after+1]
class_passes: 2
repeats: 4
default_cap: 1000000 # for `cap`

alpha: 1.15
betas: [0.84, 0.86, 0.88, 0.9, 0.92]
margin: 0.2
averaging: 0.7
resting: 0.1
taper: 0.15
passes: 8
