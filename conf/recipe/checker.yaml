# `strong` for the checker: without tags, which would bring Brown's terms into the model.
defaults:
  - strong

name: checker

window: 8
templates:
  - bias
  - word[-${recipe.window}:-1]|word[1:${recipe.window}]|word[-3:-1]|word[1:3]
  - word[-1]|coarse[-1]|medium[-1]|fine[-1]|suffix[-1]|capital[-1]
  - word[1]|coarse[1]|medium[1]|fine[1]|suffix[1]|capital[1]
  - word[-2]|coarse[-2]|medium[-2]|fine[-2]|word[-3]|coarse[-3]
  - word[2]|coarse[2]|medium[2]|fine[2]|word[3]|coarse[3]
  - word[-2]|coarse[-2]|medium[-2] word[-1]|medium[-1]
  - word[-1]|medium[-1] word[1]|medium[1]
  - word[1]|medium[1] word[2]|coarse[2]|medium[2]
  - coarse[-2]|coarse[1] coarse[-1]
  - coarse[1] coarse[2]
  - word[-3]|word[1] word[-2] word[-1]
  - word[-1]|word[3] word[1] word[2]
  - coarse[-3]|coarse[1] coarse[-2] coarse[-1]
  - coarse[-1]|coarse[3] coarse[1] coarse[2]
class_passes: 1
repeats: 1
default_cap: 50000

# With millions of words, smaller steps and a narrower margin are both better and faster.
alpha: 1.14
betas: [0.84, 0.86, 0.88, 0.9, 0.92]
first_weight: 1.5
damping: 0.75
margin: 0.12
averaging: 0.6
resting: null
taper: 0.0
passes: 6
