/* What a program needs of the MPS2 AN386 board, a Cortex-M4, as QEMU emulates it. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

/* Prints "name value", with the value in hex, on the host. */
void board_report(const char *name, uint64_t value);

/* A timer that counts down. Under QEMU's -icount it moves with instructions, not with time. */
#define BOARD_TICKS (*(volatile uint32_t *)0x40000004)

/* That timer wraps every 1.3 billion instructions. This slow clock tells how often it has. */
#define BOARD_CENTISECONDS (*(volatile uint32_t *)0x40028014)

/* Counts instructions, from `start = BOARD_START()` to `BOARD_INSTRUCTIONS_SINCE(start)`. */
#define BOARD_START() (BOARD_CENTISECONDS = 0, BOARD_TICKS)
#define BOARD_INSTRUCTIONS_SINCE(start) board_instructions((start)-BOARD_TICKS)
uint64_t board_instructions(uint32_t ticks);

/* Each call of a function that has this, and whose name begins with "measured", can be priced in cycles. */
#define MEASURED __attribute__((noipa))

/* Reports the most stack in use since reset, the library's flash, and the program's static RAM. */
void board_report_memory(void);

#endif
