// Rain falls on dry loam at twice the rate that the soil conducts when full (Vanderborght and others 2005).
// Richards' equation for the pressure head h, in centimetres and days, with x upwards, is
//
//     d/dt theta(h) = (K(h) (h' + 1))'.
//
// Look for a surface that takes all the rain at first, and ponds when h reaches 0 there; the rest runs
// off. A steep front then sinks at the speed (K_wet - K_dry) / (theta_wet - theta_dry).
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

enum { DEPTH = 120 };

int main(int argc, char **argv) {
    fvdeg_soil loam = {
        .model = fvdeg_van_genuchten, .theta_r = 0.08, .theta_s = 0.43, .alpha = 0.04, .n = 1.6, .ks = 50};
    const double rain = 100, times[] = {0.005, 0.05, 0.2, 0.5};
    fvdeg_boundary ends[] = {{.name = "xmax", .condition = FVDEG_INFLOW, .data.value = rain, .limit = {-FVDEG_INF, 0}},
                             {.name = "xmin", .condition = FVDEG_OUTFLOW}}; // free drainage
    fvdeg_error err;
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.lo = {-DEPTH}, .hi = {0}, .cells = {DEPTH}}, &err);
    fvdeg_solver *s = fvdeg_create(&(fvdeg_problem){.mesh = mesh,
                                                    .material.soil = loam,
                                                    .boundaries = ends,
                                                    .boundary_count = 2,
                                                    .initial.value = -400,
                                                    .time.tolerance = 1e-3},
                                   &err);
    double head[4], front[4];
    for (int n = 0; n < 4; n++) {
        if (!s || fvdeg_advance(s, times[n], &err)) return fprintf(stderr, "%s\n", err.text), 1;
        const fvdeg_real *h = fvdeg_values(s); // one node per centimetre
        int i = 0;
        while (i < DEPTH && h[i] < -200) i++;
        head[n] = h[DEPTH], front[n] = DEPTH - i;
        printf("t = %-5g  h = %4.1f on top, the front is %2.0f cm down, %4.1f cm of rain have run off\n", times[n],
               head[n], front[n], fdim(rain * times[n], fvdeg_boundary_inflow(s, 0, 0).total));
    }
    fvdeg_moisture wet = loam.model(&loam, 0), dry = loam.model(&loam, -400);
    double speed = (front[3] - front[2]) / (times[3] - times[2]), exact = (wet.k - dry.k) / (wet.theta - dry.theta);
    printf("the front sinks at %.0f cm a day (exact: %.0f)\n", speed, exact);
    int ok = head[0] < 0 && fabs(head[3]) < 1e-6 && fabs(speed / exact - 1) < 0.02;

    FILE *file = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (argc > 1 && (!file || fvdeg_write_csv(s, file, &err) || fclose(file))) return perror(argv[1]), 1;
    fvdeg_free(s), fvdeg_mesh_free(mesh);
    return !ok;
}
