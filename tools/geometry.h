// Small questions about a mesh, answered through the library's interface.
#ifndef GEOMETRY_H
#define GEOMETRY_H

#include "fvdeg.h"

// Hands a new mesh to the guard, or fails with the place, if there is one, and the library's reason.
fvdeg_mesh *mesh_keep(fvdeg_mesh *mesh, const fvdeg_error *err, const char *place);
fvdeg_mesh *mesh_simplices(const fvdeg_mesh *mesh);

void cell_bounds(const fvdeg_mesh *mesh, int cell, double lo[3], double hi[3]);
void cell_centre(const fvdeg_mesh *mesh, int cell, double x[3]); // the mean of its corners
double mesh_spacing(const fvdeg_mesh *mesh);                     // its longest edge

// The group with this name, in any letter case, or with this tag; its tag is 0 if there is none.
fvdeg_group mesh_find_group(const fvdeg_mesh *mesh, const char *name, int is_boundary);
const char *mesh_list_groups(const fvdeg_mesh *mesh, int is_boundary); // for messages
int mesh_unused_tag(const fvdeg_mesh *mesh);

#endif
