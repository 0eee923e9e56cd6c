// Debian 12 builds SUNDIALS without optimisation, and CVODE then spends most of its time in vector
// operations. These replace the ones it uses, and are compiled at -O3 like SUNDIALS's release build.
#include "peer.h"

#include <nvector/nvector_serial.h>

#define EACH(statement)                                                                                                \
    for (sunindextype i = 0, n = NV_LENGTH_S(x); i < n; i++) statement
#define X NV_DATA_S(x)[i]
#define Y NV_DATA_S(y)[i]
#define Z NV_DATA_S(z)[i]

static void combine(double a, N_Vector x, double b, N_Vector y, N_Vector z) { EACH(Z = a * X + b * Y); }
static void fill(double c, N_Vector x) { EACH(X = c); }
static void multiply(N_Vector x, N_Vector y, N_Vector z) { EACH(Z = X * Y); }
static void divide(N_Vector x, N_Vector y, N_Vector z) { EACH(Z = X / Y); }
static void scale(double c, N_Vector x, N_Vector z) { EACH(Z = c * X); }
static void absolute(N_Vector x, N_Vector z) { EACH(Z = fabs(X)); }
static void invert(N_Vector x, N_Vector z) { EACH(Z = 1 / X); }
static void add(N_Vector x, double c, N_Vector z) { EACH(Z = X + c); }

// The sum of x y, or of its square, in four parts that can be added at once.
static inline double sum(N_Vector x, N_Vector y, int squared) {
    const double *a = NV_DATA_S(x), *b = NV_DATA_S(y);
    const sunindextype n = NV_LENGTH_S(x);
    double part[4] = {0};
    sunindextype i = 0;
    for (; i + 4 <= n; i += 4)
        for (int k = 0; k < 4; k++) part[k] += a[i + k] * b[i + k] * (squared ? a[i + k] * b[i + k] : 1);
    for (; i < n; i++) part[0] += a[i] * b[i] * (squared ? a[i] * b[i] : 1);
    return part[0] + part[1] + part[2] + part[3];
}

static double dot(N_Vector x, N_Vector y) { return sum(x, y, 0); }
static double weighted_norm(N_Vector x, N_Vector y) { return sqrt(sum(x, y, 1) / (double)NV_LENGTH_S(x)); }

void peer_use_own_operations(N_Vector v) {
    N_Vector_Ops ops = v->ops;
    ops->nvlinearsum = combine, ops->nvconst = fill, ops->nvprod = multiply, ops->nvdiv = divide;
    ops->nvscale = scale, ops->nvabs = absolute, ops->nvinv = invert, ops->nvaddconst = add;
    ops->nvdotprod = dot, ops->nvwrmsnorm = weighted_norm;
}
