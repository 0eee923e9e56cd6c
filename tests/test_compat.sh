#!/bin/sh
# Builds and runs what users wrote or saved with 1.0.0. The files in tests/compat/ never change: if one
# fails, the library has broken its promise. Run it from the repository's root, after `make`.
build=${BUILD:-build}
fvdeg=${FVDEG:-$build/fvdeg}
compile=${COMPILE:-cc -std=c99 -O2 -I.}
library=$build/tools/library.o
compat=tests/compat
out=$build/compat
rm -rf "$out" && mkdir -p "$out" || exit 1
passed=0 failed=0 skipped=0

check() { # description, command..., whose status 77 means that it does not apply here
    what=$1 && shift
    "$@" >"$out/log" 2>&1
    case $? in
    0) passed=$((passed + 1)) ;;
    77) skipped=$((skipped + 1)) && echo "skipped: $what: $(tail -n 1 "$out/log")" ;;
    *) failed=$((failed + 1)) && echo "FAIL $what" && cat "$out/log" ;;
    esac
}

builds_and_runs() { # compiler, program, source, what else to link...
    compiler=$1 program=$out/$2 source=$3 && shift 3
    $compiler -c "$source" -o "$program.o" && $compiler "$program.o" "$@" $LDFLAGS -lm -o "$program" && "$program"
}

# The C++ compiler is the C compiler's sibling, with its flags, so that both use one sanitizer or coverage runtime.
runs_application() {
    set -- $(echo "$compile" | sed 's/ -std=[^ ]*//g')
    cxx=$(echo "$1" | sed -e 's/clang\([-.0-9]*\)$/clang++\1/' -e 's/gcc\([-.0-9]*\)$/g++\1/' -e 's/cc$/c++/') && shift
    cxx="$cxx $* -std=c++11 -O0 -pthread"
    printf '#include <cstddef>\n' | $cxx -x c++ -E - >/dev/null 2>&1 || { echo "no C++ compiler" && return 77; }
    builds_and_runs "$cxx" application $compat/application.cpp "$library"
}

prints_summary() { # case
    "$fvdeg" run "$compat/$1.ini" >"$out/$1.summary" && awk '
        function complain(key, why) { print key " is " why; bad = 1 }
        FILENAME == ARGV[1] { got[$1] = $3; next }
        /^#/ { next }
        $2 != "=" { for (i = 1; i <= NF; i++) if (!($i in got)) complain($i, "missing"); next }
        !($1 in got) { complain($1, "missing"); next }
        NF == 3 && got[$1] != $3 { complain($1, got[$1] ", not " $3) }
        NF == 4 && (got[$1] !~ /^-?[0-9]/ || got[$1] - $3 > $4 || $3 - got[$1] > $4) {
            complain($1, got[$1] ", not " $3 " within " $4)
        }
        END { exit bad }' "$out/$1.summary" "$compat/$1.expected"
}

check "the public names" builds_and_runs "$compile" surface $compat/surface.c "$library"
check "firmware" builds_and_runs "$compile" firmware $compat/firmware.c
check "an exercise" builds_and_runs "$compile" exercise $compat/exercise.c "$library"
check "a C++ application" runs_application
check "a saved state" builds_and_runs "$compile" saved_double $compat/saved_state.c "$library"
check "a saved state in single precision" builds_and_runs "$compile -DFVDEG_FLOAT" saved_float $compat/saved_state.c
for case in "$compat"/*.ini; do check "$case" prints_summary "$(basename "$case" .ini)"; done

echo "$passed passed, $failed failed, $skipped skipped"
[ "$failed" = 0 ]
