/* A program that runs the export's self-test. */
#include "board.h"
#include "qbc.h"

int main(void) {
  board_report("self_test", (uint32_t)qbc_self_test());
  return 0;
}
