#!/bin/sh
# Does `make install` and `make uninstall`, with the settings of make/install.mk in its environment.
set -eu
umask 022

# Installing lists each file here, so that uninstalling removes those and no others.
manifest=$DESTDIR$DATADIR/harrow/installed-files

# Makes way for a new file. The old one is unlinked, because a running program may have it mapped.
claim() {
    mkdir -p "$(dirname "$DESTDIR$1")"
    rm -f "$DESTDIR$1"
    printf '%s\n' "$1" >>"$manifest"
}

# copy MODE FOLDER FILE...
copy() {
    mode=$1 folder=$2
    shift 2
    for file; do
        claim "$folder/${file##*/}"
        install -m "$mode" "$file" "$DESTDIR$folder"
    done
}

# link TARGET PATH
link() {
    claim "$2"
    ln -s "$1" "$DESTDIR$2"
}

# write PATH, from standard input
write() {
    claim "$1"
    cat >"$DESTDIR$1"
}

library() {
    copy 755 "$LIBDIR" "$BUILD/lib/$1.so.$VERSION"
    copy 644 "$LIBDIR" "$BUILD/lib/$1.a"
    link "$1.so.$VERSION" "$LIBDIR/$1.so.$MAJOR"
    link "$1.so.$MAJOR" "$LIBDIR/$1.so"
}

# A link name for libharrow and the modules together. Only a linker script can stand for two
# libraries, and with this one a C program does not come to need the Fortran run time.
name_for_both() {
    if [ -n "$HAVE_FORTRAN" ]; then
        echo "INPUT(AS_NEEDED(libharrow_fortran.so.$MAJOR) libharrow.so.$MAJOR)" | write "$1.so"
        echo "GROUP(libharrow_fortran.a libharrow.a)" | write "$1.a"
    else
        link "libharrow.so.$MAJOR" "$1.so"
        link libharrow.a "$1.a"
    fi
}

link_names() {
    for name in mi11 mi21 mi24 mi25 mi26; do
        link "libharrow.so.$MAJOR" "$LIBDIR/lib$name.so"
        link libharrow.a "$LIBDIR/lib$name.a"
    done
    name_for_both "$LIBDIR/libhsl_mi20"

    # Beside the others, this name would hide a real libHSL from programs that need more of it.
    for name in libharrow ${HAVE_FORTRAN:+libharrow_fortran}; do
        link "../../$name.so.$MAJOR" "$LIBDIR/harrow/hsl/$name.so.$MAJOR"
        link "../../$name.a" "$LIBDIR/harrow/hsl/$name.a"
    done
    name_for_both "$LIBDIR/harrow/hsl/libhsl"
}

pkg_config_file() {
    {
        printf '%s\n' "prefix=$PREFIX" "libdir=$(in_prefix "$LIBDIR")" \
            "includedir=$(in_prefix "$INCLUDEDIR")" "moddir=$(in_prefix "$MODDIR")" | sed 's/[ #]/\\&/g'
        printf '%s\n' "version=$VERSION" "requires=$PKG_CONFIG_REQUIRES" ""
        cat "packaging/$1"
    } | write "$LIBDIR/pkgconfig/$1"
}

in_prefix() {
    case $1 in
    "$PREFIX"/*) printf '${prefix}%s' "${1#"$PREFIX"}" ;;
    *) printf '%s' "$1" ;;
    esac
}

# Its paths are relative, so the installed tree can be moved.
cmake_file() {
    {
        printf 'set(_harrow_%s [[%s]])\n' version "$VERSION" major "$MAJOR" \
            includedir "$(realpath -ms --relative-to="$LIBDIR" "$INCLUDEDIR")" \
            moddir "$(realpath -ms --relative-to="$LIBDIR" "$MODDIR")"
        cat "packaging/$1"
    } | write "$LIBDIR/cmake/harrow/$1"
}

uninstall() {
    while IFS= read -r path; do rm -f "$DESTDIR$path"; done <"$manifest"
    rm "$manifest"
    for folder in "$LIBDIR/harrow/hsl" "$LIBDIR/harrow" "$LIBDIR/cmake/harrow" \
        "$DATADIR/harrow/fortran" "$DATADIR/harrow" "$DATADIR/doc/harrow"; do
        rmdir "$DESTDIR$folder" 2>/dev/null || true
    done
}

fail() {
    echo "$1" >&2
    exit 1
}

if [ "$1" = uninstall ]; then
    [ -f "$manifest" ] || fail "Harrow is not installed in $DESTDIR$PREFIX."
    uninstall
    echo "Removed Harrow from $DESTDIR$PREFIX."
    exit
fi

case $PREFIX in /*) ;; *) fail "PREFIX must be an absolute path, and is $PREFIX." ;; esac
[ -f "$BUILD/lib/libharrow.so" ] || fail "Nothing has been built, and cargo was not found. Run make first."
[ -f "$BUILD/lib/libharrow_fortran.so" ] || HAVE_FORTRAN=
[ ! -f "$manifest" ] || uninstall
mkdir -p "$(dirname "$manifest")"

library libharrow
copy 755 "$BINDIR" "$BUILD/bin/harrow"
copy 644 "$INCLUDEDIR" $INSTALL_HEADERS
copy 644 "$DATADIR/harrow/fortran" fortran/*.*
copy 644 "$DATADIR/doc/harrow" LICENSE-*
pkg_config_file harrow.pc
cmake_file harrow-config.cmake
cmake_file harrow-config-version.cmake
if [ -n "$HAVE_FORTRAN" ]; then
    library libharrow_fortran
    copy 644 "$MODDIR" "$BUILD"/fortran/*.mod
    pkg_config_file harrow-fortran.pc
else
    echo "No Fortran compiler was found, so the modules are installed as source only."
fi
link_names

echo "Installed Harrow $VERSION in $DESTDIR$PREFIX."
echo "If programs cannot find it, run ldconfig, or link them with -Wl,-rpath,$LIBDIR."
