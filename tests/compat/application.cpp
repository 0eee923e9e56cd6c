// Written against 1.0.0. Do not edit: every 1.x must build and pass it as it stands.
// A C++11 application runs two solvers on one mesh, in turn and then on two threads. It links to the library as C.
#include "fvdeg.h"

#include <cmath>
#include <cstdio>
#include <memory>
#include <new>
#include <string>
#include <thread>
#include <vector>

namespace {

const double pi = 3.14159265358979323846;

struct Free {
    void operator()(fvdeg_mesh *mesh) const { fvdeg_mesh_free(mesh); }
    void operator()(fvdeg_solver *solver) const { fvdeg_free(solver); }
};
using Mesh = std::unique_ptr<fvdeg_mesh, Free>;
using Solver = std::unique_ptr<fvdeg_solver, Free>;

// Counts its blocks, and refuses all after the first `allowed`.
struct Heap {
    fvdeg_memory memory = {};
    long allowed, taken = 0, live = 0;

    explicit Heap(long most = 1000000) : allowed(most) {
        memory.user = this;
        memory.allocate = [](size_t bytes, void *user) -> void * {
            Heap &heap = *static_cast<Heap *>(user);
            void *block = heap.taken < heap.allowed ? ::operator new(bytes, std::nothrow) : nullptr;
            if (block) heap.taken++, heap.live++;
            return block;
        };
        memory.release = [](void *block, void *user) {
            if (block) static_cast<Heap *>(user)->live--;
            ::operator delete(block);
        };
    }
    Heap(const Heap &) = delete;
    Heap &operator=(const Heap &) = delete;
};

struct Outcome {
    fvdeg_error error = {};
    std::vector<double> values;
    fvdeg_balance balance = {};
    fvdeg_integrals first = {}; // of species 0
    double distance = 0;        // of species 0 from the exact solution
    long taken_while_stepping = 0, leaked = 0;
};

struct Job {
    fvdeg_problem problem = {};
    fvdeg_field exact = {};
    double end = 0;

    void solve(Heap &heap, Outcome &out) const {
        fvdeg_problem own = problem;
        own.memory = &heap.memory;
        Solver solver(fvdeg_create(&own, &out.error));
        if (!solver) return;
        long taken = heap.taken;
        out.error.status = fvdeg_advance(solver.get(), end, &out.error);
        out.taken_while_stepping = heap.taken - taken;
        fvdeg_info info = fvdeg_describe(solver.get());
        const double *values = fvdeg_values(solver.get());
        out.values.assign(values, values + info.nodes * info.species);
        out.balance = fvdeg_mass_balance(solver.get(), 0);
        out.first = fvdeg_integrate(solver.get(), 0, 0);
        out.distance = fvdeg_distance(solver.get(), &exact, 0).l1;
    }

    Outcome run(long blocks = 1000000) const {
        Heap heap(blocks);
        Outcome out;
        solve(heap, out);
        out.leaked = heap.live;
        return out;
    }
};

// Barenblatt's solution of u_t = div grad u^2 in the plane.
double barenblatt(const double *x, double t, void *) {
    return std::fmax(0, 0.1 - (x[0] * x[0] + x[1] * x[1]) / (16 * std::sqrt(t))) / std::sqrt(t);
}

Job spreading(const fvdeg_mesh *mesh) {
    Job job;
    job.problem.mesh = mesh;
    job.problem.material.phi = fvdeg_power(2);
    job.problem.initial.fn = job.exact.fn = barenblatt;
    job.problem.time.start = 0.02;
    job.end = 0.1;
    return job;
}

// A parent decays at the rate 2 into a daughter, and both diffuse.
double parent(const double *x, double t, void *) {
    return std::exp(-2 * t) * (1 + std::exp(-0.1 * pi * pi * t) * std::cos(pi * x[0]));
}

struct Decay : Job {
    fvdeg_unknown unknowns[2] = {};
    fvdeg_species species = {};

