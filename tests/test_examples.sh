#!/bin/sh
# Runs every example, each of which checks itself, and looks at the files that they write.
# Run it from the repository's root, after `make examples`.
built=${BUILD:-build}/examples
out=${BUILD:-build}/example-results
rm -rf "$out" && mkdir -p "$out" || exit 1
passed=0 failed=0 skipped=0

check() { # description, command...
    what=$1 && shift
    if "$@" >"$out/log" 2>&1; then
        passed=$((passed + 1))
    else
        failed=$((failed + 1))
        echo "FAIL $what" && cat "$out/log"
    fi
}

# A heading, then more than ten rows that hold as many numbers as it has names.
writes_csv() {
    "$built/$1" "$out/$1.csv" && awk -F , '
        NR == 1 { columns = NF; next }
        NF != columns || /[^-+.,0-9e]/ { print "bad row: " $0; bad = 1 }
        END { exit bad || columns < 2 || NR <= 11 }' "$out/$1.csv"
}

# Status 1, and a message that names the file.
refuses() { # file, command...
    file=$1 && shift
    "$@" 2>"$out/message"
    [ $? = 1 ] && grep -F "$file" "$out/message"
}

# The sparse solver is in use, the mass balance closes, the front is under way, and the file is whole.
crosses() { # mesh, cells
    rm -f "$out/front.vtu"
    "$built/two_materials" "$1" "$out/front.vtu" >"$out/report" && cat "$out/report" &&
        grep -q '^linear: *sparse LU' "$out/report" &&
        awk '/^balance:/ { closes = $NF + 0 < 1e-12 }
             /^result:/ { moved = $4 + 0 >= 0 && $6 + 0 == 1 && $10 + 0 > 0.1 && $10 + 0 < 0.9 }
             END { exit !(closes && moved) }' "$out/report" &&
        grep -q "NumberOfCells=\"$2\"" "$out/front.vtu" && grep -q '</VTKFile>' "$out/front.vtu" &&
        ! grep -qiwE 'nan|inf' "$out/front.vtu"
}

for source in examples/*.c; do
    name=$(basename "$source" .c)
    check "$name is in the gallery" grep -F "($name.c)" examples/README.md
    [ "$name" = two_materials ] && continue
    check "$name" writes_csv "$name"
done
check "an example needs no argument" "$built/01_heat"
check "a file that cannot be written" refuses no/such.csv "$built/01_heat" "$out/no/such.csv"

pictures=$(grep -o 'pictures/[a-z0-9_]*\.svg' examples/README.md)
for picture in $pictures; do check "$picture is there" test -s "examples/$picture"; done

check "two_materials on its own mesh" crosses examples/two_materials.msh 3992
check "two_materials without a mesh" refuses no.msh "$built/two_materials" "$out/no.msh"

# Twenty segments with no tags, from x = 5000 to 7000.
awk 'BEGIN {
    print "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n21"
    for (i = 1; i <= 21; i++) print i, 4900 + 100 * i, 0, 0
    print "$EndNodes\n$Elements\n20"
    for (i = 1; i <= 20; i++) print i, 1, 0, i, i + 1
    print "$EndElements"
}' >"$out/line.msh"
check "two_materials on a line" crosses "$out/line.msh" 20

cylinder=../shared/meshes/skfem_cylinder_stokes.msh
if [ -f $cylinder ]; then
    check "two_materials round a cylinder" crosses $cylinder 293
else
    echo "skipped: $cylinder is not there" && skipped=$((skipped + 1))
fi

echo "$passed passed, $failed failed, $skipped skipped"
[ "$failed" = 0 ]
