# pre-commit runs `pip install .` with additional_dependencies as further arguments,
# so --no-deps keeps PyTorch out of the hooks' environment.
- id: winnow
  name: winnow
  description: Find typos, also those that are real words.
  entry: winnow check --force-exclude
  language: python
  files: &documents (?i)(^|/)README$|\.(txt|text|md|markdown|mdown|mkd|qmd|rmd|myst|rst|rest|x?html|htm|tex|latex|ltx|rnw|mdx|ipynb|adoc|asciidoc|org|typ|srt|vtt)(\.(erb|ejs|eex|j2|jinja2?|njk|liquid|twig|hbs|handlebars|mustache|(go)?tmpl|tpl|template|in))?$
  stages: &stages [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0
  types: [text]
  require_serial: true # it uses all cores by itself
  additional_dependencies: &small
    - --no-deps
    - markdown-it-py>=3
    - mdurl
    - numpy>=2
    - pygments>=2.19
    - pylatexenc>=2.10,<3
    - rapidfuzz>=3
    - safetensors>=0.4
    - tomlkit>=0.13
    - tqdm>=4.60

- id: winnow-fix
  name: winnow-fix
  description: Fix the typos that are at least 99% sure.
  entry: winnow check --force-exclude --write
  language: python
  files: *documents
  stages: *stages
  minimum_pre_commit_version: 3.2.0
  types: [text]
  require_serial: true
  additional_dependencies: *small

- id: winnow-commit-msg
  name: winnow-commit-msg
  description: Check the commit message.
  entry: winnow check --markup commit
  language: python
  stages: [commit-msg]
  additional_dependencies: *small
