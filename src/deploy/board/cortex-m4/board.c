/* Start-up code, and output by semihosting. */
#include "board.h"

#define TIMER_CONTROL (*(volatile uint32_t *)0x40000000)
#define TIMER_RELOAD (*(volatile uint32_t *)0x40000008)
#define TICKS_PER_CENTISECOND 250000
#define STACK_PAINT 0xa5c3e187u

enum { SYS_WRITE0 = 0x04, SYS_EXIT = 0x18, APPLICATION_EXIT = 0x20026, RUN_TIME_ERROR = 0x20023 };

extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_bottom[], stack_top[];
extern char deployed_start[], deployed_end[];
int main(void);

static void semihost(uint32_t operation, uintptr_t argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register uintptr_t r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void board_report(const char *name, uint64_t value) {
  char text[20];
  char *first = text + sizeof text;
  *--first = '\0';
  *--first = '\n';
  do *--first = (char)((value & 15) + ((value & 15) < 10 ? '0' : 'a' - 10));
  while (value >>= 4);
  *--first = ' ';
  semihost(SYS_WRITE0, (uintptr_t)name);
  semihost(SYS_WRITE0, (uintptr_t)first);
}

/* With -icount shift=7 an instruction takes 128 ns, which is 16/5 ticks at 25 MHz. The second read is not counted. */
uint64_t board_instructions(uint32_t ticks) {
  const uint64_t wraps = ((uint64_t)BOARD_CENTISECONDS * TICKS_PER_CENTISECOND - ticks + 0x80000000u) >> 32;
  return ((wraps << 32 | ticks) * 5 + 8) / 16 - 1;
}

void board_report_memory(void) {
  const uint32_t *word = stack_bottom;
  while (*word == STACK_PAINT) word++;
  board_report("stack", (uintptr_t)stack_top - (uintptr_t)word);
  board_report("flash", (uintptr_t)deployed_end - (uintptr_t)deployed_start);
  board_report("static", (uintptr_t)bss_end - (uintptr_t)data_start);
}

/* A loop of known length, by which the host checks the counter. */
static uint64_t count_2001_instructions(void) {
  uint32_t start, end, left = 1000;
  BOARD_CENTISECONDS = 0;
  __asm__ volatile(".syntax unified\n ldr %0, [%3]\n nop\n 1: subs %2, #1\n bne 1b\n ldr %1, [%3]"
                   : "=&l"(start), "=&l"(end), "+&l"(left)
                   : "l"(&BOARD_TICKS)
                   : "cc");
  return board_instructions(start - end);
}

void on_reset(void) {
  uint32_t *stack_pointer;
  __asm__ volatile("mov %0, sp" : "=r"(stack_pointer));
  for (volatile uint32_t *word = stack_bottom; word < stack_pointer; word++) *word = STACK_PAINT;
  for (uint32_t *from = data_image, *to = data_start; to < data_end;) *to++ = *from++;
  for (uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
  TIMER_RELOAD = UINT32_MAX;
  BOARD_TICKS = UINT32_MAX;
  TIMER_CONTROL = 1;
  board_report("calibration", count_2001_instructions());
  semihost(SYS_EXIT, main() == 0 ? APPLICATION_EXIT : RUN_TIME_ERROR);
}

static void on_fault(void) {
  board_report("fault", 1);
  semihost(SYS_EXIT, RUN_TIME_ERROR);
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*handlers[3])(void);
} vectors = {stack_top, {on_reset, on_fault, on_fault}};
