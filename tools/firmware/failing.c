// Firmware that goes wrong on the board and not on the host, in the way that a macro chooses.
// With none, it passes. `make firmware-fails` requires check.sh to notice each.
#include "../../examples/firmware/board.h"

static volatile fvdeg_real result = 1, balance_error;

int main(void) {
#if defined(BOARD) && defined(FAULT)
    __builtin_trap();
#elif defined(BOARD) && defined(WRONG)
    result = 1.002f;
#elif defined(BOARD) && defined(NO_NUMBER)
    result = NAN;
#elif defined(BOARD) && defined(LEAK)
    balance_error = 2e-4f;
#elif defined(BOARD) && defined(DOUBLE)
    result = (float)((double)result / 0.9999999);
#elif defined(BOARD) && defined(STACK)
    volatile char deep[2000];
    deep[0] = 0, result += deep[0];
#endif
    board_report("result", result);
    board_report("balance_error", balance_error);
    board_report("nodes", 1);
    board_report("newton_iterations", 1000);
#if defined(BOARD) && defined(STATUS)
    return 256;
#else
    return 0;
#endif
}
