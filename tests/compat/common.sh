# shellcheck shell=bash
# What check and record both do.
set -euo pipefail
export LC_ALL=C
here=$(realpath "$(dirname "${BASH_SOURCE[0]}")")
release=$here/release

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# Usage: describe_abi LIBRARY HEADER
# The structures that the header does not define are left opaque.
describe_abi() {
    abidw --header-file "$2" --drop-private-types --exported-interfaces-only --drop-undefined-syms \
        --no-architecture --no-corpus-path --no-comp-dir-path --no-elf-needed --no-show-locs \
        --no-parameter-names --short-locs --type-id-style hash "$1"
}

# Usage: exported ABI
exported() {
    sed -n "s/.*<elf-symbol name='\([^']*\)'.* is-defined='yes'.*/\1/p" "$1" | sort -u
}

# Usage: require_types ABI
# abidiff passes over a function that the debugging information does not describe.
require_types() {
    local untyped
    untyped=$(exported "$1" | comm -23 - <(sed -n "s/.* elf-symbol-id='\([^']*\)'.*/\1/p" "$1" | sort -u))
    [[ ! $untyped ]] || fail "build with -g; there are no types for $(xargs <<< "$untyped")"
}

# Usage: run_caller LIBRARY FOLDER
# Builds caller.c against the released header, and runs it on LIBRARY under the released soname.
run_caller() {
    local soname
    soname=$(sed -n "1s/.* soname='\([^']*\)'.*/\1/p" "$release/library.abi")
    mkdir "$2"
    cp "$1" "$2/$soname"
    "${CC:-cc}" -std=c11 -D_DEFAULT_SOURCE -I"$release" "$here/caller.c" "$2/$soname" -o "$2/caller"
    objdump -p "$2/caller" | grep -E "NEEDED +$soname\$" > /dev/null || fail "the soname is not $soname"
    (cd "$2" && LD_LIBRARY_PATH=. ./caller)
}
