// libFuzzer target: any bytes as a mesh file, and splitting and refining what the readers accept.
// An input with form feeds is also tried as a set: .node, .ele, .face and .poly, in that order.
#include "fvdeg.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

// Every call gives either a mesh or a sentence.
static fvdeg_mesh *checked(fvdeg_mesh *mesh, const fvdeg_error *err) {
    if (mesh ? err->status != FVDEG_OK : err->status == FVDEG_OK || !err->text[0]) abort();
    return mesh;
}

static void try_files(const fvdeg_file *files, int count, size_t size) {
    fvdeg_memory memory = {0};
    fvdeg_error err;
    fvdeg_mesh *mesh = checked(fvdeg_mesh_parse(files, count, &memory, &err), &err);
    if (memory.needed > 4096 + 4096 * size) abort();
    if (mesh) {
        if (fvdeg_mesh_describe(mesh).cells < 1) abort();
        fvdeg_mesh_free(checked(fvdeg_mesh_split(mesh, &err), &err));
        fvdeg_mesh_free(checked(fvdeg_mesh_refine(mesh, &err), &err));
    }
    fvdeg_mesh_free(mesh);
    if (memory.used || memory.scratch) abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const names[] = {"a.node", "a.ele", "a.face", "a.poly"};
    fvdeg_file files[4] = {{"a", data, size}};
    int count = 0;
    try_files(files, 1, size);
    for (size_t at = 0; at < size && count < 4; at += files[count++].size + 1) {
        const uint8_t *stop = memchr(data + at, '\f', size - at);
        files[count] = (fvdeg_file){names[count], data + at, stop ? (size_t)(stop - data) - at : size - at};
    }
    if (count > 1) try_files(files, count, size);
    return 0;
}
