# make fuzz    runs the libFuzzer targets mesh, case and formula, one after the other; FUZZ=NAME runs
#              one. Needs clang and its sanitizers. Corpora and findings stay in build/fuzz, and
#              `build/fuzz/NAME FINDING` repeats a finding.

FUZZ ?= mesh case formula
FUZZ_SECONDS ?= 600
FUZZ_CC ?= clang
FUZZ_LIMITS = -timeout=10 -rss_limit_mb=2048 -malloc_limit_mb=512

FUZZ_DIR = $(B)/fuzz
FUZZ_COMPILE = $(FUZZ_CC) $(WARNINGS) -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -I.
FUZZ_TOOLS = $(patsubst $(B)/%,$(FUZZ_DIR)/%,$(TOOLS))

.PHONY: fuzz
fuzz: $(addprefix $(FUZZ_DIR)/,$(FUZZ))
	sh tests/fuzz/seed.sh $(FUZZ_DIR)/seeds
	for name in $(FUZZ); do \
	    mkdir -p $(FUZZ_DIR)/corpus/$$name $(FUZZ_DIR)/findings && \
	    $(FUZZ_DIR)/$$name -max_total_time=$(FUZZ_SECONDS) $(FUZZ_LIMITS) -dict=$(FUZZ_DIR)/seeds/$$name.dict \
	        -print_final_stats=1 -close_fd_mask=2 -artifact_prefix=$(FUZZ_DIR)/findings/$$name- \
	        $(FUZZ_DIR)/corpus/$$name $(FUZZ_DIR)/seeds/$$name || exit; \
	done

$(FUZZ_DIR)/tools/library.o: FUZZ_COMPILE += -include assert.h -DFVDEG_ASSERT=assert
$(FUZZ_DIR)/tools/%.o: tools/%.c fvdeg.h $(wildcard tools/*.h)
	@mkdir -p $(@D)
	$(FUZZ_COMPILE) -fsanitize=fuzzer-no-link -c $< -o $@

$(FUZZ_DIR)/mesh $(FUZZ_DIR)/case $(FUZZ_DIR)/formula: $(FUZZ_DIR)/%: tests/fuzz/%.c $(FUZZ_TOOLS)
	$(FUZZ_COMPILE) -fsanitize=fuzzer $^ -lm -o $@
