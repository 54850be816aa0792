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

# relative FROM TO prints the way from one absolute path to another. macOS's realpath cannot.
relative() {
    FROM=$1 TO=$2 awk 'function parts(path, kept,    all, n, k, depth) {
        n = split(path, all, "/")
        for (k = 1; k <= n; k++) {
            if (all[k] == "..") depth -= depth > 0
            else if (all[k] != "" && all[k] != ".") kept[++depth] = all[k]
        }
        return depth
    }
    BEGIN {
        ups = parts(ENVIRON["FROM"], from)
        downs = parts(ENVIRON["TO"], to)
        while (shared < ups && shared < downs && from[shared + 1] "" == to[shared + 1] "") shared++
        for (k = shared + 1; k <= ups; k++) way = way "/.."
        for (k = shared + 1; k <= downs; k++) way = way "/" to[k]
        print (way == "" ? "." : substr(way, 2))
    }'
}

library() {
    copy 755 "$LIBDIR" "$BUILD/lib/$1$SO_VERSION"
    copy 644 "$LIBDIR" "$BUILD/lib/$1.a"
    link "$1$SO_VERSION" "$LIBDIR/$1$SO_MAJOR"
    link "$1$SO_MAJOR" "$LIBDIR/$1$SO"
}

# link_name LIBRARY PATH, both without their endings
link_name() {
    link "$1$SO_MAJOR" "$2$SO"
    link "$1.a" "$2.a"
}

link_names() {
    for name in mi11 mi21 mi24 mi25 mi26; do
        link_name libharrow "$LIBDIR/lib$name"
    done
    whole=libharrow${HAVE_FORTRAN:+_hsl}
    link_name "$whole" "$LIBDIR/libhsl_mi20"

    # Beside the others, this name would hide a real libHSL from programs that need more of it.
    link_name "../../$whole" "$LIBDIR/harrow/hsl/libhsl"
    for name in libharrow ${HAVE_FORTRAN:+libharrow_fortran libharrow_hsl}; do
        link "../../$name$SO_MAJOR" "$LIBDIR/harrow/hsl/$name$SO_MAJOR"
        link "../../$name.a" "$LIBDIR/harrow/hsl/$name.a"
    done
}

matlab_files() {
    set -- "$BUILD"/matlab/harrow_gateway.mex*
    [ -f "$1" ] || return 0
    private=$DATADIR/harrow/matlab/private
    copy 755 "$private" "$@"
    copy 644 "$private" matlab/private/*.m
    copy 644 "$DATADIR/harrow/matlab" matlab/*.m
    link "$(relative "$private" "$LIBDIR")/libharrow$SO_MAJOR" "$private/libharrow$SO_MAJOR"
    echo "In MATLAB or Octave, run: addpath('$DATADIR/harrow/matlab')"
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
        printf 'set(_harrow_%s [[%s]])\n' version "$VERSION" suffix "$SO_MAJOR" \
            includedir "$(relative "$LIBDIR" "$INCLUDEDIR")" \
            moddir "$(relative "$LIBDIR" "$MODDIR")"
        cat "packaging/$1"
    } | write "$LIBDIR/cmake/harrow/$1"
}

uninstall() {
    while IFS= read -r path; do rm -f "$DESTDIR$path"; done <"$manifest"
    rm "$manifest"
    for folder in "$LIBDIR/harrow/hsl" "$LIBDIR/harrow" "$LIBDIR/cmake/harrow" \
        "$DATADIR/harrow/matlab/private" "$DATADIR/harrow/matlab" \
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
[ -f "$BUILD/bin/harrow" ] || fail "Nothing has been built, and cargo was not found. Run make first."
[ -f "$BUILD/lib/libharrow_hsl$SO" ] || HAVE_FORTRAN=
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
    library libharrow_hsl
    copy 644 "$MODDIR" "$BUILD"/fortran/*.mod
    pkg_config_file harrow-fortran.pc
else
    echo "No Fortran compiler was found, so the modules are installed as source only."
fi
link_names
matlab_files

echo "Installed Harrow $VERSION in $DESTDIR$PREFIX."
echo "If programs cannot find it, run ldconfig, or link them with -Wl,-rpath,$LIBDIR."
