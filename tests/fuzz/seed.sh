#!/bin/sh
# Writes the first inputs of each fuzz target into FOLDER/NAME, and the words that it
# may insert into FOLDER/NAME.dict, from the project's own files.
set -eu
seeds=$1
rm -rf "$seeds"
mkdir -p "$seeds/mesh" "$seeds/case" "$seeds/formula"

cp tests/samples/*.msh tests/samples/*.typ? "$seeds/mesh"
# A set of files is one input, with a form feed after each.
for node in tests/samples/*.node; do
    stem=${node%.node}
    for ending in node ele 'edge face' poly; do
        for choice in $ending; do
            if [ -f "$stem.$choice" ]; then cat "$stem.$choice"; fi
        done
        printf '\f'
    done >"$seeds/mesh/${stem##*/}"
done

# The target refuses large meshes, so the cases get small ones.
cp examples/cases/*.csv "$seeds/case"
for file in examples/cases/*.ini; do
    sed -e '/^#/d' -e 's/^cells *=.*/cells = 4/' -e 's/^cuts *=.*/cuts = 1/' -e '/^refine *=/d' "$file" \
        >"$seeds/case/${file##*/}"
done

sed -n -e 's/ *#.*//' -e 's/^[a-zA-Z_0-9]* *= *//p' examples/cases/*.ini | sort -u |
    awk -v folder="$seeds/formula" '{ file = folder "/" NR; printf "%s", $0 > file; close(file) }'

as_dictionary() { awk 'length > 0 && length < 48 && !/["\\]/ && !/[^ -~]/' | sort -u | sed "s/.*/\"$1\"/"; }
quoted_in_manual() { tr '`' '\n' <tools/README.md | grep '^[a-z][a-z_0-9 ]*$' | tr ' ' '\n'; }

cat tests/samples/*.typ? tests/samples/plate_22.msh tests/samples/plate_41_ghosts.msh | grep '^ *[$A-Za-z]' |
    as_dictionary '&' >"$seeds/mesh.dict"
quoted_in_manual | as_dictionary '&(' >"$seeds/formula.dict"
{
    sed 's/ *#.*//' examples/cases/*.ini | as_dictionary '\\x0a&\\x0a'
    quoted_in_manual | as_dictionary '\\x0a& = 1\\x0a'
    quoted_in_manual | as_dictionary '&'
} >"$seeds/case.dict"
