# The incomplete factorizations: MI11 on the matrices, and the drivers of their benchmarks.

PETSC_CFLAGS ?= $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I petsc))
PETSC_LIBS ?= $(shell pkg-config --libs petsc)

.PHONY: test-matrices-mi11 bench-ilu bench-ilu-packages

test-matrices: test-matrices-mi11

test-matrices-mi11:
	MATRICES="$(abspath $(MATRICES))" $(CARGO) test --locked --profile $(PROFILE) --test mi11 matrices -- --ignored --nocapture

# `make bench` runs every section, these three among them.
bench-drivers: bench-ilu-packages $(DRIVERS)/mi11 $(DRIVERS)/petsc

bench-ilu: bench-drivers ## only the benchmarks of MI11 and the incomplete factorizations
	$(RUN_BENCH) --sections petsc,factorizations,stokes $(BENCH)

bench-ilu-packages:
	@$(INSTALL_PACKAGES) pkg-config libpetsc-real-dev

$(DRIVERS)/mi11: benches/ilu/mi11.c benches/ilu/iterations.h $(DRIVER_SOURCES) | $(DRIVERS)
	$(CC) -pthread $(HARROW_CFLAGS) $(DRIVER_FLAGS) $(HARROW_LIBS)

$(DRIVERS)/petsc: benches/ilu/petsc.c benches/ilu/iterations.h $(DRIVER_SOURCES) | $(DRIVERS)
	$(MPICC) $(PETSC_CFLAGS) $(DRIVER_FLAGS) $(PETSC_LIBS) -lm
