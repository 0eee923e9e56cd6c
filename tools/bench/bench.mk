# make bench      every benchmark, as Markdown; ONLY=NAME runs one, and ARGS=quick passes an argument
# make hypre      the example that plugs in hypre's BoomerAMG
# Debian's packages: libsuitesparse-dev, libopenblas-dev, libsundials-dev; for hypre, libhypre-dev.

BENCHMARKS = linear mesh euler fluxes barenblatt unstructured scaling two_phase plot
ONLY ?= $(BENCHMARKS)
BENCH_COMPILE = $(CC) $(WARNINGS) $(filter -W%,$(CFLAGS)) -O2 -I. -isystem /usr/include/suitesparse
BENCH_HEADERS = fvdeg.h $(wildcard tools/bench/*.h tests/*.h)
BENCH_RUN = env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 \
    MALLOC_MMAP_MAX_=0 MALLOC_TRIM_THRESHOLD_=8000000000
BENCH_PEER = $(patsubst %,build/bench/%.o,peer peer_race peer_vectors)

BENCH_LIBS_linear = -lumfpack -lklu -lopenblas
BENCH_LIBS_euler = -lopenblas
BENCH_LIBS_barenblatt = -lsundials_cvode -lsundials_sunlinsolklu
BENCH_LIBS_unstructured = $(BENCH_LIBS_barenblatt)

.PHONY: bench bench-programs hypre

bench-programs: $(BENCHMARKS:%=build/bench/%) build/bench/boomeramg

bench: $(ONLY:%=build/bench/%)
	@for name in $(ONLY); do printf '\n## %s\n\n' $$name; $(BENCH_RUN) build/bench/$$name $(ARGS) || exit 1; done

build/bench/library.o: tools/library.c fvdeg.h
	@mkdir -p $(@D)
	$(BENCH_COMPILE) -c $< -o $@

build/bench/%.o: tools/bench/%.c $(BENCH_HEADERS)
	@mkdir -p $(@D)
	$(BENCH_COMPILE) -DFVDEG__IMPLEMENTED -c $< -o $@

build/bench/peer_vectors.o: BENCH_COMPILE += -O3
build/bench/barenblatt build/bench/unstructured: $(BENCH_PEER)

$(BENCHMARKS:%=build/bench/%): build/bench/%: build/bench/%.o build/bench/library.o
	$(CC) $^ $(BENCH_LIBS_$*) -lm -o $@

MPICC ?= mpicc
HYPRE_FLAGS ?= -isystem /usr/include/hypre

build/bench/boomeramg: examples/hypre/boomeramg.c build/bench/library.o
	$(MPICC) $(WARNINGS) -O2 -I. $(HYPRE_FLAGS) -DFVDEG__IMPLEMENTED $^ -lHYPRE -lm -o $@

# Open MPI as one process: no helper daemon, and no transport but to itself.
hypre: build/bench/boomeramg
	OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self OMPI_MCA_osc=sm \
	    HWLOC_COMPONENTS=-gl $(BENCH_RUN) $<
