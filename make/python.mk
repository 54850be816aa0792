# The Python package's tests. They run on an installed copy, which carries the development library.

PYTHON ?= python3
PYTHON_ENVIRONMENT = $(abspath $(BUILD)/python)
PIP_INSTALL = "$(PYTHON_ENVIRONMENT)/bin/pip" install --quiet --disable-pip-version-check
PYTEST = "$(PYTHON_ENVIRONMENT)/bin/python" -B -m pytest -q -p no:cacheprovider

.PHONY: test-python python-environment

python-environment:
	@$(INSTALL_PACKAGES) python3-venv git
	test -d "$(PYTHON_ENVIRONMENT)" || $(PYTHON) -m venv "$(PYTHON_ENVIRONMENT)"
	$(PIP_INSTALL) --no-compile -r python/tests/requirements.txt

test-python: export HARROW_LIBRARY = $(abspath $(or $(CARGO_TARGET_DIR),target)/debug/libharrow$(SO))
test-python: python-environment ## install the Python package in build/python, and test it
	$(CARGO) build --locked
	$(PIP_INSTALL) --force-reinstall --no-deps ./python
	$(PYTEST) python/tests
