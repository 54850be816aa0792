# Installing, uninstalling and the source archive.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MODDIR ?= $(INCLUDEDIR)
DATADIR ?= $(PREFIX)/share

# An optional feature adds its headers, and the pkg-config packages that they include.
INSTALL_HEADERS += $(filter-out include/harrow_mpi.h,$(wildcard include/*.h))
PKG_CONFIG_REQUIRES +=

INSTALL_SETTINGS = BUILD VERSION SO SO_MAJOR SO_VERSION DESTDIR PREFIX BINDIR LIBDIR INCLUDEDIR MODDIR DATADIR \
    INSTALL_HEADERS PKG_CONFIG_REQUIRES HAVE_FORTRAN
INSTALLER = $(foreach name,$(INSTALL_SETTINGS),$(name)='$(subst ','\'',$($(name)))') sh packaging/install.sh

.PHONY: install uninstall dist

# Under sudo there is often no cargo. Then this installs what `make` has built.
install: $(if $(shell command -v $(firstword $(CARGO))),all) ## install under PREFIX=/usr/local, staged in DESTDIR
	@$(INSTALLER) install

uninstall: ## remove what `make install` put there
	@$(INSTALLER) uninstall

dist: ## make a source archive of the last commit in build/
	@mkdir -p $(BUILD)
	git archive --prefix=harrow-$(VERSION)/ -o $(BUILD)/harrow-$(VERSION).tar.gz HEAD
