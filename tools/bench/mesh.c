// Reading a Gmsh file and building its volumes, for 100,000 and a million triangles. Time and
// memory per triangle stay level if both are linear in the size.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"

#include "bench.h"

static const char path[] = "build/bench_mesh.msh";

// Writes the acute family as Gmsh 4.1 text, and returns the file's size. With a stride that is a
// prime above the counts, nodes and triangles are listed in a scattered order; with 1, as they lie.
static long write_mesh(int cells, long long stride) {
    fvdeg_mesh *mesh = fvdeg_mesh_acute(&(fvdeg_box){.hi = {1, 1}, .cells = {cells, cells}}, 1, NULL);
    const fvdeg_mesh_info info = fvdeg_mesh_describe(mesh);
    const int n = info.vertices, m = info.cells;
    int *tag = bench_zeroed((size_t)n, sizeof *tag), v[FVDEG_MAX_CORNERS] = {0};
    FILE *file = fopen(path, "w");
    long size;
    bench_require(mesh && file, "cannot write the mesh to build/");
    fprintf(file, "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 %d 1 %d\n2 1 0 %d\n", n, n, n);
    for (int i = 0; i < n; i++) fprintf(file, "%d\n", tag[i * stride % n] = i + 1);
    for (int i = 0; i < n; i++) {
        fvdeg_real x[3];
        fvdeg_mesh_vertex(mesh, (int)(i * stride % n), x);
        fprintf(file, "%.16g %.16g 0\n", x[0], x[1]);
    }
    fprintf(file, "$EndNodes\n$Elements\n1 %d 1 %d\n2 1 2 %d\n", m, m, m);
    for (int i = 0; i < m; i++) {
        fvdeg_mesh_cell(mesh, (int)(i * stride % m), v);
        fprintf(file, "%d %d %d %d\n", i + 1, tag[v[0]], tag[v[1]], tag[v[2]]);
    }
    fputs("$EndElements\n", file);
    size = ftell(file);
    bench_require(!fclose(file), "cannot write the mesh to build/");
    free(tag);
    fvdeg_mesh_free(mesh);
    return size;
}

// Leaves the linear solver's analysis, which grows as n log n, out of the figures.
static fvdeg_linear_solver *no_linear(const fvdeg_matrix *matrix, fvdeg_memory *memory, void *user, fvdeg_error *err) {
    return (void)matrix, (void)memory, (void)err, user;
}

static void measure(int cells, long long stride) {
    const double bytes = (double)write_mesh(cells, stride), triangles = 14.0 * cells * cells;
    fvdeg_memory reading = {0}, creating = {0};
    fvdeg_linear_solver idle = {0};
    fvdeg_problem problem = {
        .material.phi = fvdeg_power(2), .linear = no_linear, .linear_user = &idle, .memory = &creating};
    fvdeg_mesh *mesh = NULL;
    fvdeg_error err;
    double read_ms, create_ms;
    BENCH_MS(read_ms, fvdeg_mesh_free(mesh); mesh = fvdeg_mesh_read(path, &reading, &err));
    bench_require(fvdeg_mesh_describe(mesh).cells == triangles, err.text);
    problem.mesh = mesh;
    BENCH_MS(create_ms, fvdeg_free(fvdeg_create(&problem, &err)));
    bench_require(err.status == FVDEG_OK, err.text);
    printf("| %.0f | %s | %.0f | %.0f | %.0f | %.0f | %.0f | %.0f |\n", triangles, stride > 1 ? "scattered" : "local",
           bytes / triangles, 1e6 * read_ms / triangles, (double)reading.needed / triangles,
           (double)reading.used / triangles, 1e6 * create_ms / triangles, (double)creating.needed / triangles);
    fvdeg_mesh_free(mesh);
    remove(path);
}

int main(void) {
    bench_keep_memory();
    puts("Per triangle:\n\n| triangles | order | file, B | read, ns | peak, B | mesh, B | volumes and vectors, "
         "ns | peak, B |\n"
         "|---|---|---|---|---|---|---|---|");
    for (int i = 0; i < 4; i++) measure(i % 2 ? 268 : 85, i < 2 ? 1 : 7368787);
    return 0;
}
