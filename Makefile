PYTHON ?= python3

UV := .tools/bin/uv
BIN := .venv/bin
# `uv pip install` only adds and upgrades, so `make run` leaves the development packages where they are.
INSTALL := $(UV) pip install --quiet --compile-bytecode --python $(BIN)/python --build-constraints requirements/tools.txt
COMPILE := $(UV) pip compile --quiet --python $(PYTHON) --universal --python-version 3.11 --generate-hashes \
	--no-annotate --custom-compile-command 'make lock'
LOCKS := requirements

export UV_PYTHON_DOWNLOADS := never

.PHONY: help run test quick contract lint answers openapi check-openapi lock check-lock wheel install install-dev clean
.DELETE_ON_ERROR:

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-14s %s\n", $$1, $$2 }' Makefile

# With exec, the SIGTERM that make passes on reaches the service rather than a shell.
run: install ## Start the API, one worker and the embedded Postgres
	@exec $(BIN)/survroute serve

# The modules and kernels are compiled first, or each test process would compile its own.
test: install-dev ## Run the tests; ARGS goes to pytest
	@$(BIN)/python -m compileall -q app migrations
	@$(BIN)/survroute warm
	@exec $(BIN)/pytest --ignore=tests/contract --numprocesses=3 --dist=loadfile --no-loadscope-reorder $(ARGS)

quick: install-dev ## Run the tests that need no process or browser, on fewer random cases
	@QUICK=1 exec $(BIN)/pytest --ignore=tests/contract --ignore=tests/browser --numprocesses=2 --dist=worksteal $(ARGS)

contract: install-dev ## Hold the service to its OpenAPI document; ARGS='--seed 1 --examples 200' looks further
	@exec $(BIN)/pytest tests/contract $(ARGS)

lint: install-dev ## Check style, formatting, types and layers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

answers: install-dev ## Record the answers that Swagger UI shows; then run `make openapi`
	$(BIN)/python -m tests.service.recording

openapi: install ## Rewrite openapi/openapi.json from the app
	$(BIN)/survroute openapi > .venv/openapi.json
	mv .venv/openapi.json openapi/openapi.json

check-openapi: install ## Fail if openapi/openapi.json differs from the app's document
	$(BIN)/survroute openapi | diff -u openapi/openapi.json - || { echo 'Run `make openapi`.' >&2; exit 1; }

lock: $(UV) ## Bring requirements/ in line with pyproject.toml; ARGS=--upgrade takes newer versions
	$(COMPILE) $(ARGS) --group tools -o $(LOCKS)/tools.txt
	$(COMPILE) $(ARGS) pyproject.toml -o $(LOCKS)/runtime.txt
	$(COMPILE) $(ARGS) pyproject.toml --group dev --constraints $(LOCKS)/runtime.txt -o $(LOCKS)/dev.txt

check-lock: $(UV) ## Fail if requirements/ differs from what `make lock` would write
	rm -rf .tools/locks && cp -R requirements .tools/locks
	$(MAKE) --silent lock LOCKS=.tools/locks
	diff -ru requirements .tools/locks || { echo 'Run `make lock`.' >&2; exit 1; }

wheel: $(UV) ## Build dist/survroute-*.whl
	$(UV) build --quiet --python $(PYTHON) --build-constraints requirements/tools.txt --wheel

install: .venv/.runtime ## Set up .venv with what the service needs

install-dev: .venv/.dev ## Add what the tests and checks need

clean: ## Remove .venv and .tools; stored data stays
	rm -rf .venv .tools

$(UV): requirements/tools.txt
	@echo 'Installing uv into .tools'
	@exec sh scripts/install-tools.sh '$(PYTHON)'
	@touch $@

.venv/pyvenv.cfg: | $(UV)
	@$(UV) venv --quiet --allow-existing --python '$(PYTHON)' .venv

.venv/.runtime: requirements/runtime.txt pyproject.toml .venv/pyvenv.cfg | $(UV)
	@echo 'Installing the locked dependencies into .venv'
	@$(INSTALL) --require-hashes -r requirements/runtime.txt
	@$(INSTALL) --no-deps --editable .
	@touch $@

.venv/.dev: requirements/dev.txt .venv/.runtime | $(UV)
	@echo 'Installing the locked development tools into .venv'
	@$(INSTALL) --require-hashes -r requirements/dev.txt
	@touch $@
