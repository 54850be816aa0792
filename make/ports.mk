# Other compilers, processors, systems and languages. These take too long for `make test`.

FLANG ?= flang-new-19
MICROMAMBA ?= micromamba
PORTS = $(abspath $(BUILD)/ports)

# A Rust that has other targets' standard libraries comes from conda-forge, as does Julia.
CROSS_RUST_VERSION = 1.94.0
EMULATED_TARGET = aarch64-unknown-linux-gnu
CHECKED_TARGETS = aarch64-apple-darwin x86_64-pc-windows-msvc
CROSS_CARGO = PATH="$(PORTS)/rust/bin:$$PATH" CARGO_TARGET_DIR="$(PORTS)/target" cargo
CONDA_CREATE = $(MICROMAMBA) create --yes --quiet --override-channels --channel conda-forge --prefix

.PHONY: test-ports test-flang test-aarch64 check-systems test-julia test-wheel cross-rust

test-ports: test-flang test-aarch64 check-systems test-julia test-wheel ## flang, AArch64, macOS, Windows, Julia and a wheel

test-flang:
	@$(INSTALL_PACKAGES) flang-19
	OTHER_FC=$(FLANG) $(CARGO) test --locked --test capi form_fortran

cross-rust:
	test -x "$(PORTS)/rust/bin/cargo" || $(CONDA_CREATE) "$(PORTS)/rust" \
	    $(addsuffix =$(CROSS_RUST_VERSION),rust $(addprefix rust-std-,$(EMULATED_TARGET) $(CHECKED_TARGETS)))

test-aarch64: export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER = aarch64-linux-gnu-gcc
test-aarch64: export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER = qemu-aarch64 -L /usr/aarch64-linux-gnu
test-aarch64: cross-rust
	@$(INSTALL_PACKAGES) qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
	$(CROSS_CARGO) test --locked --no-default-features --lib --target $(EMULATED_TARGET) $(CARGO_FLAGS)

check-systems: cross-rust
	$(CROSS_CARGO) check --locked --no-default-features --features cli \
	    $(addprefix --target ,$(CHECKED_TARGETS)) --config 'build.rustflags=["-Dwarnings"]'

test-julia:
	test -x "$(PORTS)/julia/bin/julia" || $(CONDA_CREATE) "$(PORTS)/julia" julia
	$(MAKE) install PROFILE=dev BUILD=$(BUILD)/ports/build PREFIX="$(PORTS)/prefix"
	"$(PORTS)/julia/bin/julia" examples/mi20_ccall.jl "$(PORTS)/prefix/lib/harrow/hsl" | \
	    diff examples/mi20_ccall.expected -

# As a user would: the library is compiled afresh, with optimisation, in a clone.
test-wheel: python-environment
	$(PIP_INSTALL) --force-reinstall --no-deps --no-cache-dir "git+file://$(CURDIR)#subdirectory=python"
	$(PYTEST) python/tests --ignore python/tests/test_packaging.py
