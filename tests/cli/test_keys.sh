#!/bin/sh
# Each key of a case file reaches the library: small problems with known answers.
. tests/cli/harness.sh

rod() { given '[mesh]' 'box = 0 1' 'cells = 10' '[output]' 'probe = 0.5' '[equation]' 'phi = u' "$@"; }
plate() { given '[mesh]' 'cells = 4x4' '[output]' 'probe = 0.5 0.5' '[equation]' 'phi = u' "$@"; }
ends() { printf '%s\n' '[boundary xmin]' 'dirichlet = 0' '[boundary xmax]' 'dirichlet = 1'; }

laws() {
    rod "$(ends)"
    ok run case.ini 'equation.phi=u**2'
    near probe_1 'sqrt(0.5)' 1e-12
    near inflow_rate_xmax 1 1e-10
    ok run case.ini 'equation.diffusivity=2*u'
    near probe_1 'sqrt(0.5)' 1e-9
    ok run case.ini parameters.m=3 'equation.phi=5*u^m'
    near probe_1 '0.5^(1/3)' 1e-12
    ok run case.ini 'equation.diffusivity=1/2*u^-0.5'
    near probe_1 0.25 1e-12 && near inflow_rate_xmax 1 1e-10
    ok run case.ini 'equation.diffusivity=3/sqrt(u)'
    near probe_1 0.25 1e-12 && near inflow_rate_xmax 6 1e-10
    ok run case.ini equation.velocity=2 scheme.flux=sg
    near probe_1 '(exp(1) - 1)/(exp(2) - 1)' 1e-12
    ok run case.ini 'equation.melting=1 1 2' boundary.xmax.dirichlet=3 'equation.range=0 inf'
    near probe_1 2 1e-10
    refused 'is a function of u alone, but uses x' run case.ini 'equation.phi=x*u'
}

sources() {
    rod 'initial = 1' '[time]' 'end = 1' 'steps = 10'
    ok run case.ini equation.reaction=u
    near probe_1 '1.1^-10' 1e-12
    ok run case.ini equation.source=-u equation.storage=2*u
    near probe_1 '1.05^-10' 1e-12
    ok run case.ini 'equation.source=t < 0.33' equation.porosity=0.5
    near mass 0.83 1e-12
    ok run case.ini 'equation.source=abs(t - 50) < 0.1' time.end=100 time.steps=
    near gain 0.2 1e-12
    ok run case.ini 'equation.source=mod(t, 0.3) < 0.1'
    near gain 0.4 1e-12 && says steps 10
    ok run case.ini 'boundary.xmin.inflow=max(0, -sin(2*pi*t))' time.end=30 time.steps=
    near gain 30/3.14159265 0.02
    ok run case.ini point.a.at=0.3 point.a.rate=2
    near produced 2 1e-12
    ok run case.ini 'equation.initial=x^2' scheme.cell_means=true
    near mass_initial 1/3 1e-5 # sampled values would be off by 2e-3
}

materials() {
    rod "$(ends)" '[material fast]' 'where = x > 0.5' 'diffusivity = 3'
    ok run case.ini
    near probe_1 0.75 1e-12
    ok run case.ini material.fast.diffusivity= material.fast.tensor=3
    near probe_1 0.75 1e-12
    ok run case.ini 'material.slow.where=x < 0.5' 'contact.slow fast.resistance=1/3'
    near inflow_rate_xmax 1 1e-12
    ok run case.ini material.fast.initial=2 time.end=0 scheme.volumes=cells
    near mass_in_fast 1 1e-12
    near mass 1 1e-12
    ok run case.ini material.fast.velocity=3 scheme.flux=sg
    near probe_1 '1.5/(2.5*exp(0.5) - 1)' 1e-12
    refused 'no such region' run case.ini material.clay.phi=u
    refused 'holds at the centre of no cell' run case.ini 'material.fast.where=x > 2'
    rod "$(ends)"
    ok run case.ini 'equation.diffusivity=1 + 2*(x > 0.5)'
    near probe_1 0.75 1e-12
}

tensors() {
    plate 'exact = x + 2*y' '[boundary all]' 'dirichlet = exact'
    ok run case.ini 'equation.tensor=2 1, 1 3' mesh.shape=triangles
    near error_max 0 1e-12
    ok run case.ini 'equation.tensor=1 + y, 1 + x'
    near error_max 0 1e-12
    refused 'in 2D it takes 1, 2 (the diagonal) or 4' run case.ini 'equation.tensor=1 2 3'
    refused 'must be positive' run case.ini equation.tensor=0
}

