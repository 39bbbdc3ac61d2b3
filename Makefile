PYTHON ?= python3
BIN := .venv/bin
COMPILE := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-annotate --custom-compile-command "make requirements"

# uv compiles nothing as it installs. Were Python forbidden to keep what it compiles, as it is in
# many containers, each server and command that a test starts would take four times as long.
unexport PYTHONDONTWRITEBYTECODE

# The test processes already fill the cores, and OpenBLAS's idle threads would spin against them.
test test-slow test-quick test-lowest: export OPENBLAS_NUM_THREADS = 1

LOWEST := .venv/lowest
# Between them these import and use every library that the package needs.
LOWEST_TESTS := tests/cli tests/test_api.py tests/records/readers/test_real_files.py \
	tests/web/server/test_uploads.py
# About a minute on one core: the cheap tests of each layer, from the settings to the page's views.
QUICK_TESTS := tests/settings tests/test_api.py tests/cleaning/test_array_io.py \
	tests/records/test_catalogue.py tests/records/writers tests/reporting/test_summary.py \
	tests/web/state tests/web/test_views.py \
	$(patsubst %,tests/analysis/test_%.py,delay interference measures preprocessing standards) \
	$(patsubst %,tests/cli/test_%.py,design info score) \
	$(patsubst %,tests/experiment/test_%.py,result settings) \
	$(patsubst %,tests/filters/test_%.py,families fir_notch function fuzzy hum_canceller hum_tracker \
		iir_notch linear lms lowpass moving_average notch response savgol stages) \
	$(patsubst %,tests/hum/test_%.py,detection meter)

.PHONY: run test test-slow test-quick test-lowest test-firmware lint docs requirements

run: .venv/.runtime
	$(BIN)/python app.py $(ARGS)

test: .venv/.dev
	$(BIN)/python tests/browser/chromium.py
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile -m "not slow"

test-slow: .venv/.dev
	$(BIN)/python tests/browser/chromium.py
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile -m slow

test-quick: .venv/.dev
	$(BIN)/python -m pytest --quiet $(QUICK_TESTS)

# pyedflib comes without its dependencies, which would bring the pinned NumPy.
test-lowest: .venv/.dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct -r pyproject.toml
	$(BIN)/uv pip install --quiet --python $(LOWEST) -c requirements-dev.txt hypothesis psutil pytest
	$(BIN)/uv pip install --quiet --python $(LOWEST) -c requirements-dev.txt --no-deps pyedflib
	$(LOWEST)/bin/python -m pytest --quiet -p no:cacheprovider -m "not slow" $(LOWEST_TESTS)

# It needs Arm's compiler and QEMU. Its files are named check_*, so that `make test` leaves them out.
test-firmware: .venv/.dev
	$(BIN)/python -m pytest tests/firmware/check_*.py

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/biome lint --error-on-warnings

docs: .venv/.dev
	$(BIN)/python -m mkdocs build --strict

requirements: .venv/.dev
	$(COMPILE) --output-file requirements.txt
	$(COMPILE) --extra dev --constraint requirements.txt --output-file requirements-dev.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runtime: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

# uv is one of the tools, and installs the others several times faster than pip.
# cmsisdsp has no wheel, and compiles in half the time without optimisation.
.venv/.dev: export CFLAGS = -O0 -g0
.venv/.dev: requirements-dev.txt | $(BIN)/python
	test -x $(BIN)/uv || $(BIN)/python -m pip install --quiet -c requirements-dev.txt uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python -r requirements-dev.txt --editable .
	touch $@
