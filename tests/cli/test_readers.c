// Text, case files and CSV files, as people save them.
#include "../../tools/csv.h"
#include "../../tools/markup.h"
#include "../../tools/text.h"
#include "../../tools/value.h"
#include "guarded.h"

#define DECODE(bytes) text_decode(bytes, sizeof(bytes) - 1, "f")
#define SAME(a, b) CHECK(!strcmp(a, b))

static void decode_job(void *text) { text_decode(text, strlen(text), "f"); }

static void encodings_become_utf8(void) {
    const char *clean = "a\n\xC3\xA4\n";
    SAME(DECODE("\xEF\xBB\xBF"
                "a\r\n\xC3\xA4\r"),
         clean);
    SAME(DECODE("\xFF\xFE"
                "a\0\r\0\n\0\xE4\0\n\0"),
         clean);
    SAME(DECODE("\xFE\xFF\0a\0\n\0\xE4\0\n"), clean);
    SAME(DECODE("a\0\n\0\xE4\0\n\0"), clean);
    SAME(DECODE("\xFF\xFE\0\0a\0\0\0\n\0\0\0\xE4\0\0\0\n\0\0\0"), clean);
    SAME(DECODE("a\n\xE4\n\x1A"), clean);
    SAME(DECODE("\xFF\xFE\x3D\xD8\x00\xDE"), "\xF0\x9F\x98\x80");
    SAME(DECODE("\xE2\x88\x92"
                "1\xC2\xA0\x93x\x94"),
         "-1 \"x\"");
    REFUSES(decode_job, "\nPK\3\4", "f:2: this is not a text file");
}

static ini *parse(const char *text) { return ini_parse(format("%s", text), "f"); }
static void parse_job(void *text) { parse(text); }

static const char *get(const ini *file, section_kind kind, const char *key) {
    return value_text(ini_get(file, kind, key), "(none)");
}

static void case_files_may_be_untidy(void) {
    ini *file = parse("My first case\n; remark\n [ MESH ] # here\n  Cells : 10 ; ten\n  box=0 1;\n"
                      "[Equation]\nK = \"2*u\" // slope\nsource = 1 +\n   2\n   + 3\nu0 = 4 \\\n+ 5\n"
                      "[output]\ntitle = \"a # b\"\nprobe = 0 0 ; 1 1\n[time]\nMax-Step = 1\n");
    SAME(get(file, SECTION_MESH, "cells"), "10");
    SAME(get(file, SECTION_MESH, "box"), "0 1");
    SAME(get(file, SECTION_EQUATION, "diffusivity"), "2*u");
    SAME(get(file, SECTION_EQUATION, "source"), "1 + 2 + 3");
    SAME(get(file, SECTION_EQUATION, "initial"), "4  + 5");
    SAME(get(file, SECTION_OUTPUT, "title"), "a # b");
    CHECK(value_numbers(ini_get(file, SECTION_OUTPUT, "probe")).count == 4);
    SAME(ini_get(file, SECTION_TIME, "max_step")->place, "f:17: max_step");
}

static void faults_in_case_files_are_placed(void) {
    REFUSES(parse_job, "[mesh]\n\ncels = 1", "f:3: unknown key \"cels\" in [mesh]; did you mean cells?");
    REFUSES(parse_job, "[equation]\ndifusivity = 1", "did you mean diffusivity?");
    REFUSES(parse_job, "[equation]\nflux = upwind", "belongs in [scheme]");
    REFUSES(parse_job, "[boundry xmin]", "did you mean [boundary]?");
    REFUSES(parse_job, "[time]\ndt = 1\nstep = 2", "f:3: step is given twice; see f:2");
    REFUSES(parse_job, "[equation]\nphi = u\nk = 1", "together with phi");
    REFUSES(parse_job, "[mesh]\ncells 10", "f:2: expected key = value");
    REFUSES(parse_job, "[mesh]\ncells =\nbox = 0 1", "f:2: cells has no value");
    REFUSES(parse_job, "[mesh", "ends with ]");
}

static void overrides_replace_keys_and_their_rivals(void) {
    static const char *const spellings[] = {"boundary.xmin.dirichlet=1", "boundary xmin.dirichlet = 1",
                                            "Boundary_XMIN.value=1", "[boundary xmin].dirichlet=1"};
    for (int i = 0; i < COUNT(spellings); i++) {
        ini *file = parse("[boundary xmin]\ninflow = 2\nmax = 0");
        ini_override(file, spellings[i]);
        CHECK(file->count == 1 && file->sections->count == 1);
        SAME(get(file, SECTION_BOUNDARY, "dirichlet"), "1");
    }
    ini *file = parse("[parameters]\nn = 1\n[time]\nstep = 1\nend = 2");
    ini_override(file, "n=2"), ini_override(file, "time.step="), ini_override(file, "cells=5");
    SAME(get(file, SECTION_PARAMETERS, "n"), "2");
    SAME(get(file, SECTION_TIME, "step"), "(none)");
    SAME(get(file, SECTION_MESH, "cells"), "5");
}