boundaries() {
    plate '[boundary top]' 'where = x < 0.5' 'inflow = 4' '[boundary left, right]' 'closed = yes' \
        '[boundary all]' 'inflow = 1' '[time]' 'end = 1' 'steps = 2'
    ok run case.ini
    near inflow_top 2 1e-12
    near inflow_all 1.5 1e-12
    near mass 3.5 1e-12
    ok run case.ini boundary.tap.on=ymin 'boundary.tap.where=x > 0.75' boundary.tap.inflow=8
    near inflow_tap 2 1e-12
    refused 'there is no boundary "zmin"' run case.ini boundary.zmin.inflow=1
    rod "$(ends)"
    ok run case.ini 'boundary.xmax.inflow=2 - u'
    near max 1 1e-12
    ok run case.ini boundary.xmax.inflow=5 boundary.xmax.max=2
    near max 2 1e-12
    ok run case.ini boundary.xmin.dirichlet=3 boundary.2.outflow=true equation.velocity=1
    near min 3 1e-12
}

velocities() {
    plate 'initial = 1' '[boundary xmin]' 'dirichlet = 1' '[boundary xmax]' 'outflow = true' \
        '[time]' 'end = 1' 'steps = 2'
    printf '%s\n' '[equation]' 'phi = 2*u' "$(ends | sed 's/= 0/= 2/')" >darcy.ini
    for flow in 'velocity=2, 0' 'velocity=(2*t, 0)' 'stream=2*y' flow=darcy.ini; do
        ok run case.ini "equation.$flow"
        near inflow_rate_xmax -2 1e-10
    done
    printf '%s\n' '[material tight]' 'phi = 2*u/3' >>darcy.ini
    for volumes in voronoi cells; do
        ok run case.ini equation.flow=darcy.ini 'material.tight.where=x > 0.5' scheme.volumes=$volumes
        near inflow_rate_xmax -1 1e-10
    done
    echo 'where = x > 0.5' >>darcy.ini
    refused 'make the region in case.ini' run case.ini equation.flow=darcy.ini
    refused 'has 1 component, but the mesh is 2D' run case.ini equation.velocity=1
}

meshes() {
    rod 'source = 1' 'exact = (1 - r^2)/6' '[boundary xmax]' 'dirichlet = 0'
    ok run case.ini mesh.coordinates=spherical
    near error_max 0 1e-13
    plate 'exact = z' '[boundary ymin, ymax]' 'dirichlet = y'
    ok run case.ini mesh.coordinates=cylindrical 'output.probe=0 0,1 1'
    near error_max 0 1e-13 && near probe_2 1 1e-13
    rod
    ok run case.ini mesh.periodic=x mesh.refine=1
    says unknowns 20
    ok mesh case.ini 'mesh.box=0 2 0 3' 'mesh.y=0 1 3' mesh.grading=2
    says cells 20
    near measure 6 1e-12
    ok mesh case.ini 'mesh.box=0 1 0 1' mesh.cells=2 mesh.shape=acute mesh.cuts=2
    says cells 224
    near longest_edge 0.125 1e-12
    refused 'the limit is 10000000' run case.ini 'mesh.box=0 1 0 1 0 1' mesh.cells=5000
    refused 'the limit is 10000000' converge case.ini mesh.cells=1000 --levels 16
    refused 'must be a whole number' run case.ini mesh.cells=2.5
    refused 'x runs from 0 to 0' run case.ini 'mesh.box=0 0 1 1'
}

mesh_files() {
    mkdir folder
    printf '%s\n' '$MeshFormat' '2.2 0 8' '$EndMeshFormat' '$PhysicalNames' 2 '1 7 "Hot <wall>"' \
        '2 9 "clay"' '$EndPhysicalNames' '$Nodes' 4 '1 0 0 0' '2 1 0 0' '3 1 1 0' '4 0 1 0' \
        '$EndNodes' '$Elements' 3 '1 1 2 7 1 4 1' '2 2 2 9 1 1 2 3' '3 2 2 9 1 1 3 4' \
        '$EndElements' >folder/square.msh
    ok mesh folder/square.msh
    says dimension 2 && says vertices 4 && says cells 2 && says measure 1 && says boundary_facets 4
    given '[mesh]' 'file = square.msh' 'refine = 2' '[material Clay]' 'phi = 2*u' \
        '[boundary hot <wall>]' 'dirichlet = 1' '[boundary xmax]' 'dirichlet = 0'
    mv case.ini folder
    ok run folder/case.ini
    near inflow_rate_hot__wall_ 2 1e-12
    refused 'the mesh has: Hot <wall>' run folder/case.ini boundary.cold.inflow=1
}

schemes() {
    rod 'velocity = 1' 'initial = x < 0.5' '[time]' 'end = 0.01' 'step = 0.1*h^2'
    for flux in local_dirichlet upwind godunov eo Lax-Friedrichs sg centered midpoint upstream; do
        ok run case.ini "scheme.flux=$flux"
        near balance_error 0 1e-12
        value flux >>names
    done
    for method in euler bdf2 explicit heun muscl; do
        ok run case.ini "time.method=$method"
        says steps 10
        value method >>names
    done
    check [ "$(sort -u names | wc -l)" -eq 14 ]
    refused 'did you mean godunov?' run case.ini scheme.flux=godunow
    refused 'is not known. The choices are' run case.ini time.method=crank_nicolson
    refused 'the limit is 1e+09' run case.ini time.step=1e-30
}

