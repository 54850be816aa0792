# Distributed solves: `make MPI=1`, their tests, and their benchmark's driver.

MPI_PACKAGES = libopenmpi-dev openmpi-bin libclang-dev pkg-config

ifneq ($(WITH_MPI),)
# The pkg-config name of the MPI that `mpicc` stands for.
MPI_PKG_CONFIG ?= $(firstword $(foreach name,mpi-c ompi-c mpich,$(shell pkg-config --exists $(name) && echo $(name))))
FEATURES += mpi
INSTALL_HEADERS += include/harrow_mpi.h
PKG_CONFIG_REQUIRES += $(MPI_PKG_CONFIG)
endif

.PHONY: test-mpi mpi-packages bench-mpi bench-mpi-driver

mpi-packages:
	@$(INSTALL_PACKAGES) $(MPI_PACKAGES) gcc g++ gfortran binutils

test-mpi: mpi-packages ## install with MPI=1, and run C and Fortran clients on 1 to 4 ranks
	$(CARGO) test --locked --profile $(PROFILE) --features mpi --test mpi

bench-hypre: bench-mpi-driver

bench-mpi: bench-packages $(DRIVERS)/product $(DRIVERS)/hypre bench-mpi-driver ## only the benchmarks of distributed solves
	$(RUN_BENCH) --sections mpi,ranks $(BENCH)

# Cargo keeps one library, with or without MPI, so it is asked only when the source has changed.
MPI_LIBRARY = $(DRIVERS)/mpi-$(PROFILE)

$(MPI_LIBRARY)/lib/libharrow.a: Cargo.lock $(shell find src -name '*.rs') | mpi-packages
	$(MAKE) lib MPI=1 BUILD=$(MPI_LIBRARY)
	@touch $@

bench-mpi-driver: benches/drivers/native.c $(DRIVER_SOURCES) $(MPI_LIBRARY)/lib/libharrow.a
	$(MPICC) -DWITH_MPI -DWIDE $(CFLAGS) -Wall -Wextra -Werror $(HARROW_CFLAGS) $(filter %.c,$^) -o $(DRIVERS)/native-mpi \
	    -L$(MPI_LIBRARY)/lib -Wl,-rpath,$(abspath $(MPI_LIBRARY)/lib) -lharrow -lm
