# The MEX gateway, for Octave and for MATLAB. `MKOCTFILE=` or `MEX=` leaves one out.

MKOCTFILE ?= mkoctfile
MEX ?= mex
HAVE_OCTAVE := $(if $(MKOCTFILE),$(shell command -v $(firstword $(MKOCTFILE))))
# TeX Live has a `mex` too.
HAVE_MATLAB := $(if $(MEX),$(shell command -v $(firstword $(MEX)) >/dev/null && \
    ! $(MEX) --version </dev/null 2>&1 | grep -q TeX && echo yes))

PACKAGES += octave octave-dev

GATEWAY = $(BUILD)/matlab/harrow_gateway
GATEWAY_SOURCES = $(wildcard matlab/src/*.c)
GATEWAY_INPUTS = $(wildcard matlab/src/*) include/harrow.h include/hsl_mi20d.h
# It finds the library through a link in its own folder, so it suits any PREFIX.
GATEWAY_ARGUMENTS = $(HARROW_CFLAGS) $(GATEWAY_SOURCES) -L$(BUILD)/lib -lharrow

.PHONY: matlab

all: matlab

matlab: lib $(if $(HAVE_OCTAVE),$(GATEWAY).mex) $(if $(HAVE_MATLAB),$(GATEWAY).built)

# mkoctfile passes its arguments through a second shell.
$(GATEWAY).mex: $(GATEWAY_INPUTS)
	@mkdir -p $(@D)
	$(MKOCTFILE) --mex -o $@ $(GATEWAY_ARGUMENTS) '-Wl,-rpath,$(subst $$,\$$,$(ORIGIN))'

# MATLAB chooses the extension. A `mex` that has no compiler must not stop the rest from installing.
$(GATEWAY).built: $(GATEWAY_INPUTS)
	@mkdir -p $(@D)
	$(MEX) -largeArrayDims -output $(GATEWAY) $(GATEWAY_ARGUMENTS) \
	    'LDFLAGS=$$LDFLAGS -Wl,-rpath,$(subst $$,\$$,$(ORIGIN))' && touch $@ || \
	    echo "The gateway for MATLAB could not be built, and is left out."
