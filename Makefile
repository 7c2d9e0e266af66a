PYTHON ?= python3
PORT ?= 8000
UV := .tools/bin/uv

# An active conda environment that was made from environment.yml takes the place of .venv.
FROM_HERE := import pytest, structcoco; print(structcoco.__path__[0])
ifeq ($(shell [ -n "$$CONDA_PREFIX" ] && "$$CONDA_PREFIX/bin/python" -I -c '$(FROM_HERE)' 2>/dev/null),$(CURDIR)/src/structcoco)
BIN := $(CONDA_PREFIX)/bin
READY :=
else
BIN := .venv/bin
READY := .venv/.ready
endif
BUILD := $(BIN)/jupyter-book build -q -W -n --keep-going book

export PATH := $(abspath $(BIN)):$(PATH)
export STRUCTCOCO_CACHE ?= $(CURDIR)/.cache

.PHONY: help setup book chapters lab test oldest reruns lint refresh serve pdf bench lock clean
.NOTPARALLEL:

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "  make %-8s %s\n", $$1, $$2 }' Makefile

setup: $(READY) ## Install the pinned packages into .venv, unless conda has them

book: chapters ## Run the notebooks that changed, and build the site in book/_build/html
	$(BUILD)
	@echo "The site is in book/_build/html. To read it: make serve"

lab: $(READY) ## Open the notebooks in JupyterLab
	$(BIN)/jupyter lab --ServerApp.root_dir=. --LabApp.default_url=/lab/tree/notebooks/primer/index.ipynb $(ARGS)

test: lint book ## Run ruff, mypy, the book's build, pytest and nbval
	@sh tests/site/get-browser.sh
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadfile --durations 10 \
		--nbval --nbval-current-env --nbval-cell-timeout 900 --doctest-modules notebooks tests src

oldest: $(UV) ## Test the library and rerun two chapters on the oldest versions that we accept
	$(UV) venv -q --clear --python $(PYTHON) .cache/oldest
	$(UV) pip install -q --python .cache/oldest --resolution lowest-direct -r pyproject.toml --extra notebooks --extra dask -e .
	$(UV) pip install -q --python .cache/oldest hypothesis mpmath psutil pytest pytest-xdist
	OPENBLAS_NUM_THREADS=1 .cache/oldest/bin/pytest -q -n auto --dist loadfile tests/numerics tests/models tests/inputs tests/cli
	.cache/oldest/bin/structcoco reproduce hilscher-raviv --out .cache/oldest/results
	.cache/oldest/bin/structcoco reproduce schmitt --out .cache/oldest/results

reruns: $(READY) ## Change every notebook parameter in turn
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal tests/reruns

lint: $(READY) ## Run ruff and mypy alone
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

refresh: $(READY) ## Rewrite the committed outputs and verdicts (ONLY=paper or paper/notebook)
	$(BIN)/python book/rerun.py refresh $(ONLY)

serve: book ## Serve the site at localhost:8000 (PORT=...)
	$(BIN)/python -m http.server --bind 127.0.0.1 --directory book/_build/html $(PORT)

pdf: ## Build the whole book as book/_build/pdf/structcoco.pdf
	@command -v xelatex >/dev/null && command -v latexmk >/dev/null || { \
		echo "The PDF needs XeLaTeX and latexmk. On Debian or Ubuntu, install:"; \
		echo "  texlive-xetex texlive-latex-extra texlive-fonts-recommended latexmk fonts-freefont-otf"; \
		echo "On macOS, install MacTeX."; exit 1; }
	@$(MAKE) --no-print-directory chapters
	$(BUILD) --builder latex --path-output book/_build/pdf
	cd book/_build/pdf/_build/latex && LATEXOPTS= latexmk -xelatex -silent -halt-on-error structcoco.tex
	cp book/_build/pdf/_build/latex/structcoco.pdf book/_build/pdf/

bench: $(READY) ## Time our methods beside their peers, and rewrite the speed page's figures
	$(BIN)/python -m tests.benchmarks $(ONLY)

lock: $(UV) ## Compile requirements.txt from pyproject.toml
	$(UV) pip compile -q --universal --python-version 3.11 --extra test --no-annotate \
		--custom-compile-command "make lock" pyproject.toml -o requirements.txt

clean: ## Remove the built book and all cached results; keep .venv
	rm -rf book/_build book/chapters book/generated book/guide/api book/guide/columns .cache dist .*_cache
	find src tests book -name __pycache__ -prune -exec rm -rf {} +

chapters: $(READY)
	$(BIN)/python book/rerun.py run

$(UV):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv .tools
	.tools/bin/pip install -q --disable-pip-version-check uv

.venv/.ready: requirements.txt pyproject.toml | $(UV)
	$(UV) venv -q --allow-existing --python $(PYTHON) .venv
	$(UV) pip install -q --compile-bytecode --python .venv -r requirements.txt -e .
	touch $@
