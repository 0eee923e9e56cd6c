#!/bin/sh
# verify.sh BUILD [TABLE...]: computes the tables of tests/README.md anew, or those that are named.
# Each stands between "<!-- table NAME -->" and "<!-- end -->". The page changes only if all succeed.
build=$1 && shift
page=tests/README.md
out=$build/tables
mkdir -p "$out" && cp $page "$out/page" || exit 1

for name in ${*:-$(sed -n 's/^<!-- table \(.*\) -->$/\1/p' $page)}; do
    echo "table $name"
    case $name in
    stress) STRESS=10000 "$build/tests/test_stress" monotone ;;
    *) "$build/tests/verify" "$name" "${LEVELS:-4}" ;;
    esac >"$out/$name" || { cat "$out/$name" && exit 1; }
    sed '/ passed, /d' "$out/$name" | awk -v name="$name" '
        FILENAME == "-" { table = table $0 "\n"; next }
        $0 == "<!-- end -->" { old = 0 }
        !old { print }
        $0 == "<!-- table " name " -->" { printf "%s", table; old = 1 }' - "$out/page" >"$out/next" &&
        mv "$out/next" "$out/page" || exit 1
done
cp "$out/page" $page
