# The same clouds with a margin, averaged weights, richer features and induced word classes.
defaults:
  - paper

name: strong

# coarse, medium and fine are word classes.
templates:
  - bias
  # Context words, tags and suffixes, by side and distance
  - word[-24:24]|word[-24:-1]|word[1:24]|word[-10:-1]|word[1:10]|word[-3:-1]|word[1:3]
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
class_passes: 2
default_cap: 200000 # for `cap`; with 100 million words, a run then takes 7 GB

alpha: 1.15
betas: [0.84, 0.86, 0.88, 0.9, 0.92]
margin: 0.2
averaging: 0.7
resting: 0.1
passes: 8
