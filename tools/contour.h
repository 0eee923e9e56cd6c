// Outlines on a sheet, traced exactly through its triangles.
#ifndef CONTOUR_H
#define CONTOUR_H

#include "canvas.h"
#include "sheet.h"

typedef struct tracer tracer;

tracer *tracer_new(const sheet *s);
// Closed loops around where values >= level, to be filled by the even-odd rule.
void trace_above(tracer *t, pen *p, const double *values, double level);
void trace_border(tracer *t, pen *p);
void trace_interfaces(tracer *t, pen *p);

#endif
