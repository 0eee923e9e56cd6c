// The one copy of the library in the program.
#define FVDEG_IMPLEMENTATION
#include "fvdeg.h"
