// Prints one of the tables in README.md, by its name. "quenjel LEVELS" goes up to that level.
#include "quenjel.h"
#include "soils.h"
#include "time_cases.h"

static void wave_table(void) {
    static const double reference[4][2] = {
        {5.80141e-3, 8.80388e-2}, {2.36776e-3, 4.44343e-2}, {1.43816e-3, 2.27262e-2}, {1.17893e-3, 1.18956e-2}};
    const fvdeg_stepping time = {.step = 0.004 / 12800};
    puts("| cells | local Dirichlet | reference | Godunov | reference |\n|--:|--:|--:|--:|--:|");
    for (int i = 0; i < 4; i++)
        printf("| %d | %.5e | %.5e | %.5e | %.5e |\n", 100 << i, wave_error(100 << i, NULL, time).l1, reference[i][0],
               wave_error(100 << i, fvdeg_godunov, time).l1, reference[i][1]);
}

static void orders_table(void) {
    fvdeg_norms last = {0};
    puts("| cells | L1 | order | L2 | order | max | order |\n|--:|--:|--:|--:|--:|--:|--:|");
    for (int i = 0; i < 4; i++) {
        const fvdeg_norms e = wave_error(100 << i, NULL, (fvdeg_stepping){.tolerance = 1e-8});
        const double now[] = {e.l1, e.l2, e.max}, before[] = {last.l1, last.l2, last.max};
        printf("| %d |", 100 << i);
        for (int k = 0; k < 3; k++) printf(i ? " %.3e | %.2f |" : " %.3e | |", now[k], log2(before[k] / now[k]));
        puts(""), last = e;
    }
}

static void time_table(void) {
    fvdeg_method_fn *methods[] = {fvdeg_euler, fvdeg_explicit_euler, fvdeg_bdf2, fvdeg_heun};
    const char *names[] = {"euler", "explicit_euler", "bdf2", "heun"};
    const outcome exact = smooth_run((fvdeg_stepping){.step = 2e-6, .method = fvdeg_heun});
    const outcome settled = settling_run((fvdeg_stepping){.step = 2e-6, .method = fvdeg_heun});
    puts("| tolerance | error, constant data | steps | error, changing data | steps |\n|--:|--:|--:|--:|--:|");
    for (int digits = 3; digits <= 8; digits++) {
        const fvdeg_stepping time = {.tolerance = pow(10, -digits)};
        const outcome constant = settling_run(time), changing = smooth_run(time);
        printf("| 1e-%d | %.1e | %ld | %.1e | %ld |\n", digits, apart(constant, settled), constant.count.steps,
               apart(changing, exact), changing.count.steps);
    }
    puts("\n| method | order with fixed steps |\n|---|--:|");
    for (int k = 0; k < COUNT(methods); k++) {
        const outcome coarse = smooth_run((fvdeg_stepping){.step = 7.5e-4, .method = methods[k]});
        const outcome fine = smooth_run((fvdeg_stepping){.step = 3.75e-4, .method = methods[k]});
        printf("| %s | %.2f |\n", names[k], log2(apart(coarse, exact) / apart(fine, exact)));
    }
}

static void fronts_table(void) {
    const fvdeg_stepping time = {.step = 9e-5};
    puts("| problem | L1 error | compare with |\n|---|--:|---|");
    printf("| Barenblatt, 1001 nodes, 100 Euler steps | %.4e | reference: 1.329e-2 |\n",
           barenblatt_error(1, 1000, time));
    printf("| Barenblatt, 129² nodes, 100 Euler steps | %.4e | reference: 1.593e-2 |\n",
           barenblatt_error(2, 128, time));
    for (int cells = 0; cells < 2; cells++)
        printf("| Buckley–Leverett, 100 cells, MUSCL on %s volumes | %.2e | upwind: %.2e |\n",
               cells ? "cell-centred" : "Voronoi", front_error(1, cells ? fvdeg_cells : NULL, fvdeg_muscl),
               front_error(1, cells ? fvdeg_cells : NULL, fvdeg_explicit_euler));
}

