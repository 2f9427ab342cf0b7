/* In place of the Cortex-M4's board.h: an RV32 core under QEMU, with picolibc's start-up code and semihosting. */
#include <stdint.h>
#include <stdio.h>

static inline uint32_t retired(void) {
  uint32_t count;
  __asm__ volatile(".insn i 0x73, 2, %0, x0, -1022" : "=r"(count) : : "memory"); /* rdinstret */
  return count;
}

#define MEASURED
#define BOARD_START() retired()
#define BOARD_INSTRUCTIONS_SINCE(start) (retired() - (start))
#define board_report(name, value) printf("%s %lu\n", name, (unsigned long)(value))

/* This board measures no memory. */
#define board_report_memory()
