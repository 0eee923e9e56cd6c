#!/bin/sh
# The command line, the files that a run writes, and what is left when something goes wrong.
. tests/cli/harness.sh

drop() {
    given '[mesh]' "cells = $1" '[equation]' 'phi = u^2' 'initial = x + y < 0.5' '[time]' \
        'end = 0.1' 'steps = 20'
}

command_line() {
    ok --help && has out 'fvdeg converge'
    ok --version && has out 'fvdeg 1.'
    ok --keys && has out 'theta_r'
    refused 'a command is missing'
    refused 'did you mean converge?' converg case.ini
    refused 'cannot read case.ini' run case.ini
    drop 10
    refused 'did you mean --html?' run case.ini --htlm a
    refused 'command line: unknown key "cels"' run case.ini mesh.cels=3
    refused '-o is not an option of converge' converge case.ini -o a.svg
    refused '--levels is not an option of run' run case.ini --levels 3
    refused 'probe 2' run case.ini 'output.probe=0.5, 2'
}

the_manual_is_right() {
    awk '/^```ini/ { n++; next } /^```/ { if (n) exit } n' "$root/tools/README.md" >spread.ini
    ok run spread.ini --plot
    has out '***'
    ok --keys
    for key in $(grep '^ ' out | grep -v 'your own'); do
        check grep -q "\`$key[\` ]" "$root/tools/README.md"
    done
}

nothing_is_written_unasked() {
    drop '4 4'
    ok run case.ini
    check [ "$(echo *)" = 'case.ini err out' ]
    check [ ! -s err ]
}

files_change_no_result() {
    drop '8 8'
    ok run case.ini time.tolerance=1e-3
    grep -v -e residuals out >plain
    ok run case.ini time.tolerance=1e-3 -o a.html -o a.svg -o a.csv -o a.vtu -o a.pvd --history h.csv
    check [ "$(grep -v -e residuals out)" = "$(cat plain)" ]
    check [ "$(wc -l <a.csv)" -eq 82 ]
    check [ "$(wc -l <h.csv)" -eq $(($(value steps) + 2)) ]
    check [ "$(grep -c '<DataSet' a.pvd)" -eq "$(ls a_*.vtu | wc -l)" ]
    check cmp -s a.vtu "$(ls a_*.vtu | tail -n 1)"
    has a.html 'type="range"'
    has a.svg 't = 0.1'
}

frames_are_where_they_were_asked_for() {
    drop 10
    ok run case.ini 'output.times=0.033, 0.05' 'output.csv=u{}.csv' output.pvd=true output.svg=true
    check [ "$(echo u*)" = 'u0000.csv u0001.csv u0002.csv' ]
    has case.pvd 'timestep="0.033"'
    has case.svg 't = 0.033'
    ok run case.ini --csv -
    check [ "$(wc -l <out)" -eq 12 ]
}

pictures_of_every_kind() {
    for cells in 8 '6 6' '4 4 4'; do
        drop "$cells"
        for volumes in voronoi cells; do
            ok run case.ini scheme.volumes=$volumes --plot -o a.svg -o a.html output.x_unit=mm \
                output.grid=true 'output.show=log(u)' 'output.size=300x200'
            has a.svg 'x (mm)'
            lacks a.svg nan
            lacks a.html nan
        done
    done
    ok run case.ini 'output.slice=x 0.25' -o a.svg
    has a.svg 'x = 0.25'
    drop '200 200'
    ok run case.ini time.end=0 time.steps= 'equation.initial=sin(5*x)*y' -o a.svg
    check [ "$(wc -c <a.svg)" -lt 20000 ]
}

# A curve's path, in tenths of a pixel, from its colour.
path_of() { sed -n "s/^<path transform.* d=\"\([^\"]*\)\".*#$1.*/\1/p" a.svg; }

curves_are_clipped_and_the_exact_one_is_smooth() {
    given '[mesh]' 'cells = 2' '[equation]' 'initial = 1 - abs(2*x - 1)' 'exact = sin(pi*x)' '[time]' 'end = 0'
    ok run case.ini -o a.svg
    check [ "$(path_of e4572e | wc -w)" -gt 10 ]
    ok run case.ini -o a.svg 'output.range=0 0.5' --plot
    check [ "$(path_of e4572e | tr -cd m)" = mm ]
    check grep -q '^ *0.5 | *\*\**  *\*\** *$' out
    ok run case.ini -o a.svg 'output.range=2 3' --plot
    check [ -z "$(path_of e4572e)" ]
    lacks out '*'
}

