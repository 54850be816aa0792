# The Fortran modules. They are a library of their own, so that libharrow needs no Fortran run time.

ifeq ($(origin FC),default)
FC = gfortran
endif
FFLAGS ?= -O2
HAVE_FORTRAN := $(if $(FC),$(shell command -v $(firstword $(FC))))

# order.txt puts each module after those that it uses.
FORTRAN_ORDERED := $(addprefix fortran/,$(shell cat fortran/order.txt))
FORTRAN_SOURCES = $(FORTRAN_ORDERED) $(if $(WITH_MPI),fortran/harrow_mpi.f90)
FORTRAN_OBJECTS = $(patsubst fortran/%,$(BUILD)/fortran/%.o,$(basename $(FORTRAN_SOURCES)))
# Compilers disagree on the flag that places module files, but all default to the current folder.
COMPILE_FORTRAN = mkdir -p $(@D) && cd $(@D) && $(FC) $(FFLAGS) -fPIC -c "$(abspath $<)"
link_modules = $(FC) $(FFLAGS) $(LDFLAGS) $(call shared_library,$(1)) -Wl,-rpath,'$(ORIGIN)' \
    -o $(BUILD)/lib/$(1)$(SO_VERSION) $(FORTRAN_OBJECTS)

.PHONY: fortran

all: $(if $(HAVE_FORTRAN),fortran)

fortran: lib $(BUILD)/lib/libharrow_fortran.a ## build the Fortran modules into build/fortran
	$(call link_modules,libharrow_fortran) -L$(BUILD)/lib -lharrow
	@$(call link_versions,libharrow_fortran)

$(BUILD)/lib/libharrow_fortran.a: $(FORTRAN_OBJECTS)
	@mkdir -p $(@D) $(BUILD)/fortran && rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/fortran/%.o: fortran/%.f90 $(wildcard fortran/*.*)
	$(COMPILE_FORTRAN)

$(BUILD)/fortran/%.o: fortran/%.F90 $(wildcard fortran/*.*)
	$(COMPILE_FORTRAN)
