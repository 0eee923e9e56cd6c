// Start-up code for QEMU's mps2-an386, a Cortex-M4F. It runs main, reports the stack and the
// instructions that this took, and ends the emulator with main's status, or with 99 on a fault.
// It talks to the host by semihosting, and not through newlib, whose exit can lose the status.
#include "../../examples/firmware/board.h"

#include <stdint.h>
#include <string.h>

extern uint32_t board_stack[], board_stack_end[], board_data[], board_data_end[], board_data_image[], board_bss_end[];
int main(void);
void board_reset(void);

#define REGISTER(address) (*(volatile uint32_t *)(address)) // NOLINT(performance-no-int-to-ptr)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)
#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004) // counts down at 25 MHz
#define INSTRUCTIONS_PER_TICK 40         // under -icount shift=0, where an instruction takes 1 ns
#define PAINT 0xA5C3E187U

enum { WRITE_STRING = 0x04, EXIT_EXTENDED = 0x20, APPLICATION_EXIT = 0x20026 };

static void call_host(uint32_t operation, const void *argument) {
    __asm__ volatile("mov r0, %0\n mov r1, %1\n bkpt 0xab" : : "r"(operation), "r"(argument) : "r0", "r1", "memory");
}

static void stop(uint32_t status) {
    const uint32_t reason[2] = {APPLICATION_EXIT, status > 255 ? 255 : status}; // the host keeps one byte
    for (;;) call_host(EXIT_EXTENDED, reason);
}

static void fault(void) { stop(99); }

typedef uint32_t __attribute__((may_alias)) alias;

// Newlib's are unrolled for speed, and take five times the flash. Volatile keeps the compiler from
// turning these loops into calls of themselves.
void *memcpy(void *to, const void *from, size_t size) {
    size_t i = 0;
    if (((uintptr_t)to | (uintptr_t)from) % 4 == 0)
        for (; i + 4 <= size; i += 4) *(volatile alias *)((char *)to + i) = *(const alias *)((const char *)from + i);
    for (; i < size; i++) ((volatile char *)to)[i] = ((const char *)from)[i];
    return to;
}

void *memset(void *to, int byte, size_t size) {
    while (size && ((uintptr_t)to | size) % 4) ((volatile char *)to)[--size] = (char)byte;
    for (size /= 4; size;) ((volatile alias *)to)[--size] = 0x01010101U * (unsigned char)byte;
    return to;
}

// Sends "name : bits", with the float's bits in octal. That is exact, and takes the least code.
void board_report(const char *name, fvdeg_real value) {
    union {
        float value;
        uint32_t bits;
    } number = {value};
    char text[16] = " : 00000000000\n";
    for (int i = 13; number.bits; i--, number.bits /= 8) text[i] = (char)('0' + number.bits % 8);
    call_host(WRITE_STRING, name);
    call_host(WRITE_STRING, text);
}

// Apart from board_reset, as no floating-point instruction may come before the unit is switched on.
__attribute__((noinline)) static void measure(void) {
    volatile uint32_t *word, *top;
    uint32_t status, ticks;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (word = board_stack; word < top; word++) *word = PAINT;
    TIMER_VALUE = UINT32_MAX, TIMER_CONTROL = 1;
    status = (uint32_t)main();
    ticks = ~TIMER_VALUE;
    for (word = board_stack; *word == PAINT;) word++;
    board_report("stack", (float)((uintptr_t)board_stack_end - (uintptr_t)word));
    board_report("instructions", (float)ticks * INSTRUCTIONS_PER_TICK);
    stop(status);
}

void board_reset(void) {
    const uint32_t *from = board_data_image;
    for (uint32_t *to = board_data; to < board_bss_end; to++) *to = to < board_data_end ? *from++ : 0;
    COPROCESSOR_ACCESS |= 0xFU << 20;
    __asm__ volatile("dsb\n isb" : : : "memory");
    measure();
}

// The other faults are switched off, and so arrive as hard faults.
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*non_maskable)(void), (*hard_fault)(void);
} vectors = {board_stack_end, board_reset, fault, fault};
