/* A bare-metal program for QEMU's Cortex-M boards, which runs filter.h over the file "input".
 * qemu.py compiles it, and defines SAMPLE, RESULT, COUNT and, for a CMSIS-DSP header, RUNS. */
#include <stdint.h>
#include <string.h>

#include "filter.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define CPACR REGISTER(0xE000ED88)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define SYSTICK_VALUE REGISTER(0xE000E018)
#define SYSTICK_MASK 0xFFFFFFu

enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_READ = 6, SYS_EXIT = 0x18 };
enum { MODE_READ = 1, MODE_WRITE = 5 };
enum { EXIT_NORMALLY = 0x20026, EXIT_WITH_ERROR = 0x20023 };

static SAMPLE input[COUNT];
static RESULT output[COUNT];
/* The clock's ticks over an empty stretch, over the calibration loop, and then over each call. */
static uint32_t ticks[2 + COUNT];
static uint32_t timings;
static ecg_filter filter;
static uint64_t stack[4096];

/* Ask the emulator to do something on the host. */
static uintptr_t semihost(uintptr_t operation, uintptr_t argument) {
    register uintptr_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static void transfer(uintptr_t operation, const char *name, void *data, uintptr_t size) {
    uintptr_t mode = operation == SYS_READ ? MODE_READ : MODE_WRITE;
    uintptr_t opening[] = {(uintptr_t)name, mode, strlen(name)};
    uintptr_t request[] = {semihost(SYS_OPEN, (uintptr_t)opening), (uintptr_t)data, size};
    if (semihost(operation, (uintptr_t)request) != 0) semihost(SYS_EXIT, EXIT_WITH_ERROR);
}

#define TIMED(statement)                                           \
    do {                                                           \
        uint32_t before = SYSTICK_VALUE;                           \
        statement;                                                 \
        uint32_t after = SYSTICK_VALUE;                            \
        ticks[timings++] = (before - after) & SYSTICK_MASK;        \
    } while (0)

#ifdef RUNS
static __attribute__((noipa)) void run(uint32_t first, uint32_t count) {
    ecg_filter_run(&filter, input + first, output + first, count);
}

static void filter_input(void) {
    static const uint32_t runs[] = {RUNS};
    /* ecg_filter_init must not rely on memory that happens to be zero. */
    memset(&filter, 0x55, sizeof filter);
    ecg_filter_init(&filter);
    for (uint32_t first = 0, call = 0; first < COUNT; call++) {
        uint32_t count = runs[call % (sizeof runs / sizeof *runs)];
        if (count > COUNT - first) count = COUNT - first;
        TIMED(run(first, count));
        first += count;
        if (first < COUNT && output[first] != 0) semihost(SYS_EXIT, EXIT_WITH_ERROR);
    }
}
#else
static __attribute__((noipa)) void step(uint32_t at) {
    output[at] = ecg_filter_step(&filter, input[at]);
}

static void filter_input(void) {
    for (uint32_t at = 0; at < COUNT; at++) TIMED(step(at));
}
#endif

static __attribute__((noipa)) void session(void) {
    transfer(SYS_READ, "input", input, sizeof input);
    SYSTICK_RELOAD = SYSTICK_MASK;
    SYSTICK_CONTROL = 5; /* on, from the processor's clock */
    while (SYSTICK_VALUE == 0) continue;
    TIMED((void)0);
    /* One instruction, and then two for each turn. */
    TIMED(__asm__ volatile("movw r0, #50000\n1: subs r0, #1\nbne 1b" ::: "r0", "cc"));
    filter_input();
    transfer(SYS_WRITE, "output", output, sizeof output);
    transfer(SYS_WRITE, "ticks", ticks, timings * sizeof *ticks);
}

/* QEMU loads the data and zeroes the rest, so only the floating-point unit needs starting. */
void reset(void) {
    CPACR |= 0xFu << 20;
    __asm__ volatile("dsb\nisb");
    session();
    semihost(SYS_EXIT, EXIT_NORMALLY);
}

static void fault(void) { semihost(SYS_EXIT, EXIT_WITH_ERROR); }

__attribute__((section(".vectors"), used)) static const struct {
    void *stack_top;
    void (*reset)(void), (*nmi)(void), (*hard_fault)(void);
} vectors = {stack + sizeof stack / sizeof *stack, reset, fault, fault};
