# Distributed solves: `make MPI=1`, their tests, and their benchmark's driver.

MPI_PACKAGES = libopenmpi-dev openmpi-bin libclang-dev pkg-config

ifneq ($(WITH_MPI),)
# The pkg-config name of the MPI that $(MPICC) stands for. `mpi-c` may be another, where two are installed.
MPI_NAME := $(shell $(MPICC) -E -dM -include mpi.h -x c /dev/null 2>/dev/null | \
    sed -n 's/^.define OPEN_MPI .*/ompi-c/p; s/^.define MPICH_VERSION .*/mpich/p')
MPI_PKG_CONFIG ?= $(shell pkg-config --exists $(MPI_NAME) 2>/dev/null && echo $(MPI_NAME))
FEATURES += mpi
INSTALL_HEADERS += include/harrow_mpi.h
PKG_CONFIG_REQUIRES += $(MPI_PKG_CONFIG)

# Cargo does not notice a change of MPI, and would keep its bindings to the old one.
lib shared-library: mpi-bindings
.PHONY: mpi-bindings
mpi-bindings:
	@stamp=$(CARGO_OUT)/mpi-name; if [ -f $$stamp ] && [ "$$(cat $$stamp)" != "$(MPI_NAME)" ]; then \
	    $(CARGO) clean --locked --profile $(PROFILE) -p mpi-sys; fi; mkdir -p $(CARGO_OUT) && echo $(MPI_NAME) >$$stamp
endif

.PHONY: test-mpi test-mpich test-matrices-mpi mpi-packages bench-mpi bench-mpi-counts bench-mpi-driver

mpi-packages:
	@$(INSTALL_PACKAGES) $(MPI_PACKAGES) gcc g++ gfortran binutils

test-mpi: mpi-packages ## install with MPI=1, and run C and Fortran clients on 1 to 4 ranks
	$(CARGO) test --locked --profile $(PROFILE) --features mpi --test mpi

# Its ranks never yield a core while they wait, so the tests on many ranks are left out.
test-mpich: mpi-packages ## the same clients with Debian's MPICH
	@$(INSTALL_PACKAGES) mpich libmpich-dev
	MPI_SUFFIX=.mpich MPICC=mpicc.mpich $(CARGO) test --locked --profile $(PROFILE) --features mpi --test mpi -- \
	    clients package threads exports the_command

test-matrices-mpi: mpi-packages ## solve each file in MATRICES=folder, and each field family, on 1 to 4 ranks
	MATRICES="$(abspath $(MATRICES))" $(CARGO) test --locked --profile $(PROFILE) --features mpi --test mpi -- --ignored --nocapture

bench-hypre: bench-mpi-driver

bench-mpi: bench-packages $(DRIVERS)/product $(DRIVERS)/hypre bench-mpi-driver ## only the benchmarks of distributed solves
	$(RUN_BENCH) --sections mpi,mpi-field,ranks $(BENCH)

# Cargo keeps one library, with or without MPI, so it is asked only when the source has changed.
MPI_LIBRARY = $(DRIVERS)/mpi-$(PROFILE)

$(MPI_LIBRARY)/lib/libharrow.a: Cargo.lock $(shell find src -name '*.rs') | mpi-packages
	$(MAKE) lib MPI=1 BUILD=$(MPI_LIBRARY)
	@touch $@

bench-mpi-driver: benches/drivers/native.c $(DRIVER_SOURCES) $(MPI_LIBRARY)/lib/libharrow.a
	$(MPICC) -DWITH_MPI -DWIDE $(CFLAGS) -Wall -Wextra -Werror $(HARROW_CFLAGS) $(filter %.c,$^) -o $(DRIVERS)/native-mpi \
	    -L$(MPI_LIBRARY)/lib -Wl,-rpath,$(abspath $(MPI_LIBRARY)/lib) -lharrow -lm

bench-mpi-counts: $(MPI_LIBRARY)/lib/libharrow.a ## count each rank's messages and memory, on 1 to 64 ranks
	$(MPICC) $(CFLAGS) -Wall -Wextra -Werror $(HARROW_CFLAGS) capi_tests/mpi/traffic.c -o $(DRIVERS)/traffic \
	    -L$(MPI_LIBRARY)/lib -Wl,-rpath,$(abspath $(MPI_LIBRARY)/lib) -lharrow -lm
	for ranks in 1 2 4 8 16 27 32 64; do \
	    mpirun --allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader --mca mpi_yield_when_idle 1 \
	        -n $$ranks $(DRIVERS)/traffic 30 || exit; done
