#!/bin/sh
# The case files of examples/cases give the reference values that their comments quote.
. tests/cli/harness.sh

travelling_wave() {
    ok run "$cases/travelling_wave.ini"
    says steps 12800
    near error_l1 5.80141e-3 1e-8 && near error_l2 2.57614e-2 1e-7 && near error_max 2.27379e-1 1e-6
    ok run "$cases/travelling_wave.ini" scheme.flux=godunov
    near error_l1 8.80388e-2 1e-7 && near error_l2 1.61061e-1 1e-6 && near error_max 7.00038e-1 1e-6
}

barenblatt() {
    ok run "$cases/barenblatt_1d.ini"
    near error_l1 1.329e-2 1e-5
    ok run "$cases/barenblatt_2d.ini"
    near error_l1 1.593e-2 1e-5
    near balance_error 0 1e-10
}

anisotropy() {
    ok run "$cases/anisotropy_heat.ini" scheme.flux=centred
    near space_time_error_l2 1.17688e-2 1e-6
    near run_min -0.039195 1e-6
    ok run "$cases/anisotropy_heat.ini"
    near space_time_error_l2 1.43276e-2 1e-4
    ok run "$cases/anisotropy_front.ini"
    near space_time_error_l2 6.93879e-3 1e-5
    ok run "$cases/anisotropy_source.ini"
    near space_time_error_l2 3.93964e-5 4e-7
    ok run "$cases/anisotropy_vortex.ini" level=2
    near run_min 0 1e-12
}

degenerate() {
    ok run "$cases/two_materials.ini"
    near run_max 0.5 1e-12
    ok run "$cases/stefan.ini"
    near error_l1 0 0.005
    ok run "$cases/strong_degeneracy.ini" mesh.cells=50
    near run_min 0 1e-12 && near run_max 1 1e-12
    ok run "$cases/two_squares.ini" mesh.cuts=5
    near run_min 0 1e-12 && near run_max 1 1e-12
}

soils() {
    ok run "$cases/layered_column.ini"
    near probe_1 4.47 0.02
    ok run "$cases/layered_section.ini" time.end=86400
    near gain '2.3e-7*2.25*86400' 1e-8
    ok run "$cases/celia_sand.ini" mesh.cells=200
    near gain 2.368 0.03
    ok run "$cases/celia_dry.ini" mesh.cells=200
    near gain 4.113 0.05
    ok run "$cases/miller_sand.ini" mesh.cells=100 time.tolerance=1e-2
    near gain 1.036 0.05
    ok run "$cases/rain.ini" mesh.cells=50
    near run_max 0 1e-9
    near balance_error 0 1e-8
}

two_phases() {
    # The shock is at 31.674, with a saturation of 0.63.
    ok run "$cases/buckley_leverett.ini" 'output.probe=28, 35'
    near probe_1 0.64 0.02 && near probe_2 0.2 0.005
    near gain 3 1e-9 && near inflow_xmax_phase2 -3 1e-9
    for scheme in phase_upwind global_pressure; do
        ok run "$cases/two_phase_1d.ini" two_phase.scheme=$scheme time.end=3
        near min 0.8 1e-3 && near max 0.8 1e-3
        ok run "$cases/two_phase_wells.ini" two_phase.scheme=$scheme mesh.cuts=3
        near balance_error 0 1e-10 && near balance_error_phase2 0 1e-10
        near run_min 0.5 1e-3
    done
    ok run "$cases/five_spot.ini" mesh.cells=10
    near mass 0.4 0.02
}

run_tests travelling_wave barenblatt anisotropy degenerate soils two_phases