static void quenjel_table(int levels) {
    static const char *const names[] = {"1, centred", "1, upwind",   "1, positive", "2, centred",
                                        "2, upwind",  "2, positive", "3, positive"};
    static const double paper[7][4] = {{1.17e-2, 2.83e-3, 7.00e-4, 1.75e-4}, {7.01e-2, 6.86e-2, 6.44e-2, 5.79e-2},
                                       {1.42e-2, 4.30e-3, 1.48e-3, 6.16e-4}, {1.39e-2, 6.22e-3, 2.61e-3, 1.12e-3},
                                       {1.93e-2, 1.60e-2, 1.27e-2, 9.86e-3}, {7.70e-3, 4.09e-3, 2.04e-3, 9.59e-4},
                                       {3.52e-5, 2.52e-5, 1.41e-5, 7.36e-6}};
    puts("| test, scheme | level | L2 error | reference | paper | least u |\n|---|--:|--:|--:|--:|--:|");
    for (int table = 0; table < 7; table++)
        for (int level = 1; level <= levels; level++) {
            double min, error = quenjel_error(table + 1, level, &min);
            printf("| %s | %d | %.5e |", level > 1 ? "" : names[table], level, error);
            if (level <= 4) printf(" %.5e | %.2e |", quenjel_reference[table][level - 1], paper[table][level - 1]);
            printf("%s %.2g |\n", level <= 4 ? "" : " | |", min), fflush(stdout);
        }
}

static void soil_row(const char *name, double ours, double reference, soil_result r) {
    printf("| %s | %.5g | %.5g | %.2f%% | %.0e | %ld | %ld |\n", name, ours, reference, 100 * (ours / reference - 1),
           r.balance, r.count.steps, r.count.cut_steps);
}

static void richards_table(void) {
    const char *rain[] = {"Vanderborght, sand: front speed", "loam", "clay"};
    const double speed[] = {421.4, 176.1, 230.0};
    soil_result r = layered_column(NULL, 5e6);
    puts("| case | ours | reference | off by | balance error | steps | cut |\n|---|--:|--:|--:|--:|--:|--:|");
    soil_row("layered column: gain at 5e6 s", r.gain, 3.056, r);
    r = layered_column(NULL, 1.5e7), soil_row("gain at 1.5e7 s", r.gain, 8.054, r);
    soil_row("head at the interface", r.head[0], 4.47, r);
    r = layered_section(), soil_row("layered section: gain", r.gain, 2.3e-7 * 2.25 * 30 * 86400, r);
    r = celia_sand(400), soil_row("Celia, sand: gain", r.gain, 2.3681, r);
    soil_row("head at a depth of 15 cm", r.head[1], -37.122, r);
    r = celia_dry(400), soil_row("Celia, dry soil: gain", r.gain, 4.113, r);
    soil_row("depth of the front", r.head[0], 56.5, r);
    r = miller(0, 300), soil_row("Miller, sand: gain", r.gain, 1.036, r);
    r = miller(1, 300), soil_row("clay loam", r.gain, 0.0896, r);
    for (int k = 0; k < 3; k++) r = vanderborght(k, 100), soil_row(rain[k], r.head[0], speed[k], r);
}

int main(int argc, char **argv) {
    const char *name = argc > 1 ? argv[1] : "";
    if (!strcmp(name, "wave")) wave_table();
    else if (!strcmp(name, "orders")) orders_table();
    else if (!strcmp(name, "time")) time_table();
    else if (!strcmp(name, "fronts")) fronts_table();
    else if (!strcmp(name, "richards")) richards_table();
    else if (!strcmp(name, "quenjel")) quenjel_table(argc > 2 ? (int)strtol(argv[2], NULL, 10) : 3);
    else return fputs("name a table: wave, orders, time, fronts, richards or quenjel\n", stderr), 2;
    return check_state.faults != 0;
}
