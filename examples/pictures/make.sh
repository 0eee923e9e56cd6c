#!/bin/sh
# Draws the gallery's pictures. Run it from the repository's root, after `make all examples`.
# A case file here restates each example for the fvdeg program, and the two results are compared.
set -e
build=${BUILD:-build}
fvdeg=${FVDEG:-$build/fvdeg}
here=examples/pictures
work=$(mkdir -p "$build/pictures" && cd "$build/pictures" && pwd)

draw() { # picture, case, title, overrides...
    picture=$1 problem=$2 title=$3 && shift 3
    "$fvdeg" run "$here/$problem.ini" "output.title=$title" "output.size=400 280" "$@" \
        --svg "$here/$picture.svg" --csv "$work/drawn.csv" >"$work/summary"
}

compute() {
    "$build/examples/$1" "$work/$1.csv" >"$work/summary" || { echo "$1 failed" >&2 && exit 1; }
}

# The last state that was drawn is this example's result, to 1% in L1.
shows() {
    compute "$1"
    paste -d , "$work/drawn.csv" "$work/$1.csv" | awk -F , -v name="$1" '
        function abs(x) { return x < 0 ? -x : x }
        NR > 1 { gap += abs($(NF / 2) - $NF); size += abs($NF) }
        END { printf "%-20s differs from its picture by %.0e\n", name, gap / size; exit !(gap < size / 100) }'
}

example() { # name, title, overrides...
    name=$1 && shift
    draw "$name" "$name" "$@"
    shows "$name"
}

# For systems, which the program only draws: a column of what the example writes.
profile() { # name, title, column, overrides...
    name=$1 title=$2 column=$3 && shift 3
    compute "$name"
    draw "$name" profile "$title" "table.data.file=$work/$name.csv" "table.data.columns=1, $column" "$@"
}

example 01_heat "Heat" "output.times=0 0.25 0.5"
example 02_porous_medium "Porous medium" output.times=0.05 "output.size=640 300"
draw 03_centred 03_why_upwind "Centred" scheme.flux=centred "output.range=-0.5 1"
draw 03_upwind 03_why_upwind "Upwind" scheme.flux=upwind "output.range=-0.5 1"
draw 04_godunov 04_local_dirichlet "Godunov" scheme.flux=godunov output.times=0.002
example 04_local_dirichlet "Local Dirichlet" output.times=0.002
example 05_stefan "Melting"
example 06_richards "Rain on loam"
draw 07_linear 07_anisotropy "Linear scheme: the part below 0" scheme.flux=centred "output.show=min(u, 0)" output.label=u
example 07_anisotropy "Positive scheme" scheme.flux=positive
example 08_sedimentation "Sedimentation"
draw 09_upwind 09_muscl "First order" time.method=explicit_euler output.times=1
example 09_muscl "MUSCL" time.method=muscl output.times=1
example 10_dead_core "A dead core"
profile 11_two_phase "Water drives oil" 2 hi=100 time.end=1e7 output.times=1e7 output.label=saturation \
    output.x_unit=m output.t_unit=s
profile 12_junction "A diode under forward voltage" 3 lo=-100 hi=100 time.steps= time.steady=true \
    "output.show=log10(u)" "output.label=log10 of the electron density"
profile 13_dam_break "A dam break, with Roe's flux" 2 lo=-10 hi=10 time.end=1.5 output.times=1.5 output.label=depth
example 14_tracer "Dye round a lens of clay" "output.size=560 300"
draw two_materials two_materials "A front passes a tight lens" "output.times=0.1 0.25 0.45" "output.size=760 460"