static const entry *box(const char *value) {
    return ini_get(parse(format("[mesh]\nbox = %s", value)), SECTION_MESH, "box");
}

static void list_job(void *value) { value_numbers(box(value)); }

static void lists_split_where_no_operator_joins(void) {
    static const char *const lists[] = {"-1 1 -2 2",         "-1,1,-2,2",           "(-1, 1), (-2, 2)", "[-1 1; -2 2]",
                                        "-1 3 - 2 -2 2 * 1", "-1 max(0, 1) -2 (2)", "-1 sqrt (1) -2 +2"};
    for (int i = 0; i < COUNT(lists); i++) {
        numbers n = value_numbers(box(lists[i]));
        CHECK(n.count == 4 && n.at[0] == -1 && n.at[1] == 1 && n.at[2] == -2 && n.at[3] == 2);
    }
    CHECK(value_list(box("(x -1)")).count == 1 && value_list(box("(y -x, 1)")).count == 3);
    REFUSES(list_job, "0,0 1,5", "decimal");
    REFUSES(list_job, "0 x", "must be a constant, but uses x");
}

static const double *table(const char *text, const char *column, int *count) {
    csv_request want = {2, {NULL, column}, {"time"}, 0, 0};
    if (strstr(text, "2023") || strstr(text, "2024-") || strstr(text, "/")) want.time_unit = 3600;
    return csv_parse(format("%s", text), "f", &want, count);
}

static void table_job(void *text) { table(text, NULL, &(int){0}); }

static void tables_may_be_untidy(void) {
    static const char *const texts[] = {"0,1.5\n24,-2000\n",
                                        "Rain, 2024\n\ntime,rain\nh,mm\n# note\n0 , 1.5,\n,,\n24,-2e3 # last",
                                        "time;rain\n0;1,5\n24;-2.000,0\n",
                                        "sep=|\n\"0\"|\"1.5\"\n24|-2D3\n",
                                        "time\train\n0\t1,5\n24\t-2 000\n",
                                        "  0   1,5\n 24  -2000\n",
                                        "\"rain \"\"mm\"\"\",Time (h)\n\"-2,000.0\",24\n1.5,0\n",
                                        "site,date,rain\nA,2024-02-28 23:00,1.5\nA,2024-03-01T00:00:00+01:00,-2000\n",
                                        "28.02.2023;1,5\n01.03.2023;-2000\n"};
    for (int i = 0; i < COUNT(texts); i++) {
        int count;
        const double *v = table(texts[i], NULL, &count);
        if (!CHECK(count == 2 && v[0] == 0 && v[1] == 1.5 && v[2] == 24 && v[3] == -2000))
            printf("    in %s\n", texts[i]);
    }
    NEAR(table("t,a,b\n0,1,2", "B", &(int){0})[1], 2, 0);
    NEAR(table("t,a,b\n0,1,2", "3", &(int){0})[1], 2, 0);
}

static void doubtful_tables_are_refused(void) {
    REFUSES(table_job, "0,1,5\n1,2,5", "more than 2 columns of numbers");
    REFUSES(table_job, "0,1\n1,2,5", "f:2: this row has more numbers");
    REFUSES(table_job, "0\t1,234\n1\t2,500", "decimal = comma");
    REFUSES(table_job, "0;1,5\n1;2.5", "f:2: column 2: \"2.5\" does not have the decimal mark");
    REFUSES(table_job, "t,r\n0,\n1,2", "f:2: column 2: \"\" is empty");
    REFUSES(table_job, "t,r\n0,1\n1,NA", "f:3: column 2: \"NA\" is not a number");
    REFUSES(table_job, "t,r\nNA,1\n1,2", "f:2: column 1: \"NA\" is not a number");
    REFUSES(table_job, "t,r\n0,1\n#NUM!,2", "f:3: column 1");
    REFUSES(table_job, "0,1\n2,1\n1,1", "f:3: the rows are out of order");
    REFUSES(table_job, "01/02/2024,1", "day or the month first");
    REFUSES(table_job, "2023-02-29,1", "is not a date");
    REFUSES(table_job, "time,rain\n", "no row has two numbers");
}

static void names_stay_text(void) {
    SAME(as_markup("<a b='&\">\xC3\xA4\xFF"), "&#60;a b=&#39;&#38;&#34;&#62;&#228;&#65533;");
    SAME(as_key("=a,\"b\"\n\xC3\xA4"), "_a__b__\xC3\xA4");
}

int main(int argc, char **argv) {
    RUN_GUARDED(encodings_become_utf8);
    RUN_GUARDED(case_files_may_be_untidy);
    RUN_GUARDED(faults_in_case_files_are_placed);
    RUN_GUARDED(overrides_replace_keys_and_their_rivals);
    RUN_GUARDED(lists_split_where_no_operator_joins);
    RUN_GUARDED(tables_may_be_untidy);
    RUN_GUARDED(doubtful_tables_are_refused);
    RUN_GUARDED(names_stay_text);
    return check_report();
}
