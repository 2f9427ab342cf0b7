/* The MPS2 AN386. The symbols around each part let the program report its own sizes. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 4M
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}
ENTRY(on_reset)

SECTIONS {
  .text : {
    /* What a deployment needs: start-up, the library, and what they take from libgcc and libc. */
    deployed_start = .;
    KEEP(*(.vectors))
    *board.o(.text* .rodata*)
    *qbc.o(.text* .rodata*)
    *.a:*(.text* .rodata*)
    deployed_end = .;
    *(.text* .rodata*)
    . = ALIGN(4);
  } > FLASH
  .data : { data_start = .; *(.data* .got*) . = ALIGN(4); data_end = .; } > RAM AT > FLASH
  data_image = LOADADDR(.data);
  .bss : {
    bss_start = .;
    *(.bss*)
    . = ALIGN(8);
    bss_end = .;
  } > RAM
  stack_bottom = bss_end;
  stack_top = stack_bottom + 64K;
  /DISCARD/ : { *(.ARM.exidx*) }
}
