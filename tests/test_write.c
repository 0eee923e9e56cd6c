// The CSV and VTU writers.
#include "meshes.h"

static const char path[] = "build/test_write.tmp";

typedef fvdeg_status writer(const fvdeg_solver *solver, FILE *file, fvdeg_error *err);

// What the writer writes; it holds until the next call.
static char *written(writer *write, const fvdeg_solver *solver) {
    static char text[1 << 16];
    FILE *file = fopen(path, "w+");
    fvdeg_error err = {FVDEG_BAD_LAW, "x"};
    text[0] = 0;
    if (!CHECK(file)) return text;
    CHECK(!write(solver, file, &err) && err.status == FVDEG_OK);
    rewind(file);
    text[fread(text, 1, sizeof text - 1, file)] = 0;
    fclose(file);
    remove(path);
    return text;
}

// Reads the VTU array with this name, and returns its length.
static int array(const char *text, const char *name, double *numbers) {
    char key[100], *end;
    int count = 0;
    snprintf(key, sizeof key, "Name=\"%s\"", name);
    text = strstr(text, key);
    for (text = text ? strchr(text, '>') + 1 : ""; numbers[count] = strtod(text, &end), end != text; text = end)
        count++;
    return count;
}

static real rough(const real *x, real t, void *user) {
    return (void)t, (void)user, (real)exp(-40 * x[0] + x[1] + x[2]) / 3;
}

static fvdeg_solver *solver_on(const fvdeg_mesh *mesh, fvdeg_volumes_fn *volumes) {
    fvdeg_problem problem = {
        .mesh = mesh, .material.phi = fvdeg_linear(1), .initial.fn = rough, .volumes = volumes, .time.start = 0.25};
    return fvdeg_create(&problem, NULL);
}

static void csv_reads_back_exactly(void) {
    static const char *const titles[] = {"x,u\n", "x,y,u\n", "x,y,z,u\n"};
    fvdeg_box box = {.hi = {1, 1, 1}};
    for (int i = 0; i < 6; i++) {
        const int dim = i / 2 + 1;
        box.cells[dim - 1] = 3;
        fvdeg_mesh *mesh = fvdeg_mesh_box(&box, NULL);
        fvdeg_solver *solver = solver_on(mesh, i % 2 ? fvdeg_cells : fvdeg_voronoi);
        char *text = written(fvdeg_write_csv, solver);
        CHECK(!strncmp(text, titles[dim - 1], strlen(titles[dim - 1])));
        text += strlen(titles[dim - 1]);
        for (int node = 0; node < fvdeg_describe(solver).unknowns; node++) {
            real x[3];
            fvdeg_node(solver, node, x);
            for (int d = 0; d < dim; d++) CHECK((real)strtod(text, &text) == x[d] && *text++ == ',');
            CHECK((real)strtod(text, &text) == fvdeg_values(solver)[node] && *text++ == '\n');
        }
        CHECK(!*text);
        fvdeg_free(solver);
        fvdeg_mesh_free(mesh);
    }
}

static void vtu_gives_periodic_twins_one_value(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {4}, .periodic = {1}}, NULL);
    fvdeg_solver *solver = solver_on(mesh, fvdeg_voronoi);
    const char *text = written(fvdeg_write_vtu, solver);
    double a[100];
    CHECK(array(text, "u", a) == 5 && a[4] == a[0] && (real)a[1] == fvdeg_values(solver)[1]);
    CHECK(strstr(text, "Name=\"u\"") < strstr(text, "</PointData>"));
    CHECK(array(text, "points", a) == 15 && a[12] == 1);
    CHECK(array(text, "TimeValue", a) == 1 && a[0] == 0.25);
    fvdeg_free(solver);
    fvdeg_mesh_free(mesh);
}

static void vtu_puts_cell_values_on_cells(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1, 1}, .cells = {2, 1}}, NULL);
    fvdeg_mesh_tag_region(mesh, 7, NULL, left_of, &(real){0.5}, NULL);
    fvdeg_solver *solver = solver_on(mesh, fvdeg_cells);
    const char *text = written(fvdeg_write_vtu, solver);
    double a[100];
    CHECK(array(text, "u", a) == 2 && (real)a[1] == fvdeg_values(solver)[1]);
    CHECK(strstr(text, "Name=\"u\"") > strstr(text, "<CellData>"));
    CHECK(array(text, "region", a) == 2 && a[0] == 7 && a[1] == 0);
    CHECK(strstr(text, "\n0 1 4 3\n1 2 5 4\n") && array(text, "types", a) == 2 && a[0] == 9);
    fvdeg_free(solver);
    fvdeg_mesh_free(mesh);
}

static void vtu_knows_every_solid(void) {
    fvdeg_mesh *mesh = four_solids(1, NULL, NULL);
    fvdeg_solver *solver = solver_on(mesh, fvdeg_barycentric);
    const char *text = written(fvdeg_write_vtu, solver);
    double a[100];
    CHECK(strstr(text, "\n12\n14\n13\n10\n") && strstr(text, "\n8\n13\n19\n23\n"));
    CHECK(array(text, "connectivity", a) == 23 && array(text, "u", a) == 13);
    fvdeg_free(solver);
    fvdeg_mesh_free(mesh);
}

static void a_comma_locale_changes_nothing(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {3}}, NULL);
    fvdeg_solver *solver = solver_on(mesh, NULL);
    char plain[1000];
    snprintf(plain, sizeof plain, "%.999s", written(fvdeg_write_csv, solver));
    if (comma_locale()) CHECK(!strcmp(plain, written(fvdeg_write_csv, solver)));
    else SKIP();
    setlocale(LC_ALL, "C");
    fvdeg_free(solver);
    fvdeg_mesh_free(mesh);
}

static void a_failed_write_is_an_error(void) {
    fvdeg_mesh *mesh = fvdeg_mesh_box(&(fvdeg_box){.hi = {1}, .cells = {3}}, NULL);
    fvdeg_solver *solver = solver_on(mesh, NULL);
    for (int i = 0; i < 2; i++) {
        writer *write = i ? fvdeg_write_vtu : fvdeg_write_csv;
        FILE *read_only = fopen("tests/samples/kite.node", "r");
        fvdeg_error err;
        CHECK(write(solver, read_only, &err) && FAILED(err, FVDEG_BAD_FILE, "cannot be written"));
        CHECK(write(solver, NULL, &err) && FAILED(err, FVDEG_BAD_INPUT, "file is null"));
        CHECK(write(NULL, read_only, &err) && FAILED(err, FVDEG_BAD_INPUT, "solver is null"));
        if (read_only) fclose(read_only);
    }
    fvdeg_free(solver);
    fvdeg_mesh_free(mesh);
}

int main(int argc, char **argv) {
    RUN(csv_reads_back_exactly);
    RUN(vtu_gives_periodic_twins_one_value);
    RUN(vtu_puts_cell_values_on_cells);
    RUN(vtu_knows_every_solid);
    RUN(a_comma_locale_changes_nothing);
    RUN(a_failed_write_is_an_error);
    return check_report();
}
