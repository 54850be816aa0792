# libharrow_hsl: the solvers and the Fortran modules in one file, for the names -lhsl and -lhsl_mi20.
# An ELF library cannot pass on another's symbols to the linker, and `dlopen` takes no linker script.

HSL = $(BUILD)/lib/libharrow_hsl

.PHONY: hsl

all: $(if $(HAVE_FORTRAN),hsl)

hsl: fortran $(HSL).a $(HSL)$(SO_VERSION)
	@$(call link_versions,libharrow_hsl)

$(BUILD)/lib/libharrow.a: lib ;

$(HSL).a $(HSL)$(SO_VERSION): $(BUILD)/lib/libharrow.a $(FORTRAN_OBJECTS)

ifeq ($(KERNEL),Darwin)
$(HSL).a:
	libtool -static -o $@ $^

$(HSL)$(SO_VERSION):
	$(call link_modules,libharrow_hsl) -L$(BUILD)/lib -Wl,-reexport-lharrow
else
$(HSL).a:
	echo 'GROUP(libharrow_fortran.a libharrow.a)' > $@

$(HSL)$(SO_VERSION):
	nm -D --defined-only $(BUILD)/lib/libharrow$(SO) $(BUILD)/lib/libharrow_fortran$(SO) | \
	    awk -f packaging/exports.awk > $(BUILD)/exports.ld
	$(call link_modules,libharrow_hsl) $(BUILD)/exports.ld $(BUILD)/lib/libharrow.a \
	    -Wl,--gc-sections,--strip-debug,-z,nodelete -lpthread -ldl -lm \
	    $(if $(WITH_MPI),$(shell $(or $(MPICC),mpicc) -show | tr ' ' '\n' | grep '^-\(l\|L\|Wl,\)'))
endif
