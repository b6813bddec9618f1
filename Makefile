# PYTHON is the interpreter that makes the venv. ARGS go to train.py or to pytest.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint gpu-check install bench-install

# train.py exits with 3 when a corpus cannot be had.
run: .venv/runnable
	@$(BIN)/python train.py experiment=across_corpus $(ARGS); status=$$?; \
	[ $$status -eq 3 ] || exit $$status; \
	echo "Brown and the WSJ cannot be had, so this runs on python_docs and torch_docs instead."; \
	$(BIN)/python train.py experiment=across_corpus $(ARGS) \
		train_corpus=python_docs test_corpus=torch_docs

test: install
	$(BIN)/python -m pytest $(ARGS)

# The benchmarks' peers need not be installed for this.
lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# It installs nothing, so that it also runs on a machine with a PyTorch of its own.
# DEVICE=cpu rehearses it, and TEXT names the extra text for recipe=strong.
gpu-check:
	@PYTHONPATH=. $(firstword $(wildcard $(BIN)/python) $(PYTHON)) benchmarks/gpu_check.py \
		$(if $(DEVICE),--device "$(DEVICE)") $(if $(TEXT),--text "$(TEXT)") $(ARGS)

install: .venv/installed

bench-install: install
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[bench]"

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/runnable: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	@touch $@

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	@touch $@ .venv/runnable
