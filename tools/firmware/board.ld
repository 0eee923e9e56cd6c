/* ARM's MPS2 board with the AN386 image, a Cortex-M4F, cut down to 64 KB of flash and of RAM.
   The stack lies at the bottom of RAM, so that it cannot grow into the data. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 64K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 64K
}

ENTRY(board_reset)

SECTIONS {
    .text : {
        KEEP(*(.vectors))
        *(.text .text.* .rodata .rodata.*)
        . = ALIGN(4);
    } > FLASH

    .stack (NOLOAD) : {
        board_stack = .;
        . += 8K;
        board_stack_end = .;
    } > RAM

    .data : {
        board_data = .;
        *(.data .data.*)
        . = ALIGN(4);
        board_data_end = .;
    } > RAM AT > FLASH
    board_data_image = LOADADDR(.data);

    .bss : {
        *(.bss .bss.* COMMON)
        . = ALIGN(4);
        board_bss_end = .;
    } > RAM

    /DISCARD/ : { *(.ARM.exidx*) }
}