names_stay_text() {
    drop 10
    ok run case.ini 'output.title=</title><script>x' 'output.u_unit=<b>&' 'output.t_unit=<b>' \
        'boundary.<b>,"x.on=xmin' -o a.html -o a.svg -o 'a&<b>.pvd' --history h.csv
    for file in a.html a.svg 'a&<b>.pvd' h.csv; do
        lacks "$file" '<b>'
        lacks "$file" '<script>x'
    done
    has h.csv ',inflow__b___x,'
}

a_failed_solve_keeps_its_results() {
    given '[mesh]' 'cells = 2' '[equation]' 'reaction = -u^2' 'initial = 1' '[time]' 'end = 2'
    refused 'case.ini: ' run case.ini -o a.html -o a.csv
    says status failed
    near time 1 0.05
    has a.html 'did not finish'
    check [ -s a.csv ]
}

an_interrupt_keeps_its_results() {
    drop 50
    "$FVDEG" run case.ini time.steps=1e9 output.times=1e-9 -o a.pvd -o a.csv >out 2>err &
    while [ ! -f a.pvd ] && kill -0 $! 2>/dev/null; do :; done
    kill -TERM $!
    wait $!
    check [ $? -eq 130 ]
    says status interrupted
    check [ "$(wc -l <a.csv)" -eq 52 ]
}

# The note on f tells that the program is under way.
an_interrupt_ends_a_steady_solve() {
    given '[mesh]' 'cells = 40 40 40' '[equation]' 'phi = u^9' 'f = 2*u' '[boundary xmin]' 'dirichlet = 1' \
        '[boundary ymax]' 'dirichlet = 0'
    "$FVDEG" run case.ini -o a.csv >out 2>err &
    while [ ! -s err ] && kill -0 $! 2>/dev/null; do :; done
    kill -TERM $!
    wait $!
    check [ $? -eq 130 ]
    has err 'fvdeg: interrupted'
    check [ "$(echo *)" = 'case.ini err out' ]
}

inputs_are_not_overwritten() {
    drop 10
    printf '0 0\n1 1\n' >case.csv
    refused 'would overwrite case.csv' run case.ini equation.source=case.csv output.csv=true
    refused 'would overwrite ./case.csv' run case.ini table.g.file=case.csv --history ./case.csv
    refused 'would overwrite case.ini' run case.ini --svg case.ini
    refused 'both to be written to a' run case.ini --csv a --history a
    check [ "$(wc -l <case.csv)" -eq 2 ]
}

a_failed_write_spoils_nothing() {
    drop 2000
    refused 'cannot write no/a.csv' run case.ini -o no/a.csv
    check [ ! -s out ]
    echo good >a.csv
    (ulimit -f 8 && exec "$FVDEG" run case.ini -o a.csv --history h.csv >out 2>err)
    check [ $? -eq 1 ]
    has err 'cannot write a.csv'
    check [ "$(cat a.csv)" = good ]
    check [ "$(echo *)" = 'a.csv case.ini err h.csv out' ]
}

orders() {
    given '[mesh]' 'cells = 8' '[equation]' 'phi = u' 'initial = cos(pi*x)' \
        'exact = initial*exp(-pi^2*t)' '[time]' 'end = 0.1' 'steps = 8'
    ok converge case.ini converge.step_factor=4
    near order_l2 2 0.02
    ok converge case.ini time.method=bdf2 equation.exact= --levels 5
    near order_max 2.3 0.3
    ok converge case.ini converge.refine=time mesh.cells=200
    near order_l1 1 0.03
}

run_tests command_line the_manual_is_right nothing_is_written_unasked files_change_no_result \
    frames_are_where_they_were_asked_for pictures_of_every_kind names_stay_text \
    a_failed_solve_keeps_its_results an_interrupt_keeps_its_results a_failed_write_spoils_nothing \
    curves_are_clipped_and_the_exact_one_is_smooth an_interrupt_ends_a_steady_solve \
    inputs_are_not_overwritten orders
