# The benchmark against hypre. BENCH holds arguments for benches/bench.py, which has --help.

MPICC ?= mpicc
PYTHON ?= python3
HYPRE_CFLAGS ?= -isystem /usr/include/hypre
HYPRE_LIBS ?= -lHYPRE

DRIVERS = $(BUILD)/bench
RUN_BENCH = $(PYTHON) benches/bench.py --drivers $(DRIVERS) --profile $(PROFILE)
DRIVER_HEADERS = $(wildcard benches/drivers/*.h)
DRIVER_SOURCES = benches/drivers/driver.c benches/drivers/problem.c $(DRIVER_HEADERS)
DRIVER_FLAGS = $(CFLAGS) -Wall -Wextra -Werror $(filter %.c,$^) -o $@

.PHONY: bench-hypre bench-drivers bench-packages

bench: bench-hypre

bench-hypre: bench-drivers
	$(RUN_BENCH) $(BENCH)

bench-drivers: bench-packages lib $(addprefix $(DRIVERS)/,product hypre mi20 native mi20-single native-single)

bench-packages:
	@$(INSTALL_PACKAGES) gcc python3 libhypre-dev libopenmpi-dev openmpi-bin

$(DRIVERS):
	mkdir -p $@

$(DRIVERS)/product: benches/drivers/product.c benches/drivers/problem.c $(DRIVER_HEADERS) | $(DRIVERS)
	$(CC) -fopenmp $(DRIVER_FLAGS) -lm

$(DRIVERS)/hypre: benches/drivers/hypre.c $(DRIVER_SOURCES) | $(DRIVERS)
	$(MPICC) -DWITH_MPI $(HYPRE_CFLAGS) $(DRIVER_FLAGS) $(HYPRE_LIBS) -lm

$(DRIVERS)/%-single: benches/drivers/%.c $(DRIVER_SOURCES) | $(DRIVERS)
	$(CC) -DSINGLE $(HARROW_CFLAGS) $(DRIVER_FLAGS) $(HARROW_LIBS)

$(DRIVERS)/%: benches/drivers/%.c $(DRIVER_SOURCES) | $(DRIVERS)
	$(CC) $(HARROW_CFLAGS) $(DRIVER_FLAGS) $(HARROW_LIBS)

.PHONY: bench-cores

bench-cores: ## project the times to 16 and 64 cores
	$(CARGO) run --locked --release --no-default-features --features projection --example bench-cores
