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
CARGO_SETTINGS = --locked --profile $(PROFILE) $(addprefix --features ,$(FEATURES)) $(CARGO_FLAGS)

# For programs that run against the library in $(BUILD)/lib. They depend on `lib`.
HARROW_CFLAGS = -Iinclude
HARROW_LIBS = -L$(BUILD)/lib -Wl,-rpath,$(abspath $(BUILD)/lib) -lharrow -lm

# What `make test` needs from Debian. A fragment may add to it.
PACKAGES = gcc g++ gfortran binutils cmake git pkg-config python3-scipy valgrind
INSTALL_PACKAGES = sh packaging/debian-packages.sh

# A shared library's name ends in SO for the linker, SO_MAJOR for the loader, and SO_VERSION on disk.
KERNEL := $(shell uname -s)
ifeq ($(KERNEL),Darwin)
SO = .dylib
SO_MAJOR = .$(MAJOR).dylib
SO_VERSION = .$(VERSION).dylib
ORIGIN = @loader_path
shared_library = -dynamiclib -Wl,-install_name,@rpath/$(1)$(SO_MAJOR)
else
SO = .so
SO_MAJOR = .so.$(MAJOR)
SO_VERSION = .so.$(VERSION)
ORIGIN = $$ORIGIN
shared_library = -shared -Wl,-soname,$(1)$(SO_MAJOR)
endif

# $(call link_versions,LIBRARY) makes the loader's name and the linker's in $(BUILD)/lib.
link_versions = cd $(BUILD)/lib && ln -sf $(1)$(SO_VERSION) $(1)$(SO_MAJOR) && ln -sf $(1)$(SO_MAJOR) $(1)$(SO)
TAKE_SHARED_LIBRARY = mkdir -p $(BUILD)/lib && \
    install -C $(CARGO_OUT)/libharrow$(SO) $(BUILD)/lib/libharrow$(SO_VERSION) && $(call link_versions,libharrow)

.PHONY: all lib shared-library headers example deps test test-valgrind test-matrices test-matrices-mi20 bench clean help
.DELETE_ON_ERROR:
# Cargo is parallel already. Fortran modules, and `make deps test`, must go in order.
.NOTPARALLEL:

all: lib ## build the libraries, the Fortran modules and the command

lib: ## build the C library into build/lib, and the command into build/bin
	$(CARGO) build $(CARGO_SETTINGS)
	@$(TAKE_SHARED_LIBRARY)
	@install -C -m 644 $(CARGO_OUT)/libharrow.a $(BUILD)/lib
	@mkdir -p $(BUILD)/bin && install -C $(CARGO_OUT)/harrow $(BUILD)/bin

shared-library:
	$(CARGO) rustc $(CARGO_SETTINGS) --no-default-features --lib --crate-type cdylib
	@$(TAKE_SHARED_LIBRARY)

# The shared library alone is quicker to build, unless everything has been built before.
example: $(if $(wildcard $(BUILD)/bin/harrow),lib,shared-library) ## solve 3-D Poisson with a million unknowns, from C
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
