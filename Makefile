# Each target makes its virtual environment and installs what it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
MARKS ?= not slow

.PHONY: demo app test test-slow lowest lint docs manual bench coverage

demo: $(VENV)/.installed
	$(BIN)/bayesrisk demo --out results

app: $(VENV)/.installed
	$(BIN)/bayesrisk serve

test: $(VENV)/.installed-test
	$(BIN)/python -m pytest -n 2 --dist loadfile -m '$(MARKS)' $(TESTS)

test-slow:
	$(MAKE) test MARKS=slow

# The demo, and the tests of what users do first, with every dependency at its lowest declared version.
lowest: $(VENV)/.installed-lint
	rm -rf .venv-lowest
	$(PYTHON) -m venv --without-pip .venv-lowest
	$(BIN)/uv pip install --quiet --python .venv-lowest --resolution lowest-direct --editable . 'pytest>=8'
	.venv-lowest/bin/python -m pytest tests/test_main_job.py

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-lint
	$(BIN)/mkdocs build --strict

# Runs the worked examples, and rewrites their output and figures in docs/.
manual: $(VENV)/.installed
	$(BIN)/python docs/worked_examples.py

# The peers get an environment of their own: none of them is a dependency.
bench:
	$(MAKE) VENV=.venv-bench .venv-bench/.installed
	.venv-bench/bin/python -m pip install --quiet -r benchmarks/peers.txt
	.venv-bench/bin/python benchmarks/speed.py

coverage: $(VENV)/.installed
	$(BIN)/python benchmarks/coverage_study.py
	$(BIN)/python benchmarks/simulated_plans.py
	$(BIN)/python benchmarks/averaged_coverage.py
	$(BIN)/python benchmarks/joint_coverage.py
	$(BIN)/python benchmarks/term_coverage.py
	$(BIN)/python benchmarks/warning_rates.py
	$(BIN)/python benchmarks/false_winners.py
	$(BIN)/python benchmarks/pooled_conditions.py
	$(BIN)/python benchmarks/sampler_sweep.py
	$(BIN)/python benchmarks/forecast_coverage.py
	$(BIN)/python benchmarks/stopping_rule.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
