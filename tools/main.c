// The command line: finds the command, its file and its overrides, and sets the exit status.
#include "commands.h"
#include "fvdeg.h"
#include "system.h"
#include "text.h"

#include <errno.h>
#include <string.h>

enum { EXIT_FAILED = 1, EXIT_MISUSED = 2 };

static const char usage[] = "usage: fvdeg run CASE.ini [section.key=value ...]       solve; print a summary\n"
                            "       fvdeg converge CASE.ini [section.key=value ...]  refine; print errors and orders\n"
                            "       fvdeg mesh FILE                                  describe a mesh and its quality\n"
                            "       fvdeg --help | --keys | --version\n";

static const char help[] = "\nSolves  d/dt storage(u) + div(velocity f(u) - tensor grad phi(u)) + reaction = source.\n"
                           "\nA whole case file:\n"
                           "    [mesh]\n"
                           "    box = -1 1            # lo hi per dimension; or: file = dam.msh\n"
                           "    cells = 200\n"
                           "    [equation]            # [material NAME] overrides these in one region\n"
                           "    phi = u^2\n"
                           "    initial = abs(x) < 0.2\n"
                           "    [boundary xmin]       # others are closed\n"
                           "    dirichlet = 0         # or: inflow = FORMULA, or: outflow = true\n"
                           "    [time]                # without this section: the steady state\n"
                           "    end = 0.1\n"
                           "\nOverrides change the case for one run:  mesh.cells=400  boundary.xmin.dirichlet=1\n"
                           "\nOptions of run, each short for an override of [output]:\n"
                           "    --plot            a picture in the terminal\n"
                           "    --svg FILE        a figure\n"
                           "    --html FILE       a report with a time slider, the mass balance and the audit\n"
                           "    --csv FILE        the final values (- for standard output)\n"
                           "    --vtu FILE        the same for ParaView\n"
                           "    --pvd FILE        a series in time for ParaView\n"
                           "    --history FILE    mass, inflows and probes over time, as CSV\n"
                           "    --audit           check every step against the maximum principle\n"
                           "    -o FILE           any of these files, by its ending\n"
                           "Option of converge:\n"
                           "    --levels N        how many meshes (4)\n"
                           "\nThe exit status is 0 on success, 1 on a failure, 2 on misuse and 130 on an interrupt.\n"
                           "The manual is tools/README.md in the source.\n";

static const char commands[] = "run|solve converge|convergence mesh";
static const char options[] = "plot audit svg html csv vtu pvd history levels o|output";

typedef struct {
    char **arguments; // ends with null
    int status;       // if it fails now
} call;

static void print_keys(void) {
    for (int kind = 0; kind < SECTION_KINDS; kind++) {
        const char *keys = keys_of((section_kind)kind), *key;
        int column = 0;
        printf("[%s%s]\n   ", name_at(section_names, kind), kind < SECTION_MATERIAL ? "" : " NAME");
        for (int i = 0; (key = name_at(keys, i)); i++) {
            if (column > 64) printf("\n   "), column = 0;
            column += printf(" %s", key);
        }
        printf("%s\n", *keys ? "" : " names of your own");
    }
}

// Answers a request for help wherever it stands; returns 0 if there is none.
static int answer(char **arguments) {
    for (char **a = arguments; *a; a++) {
        int asked = **a == '-' || a == arguments ? name_index("help|h|? version|v keys", *a) : -1;
        if (asked == 0) printf("%s%s", usage, help);
        if (asked == 1) printf("fvdeg %d.%d.%d\n", FVDEG_VERSION_MAJOR, FVDEG_VERSION_MINOR, FVDEG_VERSION_PATCH);
        if (asked == 2) print_keys();
        if (asked >= 0) return 1;
    }
    return 0;
}

// The override that an option stands for. Moves on over its value.
static const char *expand_option(char ***at, const char *command) {
    const char *text = **at, *mark = strchr(text, '=');
    const char *name = text_copy(text, strcspn(text, "=")), *value = mark ? mark + 1 : NULL;
    if (strchr(name, '.') && mark) return text + strspn(text, "-");
    int option = name_index(options, name);
    if (option < 0) fail("unknown option %.40s; did you mean --%s?", name, name_nearest(options, name + 1));
    if (!value) value = option < 2 ? "true" : *++*at;
    if (!value) fail("%s needs a value", name);
    name = name_at(options, option);
    int is_levels = !strcmp(name, "levels");
    if (strcmp(command, is_levels ? "converge" : "run") != 0) fail("%.40s is not an option of %s", text, command);
    if (!strcmp(name, "o")) {
        const char *dot = strrchr(value, '.');
        int kind = dot ? name_index("svg html|htm csv vtu pvd", dot + 1) : -1;
        if (kind < 0) fail("-o needs a file that ends in .svg, .html, .csv, .vtu or .pvd");
        name = name_at(options, kind + 2);
    }
    return format("%s.%s=%s", is_levels ? "converge" : "output", name, value);
}

static void obey(void *data) {
    static void (*const actions[])(const char *, const words *) = {command_run, command_converge, command_mesh};
    call *c = data;
    const char *name = c->arguments[0], *path = NULL;
    words overrides = {NULL, 0};
    if (answer(c->arguments)) return;
    if (!name) fail("a command is missing");
    int command = name_index(commands, name);
    if (command < 0 && strchr(name, '.')) fail("a command is missing; try: fvdeg run %s", name);
    if (command < 0) fail("unknown command \"%.40s\"; did you mean %s?", name, name_nearest(commands, name));
    for (char **a = c->arguments + 1; *a; a++) {
        const char *item = **a == '-' ? expand_option(&a, name_at(commands, command)) : *a;
        int is_file = item == *a && (!strchr(item, '=') || text_ends_with(item, ".ini"));
        if (is_file && !path) path = item;
        else if (strchr(item, '=')) *APPEND(overrides.at, overrides.count) = item;
        else fail("expected section.key=value, not \"%.60s\"; put quotes around spaces", item);
    }
    if (!path) fail("%s needs a file", name);
    c->status = EXIT_FAILED;
    actions[command](path, &overrides);
}

int main(int argc, char **argv) {
    call c = {argv + (argc > 0), EXIT_MISUSED};
    message why;
    catch_interrupts();
    int failed = guarded(obey, &c, &why);
    if (failed) notify("%s", why.text);
    if (failed && c.status == EXIT_MISUSED) fputs(usage, stderr);
    if (failed) return was_interrupted() ? EXIT_INTERRUPTED : c.status;
    if (!fflush(stdout) && !ferror(stdout)) return 0;
    notify("cannot write to standard output: %s", strerror(errno));
    return EXIT_FAILED;
}
