# pre-commit runs `pip install .` with additional_dependencies as further arguments,
# so --no-deps keeps PyTorch out of the hooks' environment.
- id: winnow
  name: winnow
  description: Find valid words that were written for others.
  entry: winnow check --force-exclude
  language: python
  files: &documents (?i)(^|/)README$|\.(txt|text|md|markdown|mdown|mkd|qmd|rmd|myst|rst|rest|x?html|htm|tex|latex|ltx|mdx|ipynb|adoc|asciidoc|org|typ)$
  types: [text]
  require_serial: true # it uses all cores by itself
  additional_dependencies: &small
    - --no-deps
    - markdown-it-py>=3
    - mdurl
    - numpy>=2
    - pygments>=2.19
    - pylatexenc>=2.10,<3
    - safetensors>=0.4
    - tqdm>=4.60

- id: winnow-fix
  name: winnow-fix
  description: Apply the safe fixes for valid words that were written for others.
  entry: winnow check --force-exclude --write
  language: python
  files: *documents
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
