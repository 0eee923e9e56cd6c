#include "keys.h"
#include "guard.h"
#include "text.h"

const char section_names[] =
    "mesh|grid equation|model|physics two_phase|two_phase_flow scheme|solver|numerics time output|results "
    "converge|convergence parameters|parameter|params|constants material|region boundary|bc "
    "table|series point|well|point_source contact";

const char coordinate_names[] = "cartesian|plane|planar cylindrical|cylinder|axisymmetric|polar spherical|sphere";

#define EQUATION_KEYS                                                                                                  \
    "storage|b phi diffusivity|k|d|diffusion f melting velocity|q|v stream|stream_function flow "                      \
    "tensor|lambda|permeability porosity reaction|r source initial|u0|guess exact|solution range "                     \
    "soil theta_r theta_s alpha n ks|ksat tortuosity|l air_entry specific_storage|ss gravity "                         \
    "root_demand root_heads"

const char *keys_of(section_kind kind) {
    static const char *const keys[SECTION_KINDS] = {
        "box|domain cells file coordinates|geometry grading x|lines_x y|lines_y z|lines_z periodic "
        "shape|type|elements cuts refine max_cells",
        EQUATION_KEYS,
        "k1|kr1|krw k2|kr2|krn capillary|pc viscosity density residual pore_index entry_pressure gravity injected|c "
        "balance scheme",
        "volumes flux cell_means|means|averages insist flux_tolerance newton_tolerance "
        "linear|linear_solver",
        "start end|stop step|dt steps tolerance|tol max_step method jumps steady",
        "probe|probes csv vtu|vtk pvd svg html|report history plot frames times audit "
        "space_time_errors|space_time title label u_unit|unit x_unit t_unit size slice range show "
        "grid",
        "levels refine step_factor",
        "",
        "where " EQUATION_KEYS,
        "dirichlet|value inflow outflow|free_drainage closed|no_flow min|lower max|upper where "
        "on|side pressure inflow2 total_inflow",
        "file rows|data columns|column interpolation time_unit decimal",
        "at|position rate pressure index injected",
        "resistance"};
    return keys[kind];
}

int keys_are_rivals(section_kind kind, const char *a, const char *b) {
    static const struct {
        section_kind kind;
        const char *keys;
    } groups[] = {{SECTION_MESH, "file box"},
                  {SECTION_MESH, "file cells|grading|x|y|z|periodic|cuts"},
                  {SECTION_EQUATION, "phi diffusivity melting soil"},
                  {SECTION_EQUATION, "soil storage|f"},
                  {SECTION_EQUATION, "velocity stream flow"},
                  {SECTION_EQUATION, "reaction root_demand"},
                  {SECTION_TIME, "step steps tolerance"},
                  {SECTION_BOUNDARY, "dirichlet inflow|min|max outflow closed"},
                  {SECTION_BOUNDARY, "pressure inflow2 total_inflow"},
                  {SECTION_BOUNDARY, "total_inflow dirichlet|inflow|closed"},
                  {SECTION_BOUNDARY, "inflow2 outflow"},
                  {SECTION_TABLE, "file rows"}};
    if (kind == SECTION_MATERIAL) kind = SECTION_EQUATION;
    for (int i = 0; i < LENGTH(groups); i++) {
        if (groups[i].kind != kind) continue;
        int first = name_index(groups[i].keys, a), second = name_index(groups[i].keys, b);
        if (first >= 0 && second >= 0 && first != second) return 1;
    }
    return 0;
}
