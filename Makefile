PYTHON ?= python3
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
DEV := .venv/$(BIN)
DEMO := .venv-demo/$(BIN)
LOWEST := .venv-lowest/$(BIN)

.PHONY: demo test test-slow test-lowest lint compile format benchmark

demo: .venv-demo/ready
	$(DEMO)/pipeplan demo

test: .venv/ready
	$(MAKE) -j2 lint compile
	$(DEV)/pytest -n auto --dist worksteal

test-slow: compile
	$(DEV)/pytest -m slow -n auto --dist worksteal

# With the lowest version that pyproject.toml allows of each direct dependency.
# Its numba would overwrite the other's compiled code.
test-lowest: export NUMBA_CACHE_DIR := $(CURDIR)/.venv-lowest/compiled
test-lowest: .venv-lowest/ready
	$(LOWEST)/python tests/compile_kernels.py
	$(LOWEST)/pytest -n auto --dist worksteal

lint: .venv/ready
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy
	$(DEV)/lint-imports

# Once, so that the tests' many processes do not each compile at the same time.
compile: .venv/ready
	$(DEV)/python tests/compile_kernels.py

format: .venv/ready
	$(DEV)/ruff format .
	$(DEV)/ruff check --fix .

benchmark: .venv/ready
	$(DEV)/python benchmarks/renewal.py
	$(DEV)/python benchmarks/master_lp.py
	$(DEV)/python benchmarks/whole_life.py
	$(DEV)/python benchmarks/segments.py
	$(DEV)/python benchmarks/break_matching.py
	$(DEV)/python benchmarks/whole_day.py
	$(DEV)/python benchmarks/hydraulics.py
	$(DEV)/python benchmarks/design.py
	$(DEV)/python benchmarks/canal.py
	$(DEV)/python benchmarks/sweep.py
	$(DEV)/python benchmarks/funding.py
	$(DEV)/python benchmarks/what_if.py
	$(DEV)/python benchmarks/responsiveness.py
	$(DEV)/python benchmarks/screens.py

.venv/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(DEV)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable ".[dev]"
	touch $@

.venv-demo/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv-demo
	$(DEMO)/python -m pip install --quiet --constraint constraints.txt --editable ".[epanet]"
	touch $@

# The tools have no lower bounds, so they come first, at their pinned versions.
.venv-lowest/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv --clear .venv-lowest
	$(LOWEST)/python -m pip install --quiet --constraint constraints.txt \
		hatchling hypothesis openpyxl playwright pytest pytest-xdist uv
	$(LOWEST)/uv pip install --quiet --python .venv-lowest --resolution lowest-direct --upgrade \
		--editable ".[epanet,gis,cluster,postgres]"
	touch $@