tables() {
    printf '\357\273\277Station 5\r\nZeit;Regen\r\n0;0\r\n1;0,5\r\n2;0\r\n' >rain.csv
    printf 'u,phi\n0,0\n0.5,1\n1,4\n' >law.csv
    rod '[time]' 'end = 30' '[table r]' 'file = rain.csv' 'interpolation = step'
    ok run case.ini 'boundary.xmin.inflow=r(t/10)'
    near mass 5 1e-10
    ok run case.ini boundary.xmin.inflow=rain.csv time.tolerance=1e-7
    near mass 0.5 1e-4
    rod "$(ends)"
    ok run case.ini equation.phi=law.csv
    near probe_1 2/3 1e-12
    ok run case.ini 'table.g.rows=0 0, 0.5 1, 1 4' 'equation.phi=2*g(u)'
    near probe_1 2/3 1e-12
}

soils() {
    given '[mesh]' 'cells = 10' '[equation]' 'soil = van_genuchten' 'theta_s = 0.4' 'alpha = 2' \
        'n = 2' 'ks = 1' 'exact = -x' '[boundary bottom]' 'dirichlet = 0'
    printf 'K,head,theta\n0.01,-2,0.1\n1,0,0.4\n' >soil.csv
    for soil in van_genuchten brooks-corey gardner soil.csv; do
        ok run case.ini "equation.soil=$soil"
        near error_max 0 1e-6
    done
    ok run case.ini equation.gravity=false equation.root_demand=0.01 'equation.root_heads=2 1 -5 -9'
    near inflow_rate_bottom 0.01 1e-10
    refused 'needs ks for its soil' run case.ini equation.ks=
    refused 'describes a soil' run case.ini equation.soil=
}

two_phases() {
    given '[mesh]' 'cells = 10' '[equation]' 'initial = 0.25' 'tensor = 2' '[two_phase]' 'k2 = 1 - u^2' \
        'viscosity = 1 15' '[boundary xmax]' 'pressure = 1' '[time]' 'end = 0.1' 'steps = 2'
    # The mobilities are 1/4 and 1/16.
    ok run case.ini boundary.xmin.total_inflow=5
    near max_pressure 9 1e-8 && near inflow_rate_xmin 4 1e-8 && near inflow_rate_xmin_phase2 1 1e-8
    ok run case.ini boundary.xmin.inflow=4 boundary.xmin.inflow2=1 output.show=pressure -o a.html
    near max_pressure 9 1e-8 && near max 0.25 1e-10
    ok run case.ini well.a.at=0 well.a.pressure=-1 well.a.index=2
    near min_pressure 0 1e-8
    ok run case.ini equation.initial=0 'two_phase.density=3 2' two_phase.gravity=10
    near max_pressure 21 1e-8
    refused ': k1 must rise' run case.ini 'two_phase.k1=1 - u'
    refused 'phi has no meaning with [two_phase]' run case.ini equation.phi=u
    rod
    refused 'pressure has no meaning without [two_phase]' run case.ini boundary.xmin.pressure=1
}

likely_mistakes_get_a_note() {
    rod 'initial = x' '[time]' 'end = 1e-3' 'steps = 1'
    ok run case.ini equation.initial=-z
    has err 'initial uses z, which is 0 everywhere'
    ok converge case.ini 'equation.f=u^2/2'
    has err 'f has no effect without a velocity'
    ok run case.ini 'equation.storage=u + (u > 5)' 'boundary.xmin.inflow=u > -2'
    has err 'storage jumps at u = 5' && has err 'inflow jumps at u = -2'
    ok run case.ini equation.f=u 'equation.phi=(u > 0)*u^0.1 + (u > 0.3)*(u - 0.3)'
    check [ ! -s err ]
}

faults_are_told_in_the_words_of_the_case() {
    rod "$(ends)" '[material clay]' 'where = x > 0.5' '[time]' 'end = 1'
    refused '[equation]: storage decreases' run case.ini equation.storage=-u material.clay.storage=u
    refused '[material clay]: diffusivity is negative' run case.ini 'material.clay.diffusivity=u - 2'
    refused '[boundary xmax]: ' run case.ini 'boundary.xmax.dirichlet=sqrt(0.5 - t)'
    refused '[point tap] lies outside' run case.ini point.tap.at=2 point.tap.rate=1
    refused 'porosity at (0.05) is not positive' run case.ini 'equation.porosity=x - 0.1'
    refused 'at (0.95) is not' run case.ini 'equation.tensor=0.9 - x'
}

run_tests likely_mistakes_get_a_note faults_are_told_in_the_words_of_the_case \
    two_phases laws sources materials tensors boundaries velocities meshes mesh_files schemes tables soils
