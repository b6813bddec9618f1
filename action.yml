name: winnow
description: Find typos, also those that are real words, and annotate them in the pull request.
inputs:
  paths:
    description: Files and folders to check, one a line.
    default: "."
  args:
    description: More options for `winnow check`, with spaces between, such as --baseline FILE.
    default: ""
  fail:
    description: Whether a finding fails the step. An error always does.
    default: "true"
runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v6
      with:
        python-version: "3.12"
        update-environment: false # your later steps keep their Python
    - name: Install winnow, without PyTorch
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        # In a container, Python lies elsewhere than where it looks for libpython.
        export LD_LIBRARY_PATH="${PYTHON%/*}/../lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        "$PYTHON" -P -m venv "$RUNNER_TEMP/winnow"
        PATH="$RUNNER_TEMP/winnow/bin:$RUNNER_TEMP/winnow/Scripts:$PATH"
        python -P -m pip install --quiet "$GITHUB_ACTION_PATH/packages/winnow-check"
    - name: Check
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        PATHS: ${{ inputs.paths }}
        ARGS: ${{ inputs.args }}
        FAIL: ${{ inputs.fail }}
      run: |
        export LD_LIBRARY_PATH="${PYTHON%/*}/../lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        PATH="$RUNNER_TEMP/winnow/bin:$RUNNER_TEMP/winnow/Scripts:$PATH"
        paths=()
        while IFS= read -r line; do [ -z "$line" ] || paths+=("$line"); done <<< "$PATHS"
        set -f
        status=0
        # shellcheck disable=SC2086
        winnow check --format github $ARGS -- "${paths[@]}" || status=$?
        if [ "$status" -eq 1 ] && [ "$FAIL" = false ]; then exit 0; fi
        exit "$status"
