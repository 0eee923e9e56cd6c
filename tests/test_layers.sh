#!/bin/sh
# The header is a stack: no section names a function, constant or macro that a later one defines, and
# the public half lists the sections in the same order.

upward_uses() {
    awk '
    /^\/\/ >>[a-z]+ =/ { section[++count] = $2; next }
    count {
        line = $0
        sub(/\/\/.*/, "", line)
        gsub(/"[^"]*"/, "", line)
        if (match(line, /^#define FVDEG_[A-Z_0-9]+/)) home[substr(line, 9, RLENGTH - 8)] = count
        else if (line ~ /^(static|FVDEG_API|FVDEG__INLINE) / && match(line, /fvdeg_[a-z_0-9]+(\(| =|\[)/)) {
            name = substr(line, RSTART, RLENGTH)
            sub(/(\(| =|\[)$/, "", name)
            home[name] = count
        }
        while (match(line, /(fvdeg_[a-z_0-9]+|FVDEG_[A-Z_0-9]+)/)) {
            name = substr(line, RSTART, RLENGTH)
            if (!(name in first)) first[name] = count
            line = substr(line, RSTART + RLENGTH)
        }
    }
    END { for (name in home) if (first[name] < home[name]) print section[first[name]], "uses", name }'
}

passed=0 failed=0
expect() { # name, got, wanted
    if [ "$2" = "$3" ]; then passed=$((passed + 1)); else failed=$((failed + 1)) && echo "FAIL $1: $2"; fi
}

expect "no upward use" "$(upward_uses <fvdeg.h)" ""
expect "an upward call is seen" \
    "$(sed 's|^// >>mesh =.*|static void f(void) { fvdeg_advance(0, 0, 0); }\
&|' fvdeg.h | upward_uses)" ">>fluxes uses fvdeg_advance"
expect "same order" "$(awk '/^\/\/ >>[a-z]+ -/ { print $2 }' fvdeg.h)" "$(awk '/^\/\/ >>[a-z]+ =/ { print $2 }' fvdeg.h)"

echo "$passed passed, $failed failed, 0 skipped"
[ "$failed" = 0 ]
