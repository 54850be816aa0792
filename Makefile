# Builds, tests and installs Harrow. `make help` lists the targets; docs/install.md has the details.

CARGO ?= cargo
PROFILE ?= release
# The two libraries have the same file names, so each has a folder.
WITH_MPI = $(filter 1,$(MPI))
BUILD ?= build$(if $(WITH_MPI),/mpi)
CFLAGS ?= -O2
MATRICES ?= ../shared/matrices

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
MAJOR := $(firstword $(subst ., ,$(VERSION)))
CARGO_OUT = $(or $(CARGO_TARGET_DIR),target)/$(patsubst dev,debug,$(PROFILE))
CARGO_BUILD = $(CARGO) build --locked --profile $(PROFILE) $(addprefix --features ,$(FEATURES)) $(CARGO_FLAGS)

# For programs that run against the library in $(BUILD)/lib. They depend on `lib`.
HARROW_CFLAGS = -Iinclude
HARROW_LIBS = -L$(BUILD)/lib -Wl,-rpath,$(abspath $(BUILD)/lib) -lharrow -lm

# What `make test` needs from Debian. A fragment may add to it.
PACKAGES = gcc g++ gfortran binutils cmake git pkg-config python3-scipy valgrind
INSTALL_PACKAGES = sh packaging/debian-packages.sh

# $(call link_versions,FOLDER,LIBRARY) makes the SONAME link and the one that the linker looks for.
link_versions = ln -sf $(2).so.$(VERSION) $(1)/$(2).so.$(MAJOR) && ln -sf $(2).so.$(MAJOR) $(1)/$(2).so

.PHONY: all lib headers example deps test test-valgrind test-matrices test-matrices-mi20 bench clean help
.DELETE_ON_ERROR:
# Cargo is parallel already. Fortran modules, and `make deps test`, must go in order.
.NOTPARALLEL:

all: lib ## build the libraries, the Fortran modules and the command

lib: ## build the C library into build/lib, and the command into build/bin
	$(CARGO_BUILD)
	@mkdir -p $(BUILD)/lib $(BUILD)/bin
	@install -C $(CARGO_OUT)/harrow $(BUILD)/bin
	@install -C $(CARGO_OUT)/libharrow.so $(BUILD)/lib/libharrow.so.$(VERSION)
	@install -C -m 644 $(CARGO_OUT)/libharrow.a $(BUILD)/lib
	@$(call link_versions,$(BUILD)/lib,libharrow)

example: lib ## solve 3-D Poisson with a million unknowns, from C
	$(CC) $(CFLAGS) $(HARROW_CFLAGS) examples/mi20_poisson.c -o $(BUILD)/mi20_poisson $(HARROW_LIBS)
	$(BUILD)/mi20_poisson

deps: ## install the Debian packages that the tests need
	@$(INSTALL_PACKAGES) $(PACKAGES)

test: ## run all the tests
	$(CARGO) test --locked

test-valgrind: ## run the C, C++ and Fortran programs, and seeded bad input, under valgrind
	VALGRIND=1 $(CARGO) test --locked --test capi programs
	CASES=500 $(CARGO) test --locked --test host seeded \
	    --config 'target."cfg(all())".runner="valgrind --quiet --error-exitcode=99"'

test-matrices: test-matrices-mi20 ## solve each Matrix Market file in MATRICES=folder

test-matrices-mi20:
	MATRICES="$(abspath $(MATRICES))" $(CARGO) test --locked --test mi20 matrices -- --ignored --nocapture

bench: ## time Harrow beside other solvers

headers: ## refresh include/ from the Rust source
	@mkdir -p $(BUILD)
	$(CARGO) check --locked --lib --message-format=json-render-diagnostics > $(BUILD)/cargo.json
	cp "$$(sed -n '/HARROW_TARGET/s/.*"out_dir":"\([^"]*\)".*/\1/p' $(BUILD)/cargo.json)"/include/*.h include/

clean: ## remove everything that was built
	$(CARGO) clean
	rm -rf $(BUILD)

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' $(MAKEFILE_LIST) | awk -F'|' '{ printf "  %-15s %s\n", $$1, $$2 }'

include $(sort $(wildcard make/*.mk))
