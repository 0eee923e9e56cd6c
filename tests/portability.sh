#!/bin/sh
# The header builds without a warning for every compiler, target and configuration that it promises,
# exports only fvdeg_ names, has no writable globals, and does not link with a file that makes a
# solver from other structs. Run it from the repository's root.
# A compiler that is not installed is skipped, unless CI is set.
out=build/portability
rm -rf $out && mkdir -p $out || exit 1
printf '#define FVDEG_IMPLEMENTATION\n#include "fvdeg.h"\n' >$out/whole.c
printf '#include "fvdeg.h"\n#define FVDEG_IMPLEMENTATION\n#include "fvdeg.h"\n#include "fvdeg.h"\n' >$out/thrice.c
for maker in create create_lean; do
    printf '#include "fvdeg.h"\nint main(void) { return fvdeg_%s(0, 0) != 0; }\n' $maker >$out/$maker.c
done

strict='-Werror -Wall -Wextra -Wpedantic -Wshadow -Wconversion'
c="-std=c99 $strict"
cxx="-x c++ -std=c++11 $strict"
macros='-DFVDEG_STATIC -DFVDEG_FLOAT -DFVDEG_NO_STDIO -DFVDEG_NO_MALLOC -DFVDEG_NO_SIMD -DFVDEG_NO_MESSAGES -DFVDEG_LEAN_ONLY'
asserts='-include assert.h -DFVDEG_ASSERT=assert'
small='-DFVDEG_FLOAT -DFVDEG_NO_STDIO -DFVDEG_NO_MALLOC -DFVDEG_NO_MESSAGES -Wdouble-promotion'
passed=0 failed=0 skipped=0

verdict() { # status, description
    if [ "$1" = 0 ]; then
        passed=$((passed + 1))
    else
        failed=$((failed + 1))
        echo "FAIL $2" && head -n 40 $out/log
    fi
}

# builds COMPILER FLAGS...: compiles the header to $out/whole.o.
builds() {
    rm -f $out/whole.o
    if [ -z "${CI:-}" ] && ! command -v "$1" >/dev/null; then
        echo "skipped: $1 is not installed" && skipped=$((skipped + 1))
        return 1
    fi
    "$@" -I. -c "$out/${source:-whole}.c" -o $out/whole.o >$out/log 2>&1
    verdict $? "$*"
    [ -f $out/whole.o ]
}

# none DESCRIPTION CONDITION: no symbol of that object, as nm lists it, meets the awk condition.
none() {
    nm $out/whole.o >$out/symbols && awk "$2" $out/symbols >$out/log && [ ! -s $out/log ]
    verdict $? "$1"
}

# shellcheck disable=SC2016,SC2086 # the conditions are awk's, and the flags are meant to be split
{
    # Without position-independent code, constant tables of pointers are in read-only data.
    for compiler in "gcc $c" "clang $c" "g++ $cxx" "clang++ $cxx"; do
        if builds $compiler -fno-pic; then
            none "$compiler exports only fvdeg_ names" '$2 ~ /^[TDBRC]$/ && ($3 !~ /^fvdeg_/ || $3 ~ /^fvdeg__/)'
            none "$compiler has no writable globals" '$2 ~ /^[bBdDcCgGsS]$/'
        fi
        builds $compiler -fsyntax-only $macros
    done
    source=thrice && builds gcc $c -fsyntax-only
    source=whole

    # gcc finds unused functions only when it generates code; clang does without.
    for macro in $macros; do
        builds gcc $c -fsyntax-only $macro
        builds clang $c -fsyntax-only $macro
    done
    builds gcc $c -fsyntax-only $asserts
    builds clang $c -fsyntax-only $asserts $macros -Wdouble-promotion
    builds gcc $c $asserts $macros -Wdouble-promotion && none 'FVDEG_STATIC exports nothing' '$2 ~ /^[TDBRC]$/'

    layouts='-UFVDEG_FLOAT -DFVDEG_FLOAT -DFVDEG_NO_MESSAGES -DFVDEG_FLOAT,-DFVDEG_NO_MESSAGES'
    for library in $layouts; do
        builds gcc $c -Wp,$library || continue
        for program in $layouts; do
            for maker in create create_lean; do
                if gcc -Wp,$program -I. $out/$maker.c $out/whole.o -lm -o $out/program >$out/log 2>&1; then
                    [ $program = $library ]
                else
                    [ $program != $library ] && grep -q "undefined.*fvdeg_$maker" $out/log
                fi
                verdict $? "fvdeg_$maker links only if $program matches the library's $library"
            done
        done
    done

    # Some warnings come from the optimiser.
    builds gcc $c -O2

    if builds arm-none-eabi-gcc $c -mcpu=cortex-m0plus -mthumb $small; then
        none 'a small build needs no double arithmetic, allocator, stdio, locale or assert' \
            '$1 == "U" && ($2 ~ /^__aeabi_(c?d|.*2d$)/ || $2 !~ /^(__aeabi_.*|__gnu_thumb.*|mem.*|str(len|n?cmp)|[a-z0-9]*f)$/ || $2 ~ /(print|scan)f/)'
    fi
    builds arm-none-eabi-gcc $c -mcpu=cortex-m0plus -mthumb -fsyntax-only
    builds riscv64-unknown-elf-gcc $c --specs=picolibc.specs -march=rv32imac -mabi=ilp32 $small
    builds riscv64-unknown-elf-gcc $c --specs=picolibc.specs -march=rv32imac -mabi=ilp32 -fsyntax-only
    builds x86_64-w64-mingw32-gcc $c
    builds x86_64-w64-mingw32-gcc $c -fsyntax-only $macros
    builds tcc -std=c99 -Wall -Werror
    builds tcc -std=c99 -Wall -Werror $macros
}

echo "$passed passed, $failed failed, $skipped skipped"
[ $failed = 0 ]
