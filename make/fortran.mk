# The Fortran modules. They are a library of their own, so that libharrow needs no Fortran run time.

ifeq ($(origin FC),default)
FC = gfortran
endif
FFLAGS ?= -O2
HAVE_FORTRAN := $(if $(FC),$(shell command -v $(firstword $(FC))))

FORTRAN_SOURCES = $(wildcard fortran/*.f90 fortran/*.F90)
FORTRAN_OBJECTS = $(patsubst fortran/%,$(BUILD)/fortran/%.o,$(basename $(FORTRAN_SOURCES)))
# Compilers disagree on the flag that places module files, but all default to the current folder.
COMPILE_FORTRAN = mkdir -p $(@D) && cd $(@D) && $(FC) $(FFLAGS) -fPIC -c "$(abspath $<)"

.PHONY: fortran

all: $(if $(HAVE_FORTRAN),fortran)

fortran: lib $(BUILD)/lib/libharrow_fortran.a ## build the Fortran modules into build/fortran
	$(FC) $(FFLAGS) $(LDFLAGS) -shared -Wl,-soname,libharrow_fortran.so.$(MAJOR) -Wl,-rpath,'$$ORIGIN' \
	    $(FORTRAN_OBJECTS) -L$(BUILD)/lib -lharrow -o $(BUILD)/lib/libharrow_fortran.so.$(VERSION)
	@$(call link_versions,$(BUILD)/lib,libharrow_fortran)

$(BUILD)/lib/libharrow_fortran.a: $(FORTRAN_OBJECTS)
	@mkdir -p $(@D) $(BUILD)/fortran && rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/fortran/%.o: fortran/%.f90 $(wildcard fortran/*.inc)
	$(COMPILE_FORTRAN)

$(BUILD)/fortran/%.o: fortran/%.F90 $(wildcard fortran/*.inc)
	$(COMPILE_FORTRAN)

# Which modules each file uses.
objects = $(patsubst %,$(BUILD)/fortran/%.o,$(1))
precisions = $(call objects,$(addsuffix _double,$(1)) $(addsuffix _single,$(1)))
$(call precisions,hsl_zd11): $(call objects,harrow_hsl_text)
$(call precisions,harrow_hsl_bridge): $(call precisions,hsl_zd11 harrow_mi20_c)
$(call precisions,hsl_mc65): $(call precisions,harrow_hsl_bridge) $(call objects,harrow_hsl_codes)
$(call precisions,hsl_mi20): $(call precisions,hsl_mc65)
