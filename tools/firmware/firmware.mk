# make firmware          builds examples/firmware for a Cortex-M4F, runs them in QEMU, and checks them
# make firmware-fails    shows that firmware which fails, faults or is wrong does not pass that check
# They need Debian's gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm.

CROSS ?= arm-none-eabi-
FIRMWARE = porous_medium soil_probe heat_store plate
FIRMWARE_FAILURES = STATUS FAULT WRONG NO_NUMBER LEAK DOUBLE STACK

# Bytes of flash, of RAM per node, of RAM besides and of stack; instructions per node and Newton
# iteration. 0 is no limit, but the linker holds all to 64 KB of flash, and of RAM with the stack.
LIMITS_porous_medium = 12288 128 1024 1536 800
LIMITS_soil_probe = 20480 128 1024 1536 800
LIMITS_heat_store = 0 0 0 1536 0
LIMITS_plate = 0 0 0 8000 0
LIMITS_failing = 0 0 0 1536 0

# Without -fno-math-errno, sqrtf is a call and not an instruction.
BOARD_COMPILE = $(CROSS)gcc $(WARNINGS) -Wdouble-promotion -Os -g -fno-math-errno -I. -DBOARD -DFVDEG_FLOAT \
    -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -ffunction-sections -fdata-sections \
    -Wl,--gc-sections -nostartfiles --specs=nano.specs -T tools/firmware/board.ld tools/firmware/board.c
BOARD_FILES = fvdeg.h examples/firmware/board.h tools/firmware/board.c tools/firmware/board.ld
BOARD_CHECK = CROSS=$(CROSS) sh tools/firmware/check.sh

.PHONY: firmware firmware-fails

firmware: $(FIRMWARE:%=build/firmware/%.elf) $(FIRMWARE:%=build/firmware/%.host)
	@echo '| firmware | nodes | flash, B | RAM, B | stack, B | instructions per node and iteration | off the host by | balance error |'
	@echo '|---|--:|--:|--:|--:|--:|--:|--:|'
	@status=0; $(foreach name,$(FIRMWARE),$(BOARD_CHECK) build/firmware/$(name) $(LIMITS_$(name)) || status=1;) exit $$status

build/firmware/%.elf: examples/firmware/%.c $(BOARD_FILES)
	@mkdir -p $(@D)
	$(BOARD_COMPILE) $< -lm -o $@

# The same program in double precision, to compare with.
build/firmware/%.host: examples/firmware/%.c fvdeg.h examples/firmware/board.h
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) -I. $< -lm -o $@

firmware-fails:
	@mkdir -p build/firmware
	@$(CC) $(WARNINGS) -I. tools/firmware/failing.c -o build/firmware/failing.host
	@for way in NONE $(FIRMWARE_FAILURES); do \
	    $(BOARD_COMPILE) -D$$way tools/firmware/failing.c -o build/firmware/failing.elf || exit 1; \
	    if $(BOARD_CHECK) build/firmware/failing $(LIMITS_failing) >/dev/null; then passes=$$way; else passes=; fi; \
	    [ "$$passes" = "$$(echo $$way | grep NONE)" ] || { echo "the check is wrong about $$way"; exit 1; }; \
	done
	@echo 'Sound firmware passes, and each of the failures above was noticed.'