    explicit Decay(const fvdeg_mesh *mesh) {
        unknowns[0].initial.fn = exact.fn = parent;
        species.count = 2;
        species.unknowns = unknowns;
        species.flux = [](const double *a, const double *b, const fvdeg_place *at, double *out) {
            for (int i = 0; i < 2; i++) out[i] = 0.1 * (a[i] - b[i]) / at->h;
        };
        species.reaction = [](const double *u, const fvdeg_place *, double *out) {
            out[0] = 2 * u[0];
            out[1] = -2 * u[0];
        };
        problem.mesh = mesh;
        problem.model = fvdeg_species_model(&species);
        end = 0.5;
    }
};

int failures;

#define EXPECT(c) expect(c, #c, __LINE__)

bool expect(bool holds, const char *what, int line) {
    if (!holds) std::printf("application.cpp:%d: not so: %s\n", line, what), failures++;
    return holds;
}

bool succeeded(const Outcome &out) {
    if (!EXPECT(out.error.status == FVDEG_OK)) return std::puts(out.error.text), false;
    EXPECT(out.taken_while_stepping == 0);
    EXPECT(out.leaked == 0);
    EXPECT(std::fabs(out.balance.error) < 1e-9);
    return true;
}

bool refused(const Outcome &out, fvdeg_status status) {
    return out.error.status == status && !std::string(out.error.text).empty() && out.leaked == 0;
}

void check_runs(const fvdeg_mesh *mesh) {
    const Job front = spreading(mesh);
    const Decay decay(mesh);

    // The threads go first, to meet the mesh as it was made.
    Outcome front_beside, decay_beside;
    std::thread one([&] { front_beside = front.run(); }), two([&] { decay_beside = decay.run(); });
    one.join(), two.join();
    const Outcome front_alone = front.run(), decay_alone = decay.run();
    if (!(succeeded(front_beside) && succeeded(decay_beside) && succeeded(front_alone) && succeeded(decay_alone)))
        return;
    EXPECT(front_beside.values == front_alone.values);
    EXPECT(decay_beside.values == decay_alone.values);

    EXPECT(front_alone.distance < 0.03 * front_alone.balance.mass);
    EXPECT(front_alone.first.min > -1e-10);
    EXPECT(std::fabs(front_alone.balance.mass / front_alone.balance.initial - 1) < 1e-9);
    EXPECT(decay_alone.distance < 0.01 * decay_alone.balance.mass);
    EXPECT(std::fabs(decay_alone.balance.mass - std::exp(-1.0)) < 0.005);
}

void check_errors(const fvdeg_mesh *mesh) {
    EXPECT(refused(spreading(nullptr).run(), FVDEG_BAD_INPUT));
    EXPECT(refused(spreading(mesh).run(0), FVDEG_NO_MEMORY));

    Job misspelt = spreading(mesh);
    fvdeg_boundary side = {};
    side.name = "no such side";
    side.condition = FVDEG_DIRICHLET;
    misspelt.problem.boundaries = &side;
    misspelt.problem.boundary_count = 1;
    EXPECT(refused(misspelt.run(), FVDEG_BAD_INPUT));

    // A source that stops giving numbers fails the run, which keeps its last good state.
    Job broken = spreading(mesh);
    broken.problem.material.source.fn = [](const double *, double t, void *) -> double { return t < 0.03 ? 0 : NAN; };
    const Outcome out = broken.run();
    EXPECT(refused(out, FVDEG_BAD_LAW));
    EXPECT(out.balance.initial > 0 && std::fabs(out.balance.mass / out.balance.initial - 1) < 1e-9);
}

} // namespace

int main() {
    Heap heap;
    fvdeg_box box = {};
    box.hi[0] = box.hi[1] = 1;
    box.cells[0] = box.cells[1] = 16;
    box.memory = &heap.memory;
    fvdeg_error error = {};
    Mesh mesh(fvdeg_mesh_box(&box, &error));
    if (!mesh) return std::puts(error.text), 1;

    check_runs(mesh.get());
    check_errors(mesh.get());
    mesh.reset();
    EXPECT(heap.taken > 0 && heap.live == 0 && heap.memory.used == 0);
    return failures != 0;
}
