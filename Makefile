# make            the command-line program, build/fvdeg
# make run        the main example; MESH=FILE runs it on another mesh
# make test       the tests; VARIANT=NAME builds them another way (see the flags below)
# make install    PREFIX and DESTDIR as usual; also uninstall, dist, clean
# These need only cc and make. For verify, bench, firmware and fuzz, see the README.

CFLAGS ?= -O2
PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/^.define FVDEG_VERSION_[A-Z]* //p' fvdeg.h | paste -s -d . -)

WARNINGS = -std=c99 -Wall -Wextra -Wpedantic -Wshadow
SANITIZE = -O1 -g -D_XOPEN_SOURCE=700 -include assert.h -DFVDEG_ASSERT=assert -fsanitize=address,undefined -fno-sanitize-recover=all
FLAGS_float = -DFVDEG_FLOAT
FLAGS_portable = -DFVDEG_NO_SIMD
FLAGS_sanitize = $(SANITIZE)
FLAGS_sanitize-portable = $(SANITIZE) -DFVDEG_NO_SIMD
FLAGS_sanitize-float = $(SANITIZE) -DFVDEG_FLOAT
FLAGS_sanitize-float-portable = $(SANITIZE) -DFVDEG_FLOAT -DFVDEG_NO_SIMD
FLAGS_threads = -O1 -g -fsanitize=thread
FLAGS_threads-float-portable = $(FLAGS_threads) -DFVDEG_FLOAT -DFVDEG_NO_SIMD
FLAGS_coverage = -O1 --coverage

B = build$(if $(VARIANT),/$(VARIANT))
COMPILE = $(CC) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(FLAGS_$(VARIANT)) -I.
LIBRARY = $(B)/tools/library.o
TOOLS = $(patsubst %.c,$(B)/%.o,$(filter-out tools/main.c,$(wildcard tools/*.c)))
EXAMPLES = $(patsubst %.c,$(B)/%,$(wildcard examples/*.c))
LIBRARY_TESTS = $(patsubst %.c,$(B)/%,$(wildcard tests/test_*.c))
TOOL_TESTS = $(patsubst %.c,$(B)/%,$(wildcard tests/cli/test_*.c))

.PHONY: all run test examples verify install uninstall dist clean
.SECONDARY:

all: $(B)/fvdeg

$(B)/fvdeg: $(B)/tools/main.o $(TOOLS)
	$(COMPILE) $^ $(LDFLAGS) -lm -o $@

$(LIBRARY): tools/library.c fvdeg.h
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

$(B)/tools/%.o: tools/%.c fvdeg.h $(wildcard tools/*.h)
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

# Each example defines FVDEG_IMPLEMENTATION, to be whole. Here they share one compiled copy instead.
$(B)/examples/%: examples/%.c $(LIBRARY)
	@mkdir -p $(@D)
	$(COMPILE) -DFVDEG__IMPLEMENTED $^ $(LDFLAGS) -lm -o $@

$(B)/tests/cli/%: tests/cli/%.c $(wildcard tests/*.h tests/cli/*.h) $(TOOLS)
	@mkdir -p $(@D)
	$(COMPILE) -Itools -Itests $< $(TOOLS) $(LDFLAGS) -lm -o $@

$(B)/tests/%: tests/%.c $(wildcard tests/*.h) $(LIBRARY)
	@mkdir -p $(@D)
	$(COMPILE) $< $(LIBRARY) $(LDFLAGS) -lm -o $@

examples: $(EXAMPLES)

MESH ?= examples/two_materials.msh
run: $(B)/examples/two_materials
	$< $(MESH) $(B)/two_materials.vtu

# The program and the examples are in double precision.
ifeq ($(findstring float,$(VARIANT)),)
test: $(LIBRARY_TESTS) $(TOOL_TESTS) $(EXAMPLES) $(B)/fvdeg
	@BUILD=$(B) FVDEG=$(B)/fvdeg COMPILE="$(COMPILE)" sh tests/run.sh $(LIBRARY_TESTS) $(TOOL_TESTS) \
	    $(wildcard tests/test_*.sh tests/cli/test_*.sh)
else
test: $(LIBRARY_TESTS)
	@BUILD=$(B) sh tests/run.sh $^
endif

verify: $(B)/tests/verify $(B)/tests/test_stress
	sh tests/verify.sh $(B) $(TABLES)

install: $(B)/fvdeg
	mkdir -p "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/include" "$(DESTDIR)$(PREFIX)/share/pkgconfig"
	install -m 755 $(B)/fvdeg "$(DESTDIR)$(PREFIX)/bin/fvdeg"
	install -m 644 fvdeg.h "$(DESTDIR)$(PREFIX)/include/fvdeg.h"
	printf '%s\n' 'prefix=$(PREFIX)' 'includedir=$${prefix}/include' '' 'Name: fvdeg' \
	    'Description: Finite volumes for nonlinear, degenerate convection-diffusion' 'Version: $(VERSION)' \
	    'Cflags: -I"$${includedir}"' 'Libs: -lm' > "$(DESTDIR)$(PREFIX)/share/pkgconfig/fvdeg.pc"

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/fvdeg" "$(DESTDIR)$(PREFIX)/include/fvdeg.h" \
	    "$(DESTDIR)$(PREFIX)/share/pkgconfig/fvdeg.pc"

dist:
	rm -rf build/fvdeg-$(VERSION)
	mkdir -p build/fvdeg-$(VERSION)
	cp -R fvdeg.h examples tests tools Makefile README.md LICENSE .ci .clang-format .clang-tidy build/fvdeg-$(VERSION)
	tar -C build -czf build/fvdeg-$(VERSION).tar.gz fvdeg-$(VERSION)
	rm -rf build/fvdeg-$(VERSION)

clean:
	rm -rf build

-include tools/bench/bench.mk tools/firmware/firmware.mk tests/fuzz/fuzz.mk
