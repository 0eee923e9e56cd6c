// Draws the sweeps that barenblatt and unstructured have saved as one work-precision plot, in SVG.
#include "race.h"

enum { WIDTH = 240, HEIGHT = 210, LEFT = 62, TOP = 62, PITCH = 292, ENTRANTS = 3, PANELS = 3 };
static const char *const names[ENTRANTS] = {"fvdeg", "CVODE at its best", "CVODE with KLU"};
static const char *const colours[ENTRANTS] = {"#0b62c4", "#d9600f", "#8a8f98"};

// Times and errors are held as decimal logarithms.
typedef struct {
    char title[100];
    double target, lo[2], hi[2];
    int count;
    struct {
        int entrant;
        double at[2]; // time, error
    } runs[ENTRANTS * RACE_RUNS];
} panel;

// Reads the runs whose error is within 100 times the target, and fits the axes to them.
static int load(panel *p, const char *path) {
    FILE *file = fopen(path, "r");
    double ms, error;
    int entrant;
    if (!file) return 0;
    *p = (panel){.lo = {INFINITY, INFINITY}, .hi = {-INFINITY, -INFINITY}};
    bench_require(fscanf(file, "%99[^\n] %lf", p->title, &p->target) == 2, path);
    p->target = log10(p->target);
    while (p->count < RACE_COUNT(p->runs) && fscanf(file, "%d %lf %lf", &entrant, &ms, &error) == 3) {
        const double at[2] = {log10(ms), log10(error)};
        if (!(at[1] < p->target + 2)) continue;
        p->runs[p->count].entrant = entrant;
        memcpy(p->runs[p->count++].at, at, sizeof at);
        for (int d = 0; d < 2; d++) p->lo[d] = fmin(p->lo[d], at[d] - 0.15), p->hi[d] = fmax(p->hi[d], at[d] + 0.15);
    }
    fclose(file);
    return p->count > 0;
}

static double across(const panel *p, double time) { return WIDTH * (time - p->lo[0]) / (p->hi[0] - p->lo[0]); }
static double down(const panel *p, double error) { return HEIGHT * (p->hi[1] - error) / (p->hi[1] - p->lo[1]); }

static void draw_axes(FILE *svg, const panel *p) {
    static const double marks[] = {1, 2, 5};
    const int kinds = p->hi[0] - p->lo[0] > 1.8 ? 1 : RACE_COUNT(marks); // a wide axis has room for decades only
    for (int decade = (int)floor(p->lo[0]); decade < p->hi[0]; decade++) {
        for (int k = 0; k < kinds; k++) {
            const double ms = marks[k] * pow(10, decade), x = across(p, log10(ms));
            if (x < 0 || x > WIDTH) continue;
            fprintf(svg, "<path d='M%.1f 0V%d' stroke='#e6e8eb'/><text x='%.1f' y='%d'>%g</text>\n", x, HEIGHT, x,
                    HEIGHT + 16, ms);
        }
    }
    for (int decade = (int)floor(p->lo[1]); decade < p->hi[1]; decade++) {
        for (int digit = 1; digit <= 3; digit += 2) {
            const double y = down(p, decade + log10(digit));
            if (y < 0 || y > HEIGHT) continue;
            fprintf(svg, "<path d='M0 %.1fH%d' stroke='#e6e8eb'/>", y, WIDTH);
            fprintf(svg, "<text x='-6' y='%.1f' text-anchor='end'>%de%d</text>\n", y + 4, digit, decade);
        }
    }
    fprintf(svg, "<rect width='%d' height='%d' fill='none' stroke='#b8bdc4'/>\n", WIDTH, HEIGHT);
    fprintf(svg, "<path d='M0 %.1fH%d' stroke='#30343a' stroke-dasharray='4 4'/>\n", down(p, p->target), WIDTH);
    fprintf(svg, "<text x='%d' y='-10' font-weight='bold'>%s</text>\n", WIDTH / 2, p->title);
    fprintf(svg, "<text x='%d' y='%d'>time, ms</text>\n", WIDTH / 2, HEIGHT + 34);
}

// Every run is a dot. The line joins those that no faster run of the entrant betters.
static void draw_entrant(FILE *svg, const panel *p, int entrant) {
    fprintf(svg, "<polyline fill='none' stroke='%s' stroke-width='2' points='", colours[entrant]);
    for (double error = INFINITY;;) {
        const double *next = NULL;
        for (int i = 0; i < p->count; i++) {
            const double *at = p->runs[i].at;
            if (p->runs[i].entrant == entrant && at[1] < error && (!next || at[0] < next[0])) next = at;
        }
        if (!next) break;
        fprintf(svg, "%.1f,%.1f ", across(p, next[0]), down(p, next[1]));
        error = next[1];
    }
    fprintf(svg, "'/>\n<g fill='%s'>", colours[entrant]);
    for (int i = 0; i < p->count; i++)
        if (p->runs[i].entrant == entrant)
            fprintf(svg, "<circle cx='%.1f' cy='%.1f' r='2.8'/>", across(p, p->runs[i].at[0]),
                    down(p, p->runs[i].at[1]));
    fputs("</g>\n", svg);
}

static void draw_legend(FILE *svg) {
    for (int e = 0, x = LEFT; e <= ENTRANTS; e++) {
        const char *name = e < ENTRANTS ? names[e] : "error to meet";
        fprintf(svg, "<path d='M%d 20h24' stroke='%s' %s/><text x='%d' y='24' text-anchor='start'>%s</text>\n", x,
                e < ENTRANTS ? colours[e] : "#30343a", e < ENTRANTS ? "stroke-width='3'" : "stroke-dasharray='4 4'",
                x + 30, name);
        x += 56 + 7 * (int)strlen(name);
    }
    fprintf(svg, "<text transform='translate(16 %d) rotate(-90)'>L1 error</text>\n", TOP + HEIGHT / 2);
}

int main(void) {
    static const char *const sweeps[PANELS] = {"build/bench/1d.runs", "build/bench/2d.runs",
                                               "build/bench/unstructured.runs"};
    const char *path = "build/bench/work-precision.svg";
    FILE *svg = fopen(path, "w");
    panel p;
    bench_require(svg != NULL, "cannot write to build/bench/");
    fprintf(svg,
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' font-family='sans-serif' font-size='12' "
            "text-anchor='middle' fill='#30343a'>\n<title>Error against time: fvdeg and CVODE</title>\n"
            "<rect width='100%%' height='100%%' fill='#fff'/>\n",
            PANELS * PITCH + 26, TOP + HEIGHT + 46);
    draw_legend(svg);
    for (int k = 0; k < PANELS; k++) {
        if (!load(&p, sweeps[k])) {
            printf("The plot lacks a panel, since %s has not been written.\n", sweeps[k]);
            continue;
        }
        fprintf(svg, "<g transform='translate(%d %d)'>\n", LEFT + k * PITCH, TOP);
        draw_axes(svg, &p);
        for (int e = ENTRANTS - 1; e >= 0; e--) draw_entrant(svg, &p, e);
        fputs("</g>\n", svg);
    }
    fputs("</svg>\n", svg);
    bench_require(!fclose(svg), "cannot write to build/bench/");
    printf("The work-precision plot is %s.\n", path);
    return 0;
}
