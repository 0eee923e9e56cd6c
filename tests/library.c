// The implementation, compiled once for all test programs.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"
