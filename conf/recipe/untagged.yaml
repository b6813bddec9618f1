# `strong` with word classes in place of its tags, which would bring Brown's terms into a model.
defaults:
  - strong

name: untagged

window: 16
templates:
  - bias
  - word[-${recipe.window}:${recipe.window}]|fine[-12:12]
  - word[-${recipe.window}:-1]|word[1:${recipe.window}]|word[-6:-1]|word[1:6]|word[-3:-1]|word[1:3]
  - coarse[-4:-1]|coarse[1:4]|suffix[-3:-1]|suffix[1:3]
  - word[-1]|coarse[-1]|medium[-1]|fine[-1]|suffix[-1]|capital[-1]
  - word[1]|coarse[1]|medium[1]|fine[1]|suffix[1]|capital[1]
  - word[-2]|coarse[-2]|medium[-2]|fine[-2]|word[-3]|coarse[-3]
  - word[2]|coarse[2]|medium[2]|fine[2]|word[3]|coarse[3]
  - word[-2]|coarse[-2] word[-1]|coarse[-1]
  - word[-1]|coarse[-1] word[1]|coarse[1]
  - word[1]|coarse[1] word[2]|coarse[2]
  - medium[-2]|medium[1] medium[-1]
  - medium[1] medium[2]
  - word[-3]|word[1] word[-2] word[-1]
  - word[-1]|word[3] word[1] word[2]
  - coarse[-3]|coarse[1] coarse[-2] coarse[-1]
  - coarse[-1]|coarse[3] coarse[1] coarse[2]
  - word[-3]|word[2] word[-1]
  - word[-2]|word[3] word[1]
  - fine[-2]|medium[-2]|fine[1]|medium[1]|capital[1] word[-1]
  - fine[2]|medium[2]|medium[3]|suffix[2]|fine[-1]|medium[-1]|capital[-1] word[1]
  - capital[-2]|word[-2] capital[-1]
  - capital[1] capital[2]
  - word[-5:-3] word[-4:-2]
  - word[2:4] word[3:5]
  - coarse[-5:-3] coarse[-4:-2]
  - coarse[2:4] coarse[3:5]
  - word[common-1]|word[common-2]|word[common+1]|word[common+2]
  - word[common-2]|word[common+1]|coarse[-1] word[common-1]
  - word[common+2]|coarse[1] word[common+1]
  - word[common-3] word[common-2] word[common-1]
  - word[common+1] word[common+2] word[common+3]
  - word[rare-1]|fine[rare-1]|medium[rare-1]|word[rare+1]|fine[rare+1]|medium[rare+1]
  - word[last-1]|fine[last-1]|medium[last-1]|coarse[last-1]|word[after-1]
  - word[last+1]|fine[last+1]|medium[last+1]|coarse[last+1]|word[after+1]
  - coarse[rare-1]|coarse[last-1] word[-1]
  - coarse[rare+1]|coarse[last+1] word[1]
  - coarse[last-1] word[after-1]
  - coarse[last+1] word[after+1]

repeats: 1
default_cap: 200000

margin: 0.45
