# The benchmarks on assembled systems. Their Python packages and MKL go in a virtual environment.

VENV ?= $(DRIVERS)/venv
RUN_BENCH += --python $(VENV)/bin/python

.PHONY: bench-field bench-field-drivers

bench-drivers: bench-field-drivers

bench-field-drivers: bench-packages lib $(addprefix $(DRIVERS)/,hypre mi20 native pardiso)
	HARROW_LIBRARY="$(abspath $(BUILD)/lib/libharrow$(SO))" \
	    $(VENV)/bin/pip install --quiet --disable-pip-version-check --force-reinstall --no-deps ./python

bench-field: bench-field-drivers ## only the field systems, against hypre and PARDISO
	$(RUN_BENCH) --sections field $(BENCH)

$(VENV)/requirements.txt: benches/requirements.txt
	@$(INSTALL_PACKAGES) python3-venv
	test -x $(VENV)/bin/pip || $(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	cp $< $@

$(DRIVERS)/pardiso: benches/drivers/pardiso.c $(DRIVER_SOURCES) $(VENV)/requirements.txt | $(DRIVERS)
	$(CC) $(DRIVER_FLAGS) $(VENV)/lib/libmkl_rt.so.3 -Wl,--disable-new-dtags,-rpath,$(abspath $(VENV)/lib) -lm
