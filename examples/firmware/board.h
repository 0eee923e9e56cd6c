// All that the firmware examples ask of a board: somewhere to send a result. With BOARD defined, the
// board's own code supplies that (for an emulated Cortex-M4F: tools/firmware/board.c); without, it is printed.
#ifndef BOARD_H
#define BOARD_H

#include "fvdeg.h"

#ifdef BOARD
void board_report(const char *name, fvdeg_real value);
#else
#include <stdio.h>
static inline void board_report(const char *name, fvdeg_real value) { printf("%s = %.9g\n", name, (double)value); }
#endif

#endif
