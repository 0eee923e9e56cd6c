#!/bin/sh
# The programs in the README and in the header's manual compile, run, and keep their mass.
build=${BUILD:-build}
out=$build/readme
rm -rf "$out" && mkdir -p "$out" || exit 1
passed=0 failed=0

awk '/^```/ { inside = $0 == "```c"; next } inside' README.md >"$out/readme.c"
sed -n '/^      #define FVDEG_IMPLEMENTATION/,/^      }/p' fvdeg.h >"$out/manual.c"

# Both start from 39 nodes at 1, 0.01 apart; the front must have moved, but not to the walls.
for program in readme manual; do
    if ${COMPILE:-cc -std=c99 -I.} -Wno-unused-parameter -DFVDEG__IMPLEMENTED "$out/$program.c" \
        "$build/tools/library.o" -lm -o "$out/$program" && "$out/$program" >"$out/$program.csv" && awk -F , '
        NR > 1 { sum += $2; wet += $2 > 1e-6 }
        END { exit !(NR == 202 && sum > 38.999 && sum < 41.001 && wet > 100 && wet < 190) }' "$out/$program.csv"; then
        passed=$((passed + 1))
    else
        failed=$((failed + 1)) && echo "FAIL the $program's program"
    fi
done

echo "$passed passed, $failed failed, 0 skipped"
[ "$failed" = 0 ]
