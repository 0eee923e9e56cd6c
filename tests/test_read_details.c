// The readers on files made here: corners of the formats, numbers, and the sentences for faults.
#include "meshes.h"

#define V2 "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define V4 "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n"
#define NODES(text) "$Nodes\n" text "\n$EndNodes\n"
#define ELEMENTS(text) "$Elements\n" text "\n$EndElements\n"
#define THREE_NODES NODES("3\n1 0 0 0\n2 1 0 0\n3 0 1 0")
#define TRIANGLE ELEMENTS("1\n1 2 0 1 2 3")
#define THREE_VERTICES "vertices\n3\n0 0\n1 0\n0 1\n"

static fvdeg_file text_file(const char *name, const char *text) { return (fvdeg_file){name, text, strlen(text)}; }

static fvdeg_mesh *parse(const char *text, fvdeg_memory *memory, fvdeg_error *err) {
    fvdeg_file file = text_file("a", text);
    return fvdeg_mesh_parse(&file, 1, memory, err);
}

static void unusual_files_give_the_one_triangle(void) {
    static const char *const texts[] = {
        "$Comments\n$Nodes\n$EndComments\n" V2 "stray words\n" THREE_NODES "$X\n1 $\n$EndX\n" TRIANGLE,
        V2 TRIANGLE THREE_NODES,
        V2 NODES("1\n3 0 1 0") NODES("2\n1 0 0 0\n2 1 0 0") TRIANGLE ELEMENTS("0"),
        V2 NODES("3\n9000000000 0 0 5\n7 1 0 5\n0 0 1 5") ELEMENTS("1\n1 2 0 0 7 9000000000"),
        V2 NODES("3\n1 0 2 0\n2 1 2 0\n3 0 2 1") TRIANGLE,
        V2 NODES("3\n1 0 0 1e-17\n2 1 0 0\n3 0 1 0") TRIANGLE,
        V2 NODES("4\n4 5 5 5\n1 0 0 0\n2 1 0 0\n3 0 1 0") ELEMENTS("2\n1 1 1 7 3 4\n2 2 0 1 2 3"),
        V4 NODES("1 3 1 3\n2 1 0 3\n3 1 2\n0 1 0\n0 0 0\n1 0 0") ELEMENTS("1 1 1 1\n2 1 2 1\n1 1 2 3"),
        "# a comment\n" THREE_VERTICES "all edges\n1\n1 2 1 0\nTRIANGLES\n1\n1 2\n3"};
    for (int i = 0; i < COUNT(texts); i++) {
        fvdeg_mesh *mesh = parse(texts[i], NULL, NULL);
        CHECK(has_counts(mesh, 3, 1, 3, 0.5) && !fvdeg_mesh_describe(mesh).groups);
        fvdeg_mesh_free(mesh);
    }
}

static void faults_are_named_with_their_line(void) {
    static const struct {
        const char *text, *words;
    } cases[] = {{"", "a, line 1: expected a mesh from Gmsh or FVCA5"},
                 {"solid cube\n", "found \"solid\""},
                 {"$NOD\n", "format 1 is not supported"},
                 {"$MeshFormat\n4 0 8\n$EndMeshFormat\n", "line 2: Gmsh format 4 is not supported"},
                 {"$MeshFormat\n4.1 2 8\n$EndMeshFormat\n", "file type"},
                 {"$MeshFormat\n4.1 1 2\n$EndMeshFormat\n", "data size is 2"},
                 {"$MeshFormat\n4.1 1 8\nabcd\n$EndMeshFormat\n", "binary 1"},
                 {V2 "$Nodes\n3\n", "line 4: this section has no $End"},
                 {V2 THREE_NODES, "no cells"},
                 {V2 NODES("2\n1 0 0 0\n2 0,5 0 0"), "line 7: expected a number, found \"0,5\""},
                 {V2 NODES("1\n1 nan 0 0"), "found \"nan\""},
                 {V2 NODES("1\n1 1e+ 0 0"), "found \"1e+\""},
                 {V2 NODES("1\n1 1e999 0 0"), "not finite"},
                 {V2 NODES("1\n1.5 0 0 0"), "expected a whole number"},
                 {V2 NODES("2\n1 0 0 0\n1 1 0 0"), "node 1 is listed twice"},
                 {V2 NODES("1\n1 0 0 0\n2 1 0 0"), "line 7: expected the end of the section"},
                 {V2 THREE_NODES ELEMENTS("1\n1 2 0 1 2 -4"), "line 12: node -4 is not listed"},
                 {V2 THREE_NODES ELEMENTS("1\n1 2 0 1 2"), "the data end"},
                 {V2 THREE_NODES ELEMENTS("1\n1 34 0 1 2 3"), "element type 34"},
                 {V4 NODES("1 1 1 2\n2 1 0 2\n1 2\n0 0 0\n1 0 0"), "more nodes than"},
                 {THREE_VERTICES "1 1\n", "line 6: expected a section's title"},
                 {THREE_VERTICES "cells\n1\n33 1 2 3", "corners is outside 3 to 32"},
                 {THREE_VERTICES "triangles\n1\n1 2 3\nquadr", "cut short"}};
    fvdeg_error err;
    for (int i = 0; i < COUNT(cases); i++)
        CHECK(!parse(cases[i].text, NULL, &err) && FAILED(err, FVDEG_BAD_FILE, cases[i].words));
    CHECK(!parse(V2 NODES("3\n1 0 0 0\n2 1 0 1\n3 0 1 0") TRIANGLE, NULL, &err));
    FAILED(err, FVDEG_BAD_MESH, "a surface in space");
    CHECK(!parse(V2 NODES("3\n1 0 0 0\n2 1 0 0\n3 2 0 0") TRIANGLE, NULL, &err));
    FAILED(err, FVDEG_BAD_MESH, "a: cell 0 at (1, 0) is flat");
}

static void an_impossible_count_takes_no_memory(void) {
    static const char *const texts[] = {V2 NODES("100000000\n1 0 0 0"),
                                        V2 NODES("-1"),
                                        V2 THREE_NODES ELEMENTS("100000000"),
                                        V4 NODES("1 100000000 1 2\n2 1 0 2\n1 2\n0 0 0\n1 0 0"),
                                        V4 "$Entities\n0 0 99999999999 0\n$EndEntities\n",
                                        V2 "$PhysicalNames\n100000000\n$EndPhysicalNames\n",
                                        "vertices 100000000 0 0",
                                        THREE_VERTICES "cells\n100000000\n3 1 2 3"};
    for (int i = 0; i < COUNT(texts); i++) {
        counting_memory c;
        fvdeg_error err;
        CHECK(!parse(texts[i], counting_start(&c, 0), &err) && c.memory.needed < 1000);
        FAILED(err, FVDEG_BAD_FILE, "more than the file can hold");
    }
}

static void faults_of_a_set_name_the_member(void) {
    static const struct {
        const char *node, *ele, *words;
    } cases[] = {{"3\n1 0 0\n2 1\n3 0 1\n", "1\n1 1 2 3\n", "a.NODE, line 3: expected a number, but the line ends"},
                 {"0 2\n", "1\n1 1 2 3\n", "no nodes"},
                 {"900 2\n", "1\n1 1 2 3\n", "can hold"},
                 {"1 4\n1 0 0 0 0\n", "1\n1 1 2 3\n", "dimension"},
                 {"1\n1 0 0\n", "1 4\n1 1 1 1 1\n", "a.ele, line 1: a simplex in 2D cannot have 4"},
                 {"1\n1 0 0\n", "1 3 1\n1 1 1 1 0.5\n", "must be a whole number"},
                 {"1\n1 0 0\n", "1\n1 1 1 1\n2 1 1 1\n", "line 3: there are more cells"}};
    fvdeg_error err;
    for (int i = 0; i < COUNT(cases); i++) {
        fvdeg_file files[] = {text_file("a.NODE", cases[i].node), text_file("a.ele", cases[i].ele)};
        CHECK(!fvdeg_mesh_parse(files, 2, NULL, &err) && FAILED(err, FVDEG_BAD_FILE, cases[i].words));
    }
    fvdeg_file files[] = {text_file("a.node", "1"), text_file("a.elements", "1")};
    CHECK(!fvdeg_mesh_parse(files, 1, NULL, &err) && FAILED(err, FVDEG_BAD_FILE, ".ele file is missing"));
    CHECK(!fvdeg_mesh_parse(files, 2, NULL, &err) && FAILED(err, FVDEG_BAD_INPUT, "a.elements"));
}

static void a_poly_file_may_hold_the_nodes(void) {
    fvdeg_file files[] = {text_file("a.poly", "3 2 0 0\n1 0 0\n2 1 0\n3 0 1\n1 1\n1 2 3 5\n0\n"),
                          text_file("a.ele", "1\n1 1 2 3")};
    fvdeg_mesh *mesh = fvdeg_mesh_parse(files, 2, NULL, NULL);
    CHECK(has_counts(mesh, 3, 1, 3, 0.5) && has_group(mesh, 1, 5, NULL, 1));
    fvdeg_mesh_free(mesh);
}

static void bad_arguments_are_refused(void) {
    char path[400] = "";
    fvdeg_error err;
    memset(path, 'x', sizeof path - 1);
    CHECK(!fvdeg_mesh_read(path, NULL, &err) && FAILED(err, FVDEG_BAD_FILE, "x cannot be opened"));
    CHECK(!fvdeg_mesh_read("tests", NULL, &err) && FAILED(err, FVDEG_BAD_FILE, "tests cannot be"));
    CHECK(!fvdeg_mesh_read(NULL, NULL, &err) && FAILED(err, FVDEG_BAD_INPUT, "null"));
    CHECK(!fvdeg_mesh_parse(NULL, 0, NULL, &err) && FAILED(err, FVDEG_BAD_INPUT, "no files"));
    CHECK(!fvdeg_mesh_parse(&(fvdeg_file){NULL, NULL, 5}, 1, NULL, &err));
    FAILED(err, FVDEG_BAD_INPUT, "are null");
}

static void numbers_are_rounded_correctly(void) {
    static const char *const spellings[] = {"+.5",
                                            "5.",
                                            "0012.50E-001",
                                            "9007199254740993",
                                            "1e23",
                                            "0.00000000000000000000000000000000000000000000000000000000001e60",
                                            "100000000000000000000000000000000000000000000000000000000000.5e-58"};
    for (int i = 0; i < 3000; i++) {
        char number[100], text[300];
        real x[3];
        if (i < COUNT(spellings)) snprintf(number, sizeof number, "%s", spellings[i]);
        else snprintf(number, sizeof number, "%.*g", 1 + i % 20, -exp(uniform(-60, 60)));
        snprintf(text, sizeof text, V2 NODES("2\n1 0 0 0\n2 %s 0 0") ELEMENTS("1\n1 1 0 1 2"), number);
        fvdeg_mesh *mesh = parse(text, NULL, NULL);
        fvdeg_mesh_vertex(mesh, 1, x);
        CHECK(x[0] == (real)strtod(number, NULL));
        fvdeg_mesh_free(mesh);
    }
}

static void names_in_utf16_become_utf8(void) {
    const char *text = V2 "$PhysicalNames\n1\n2 1 \"@@@@ #\"\n$EndPhysicalNames\n" THREE_NODES TRIANGLE;
    const unsigned units[] = {0xe9, 0x20ac, 0xd83d, 0xdca7}, *unit = units;
    unsigned char bytes[600];
    size_t n = 0;
    for (; *text; text++) {
        unsigned c = *text == '@' ? *unit++ : (unsigned char)*text;
        bytes[n++] = (unsigned char)c, bytes[n++] = (unsigned char)(c >> 8);
    }
    fvdeg_mesh *mesh = fvdeg_mesh_parse(&(fvdeg_file){NULL, bytes, n}, 1, NULL, NULL);
    CHECK(has_group(mesh, 0, 1, "\xc3\xa9\xe2\x82\xac\xf0\x9f\x92\xa7 #", 0));
    fvdeg_mesh_free(mesh);
}

// Copies text, but turns <i5>, <s5>, <d5> and <r5> into the bytes of an int, a size_t, a double, and
// a real of the data size; a ? becomes that size.
static size_t pack(unsigned char *to, const char *text, int size, int big) {
    size_t n = 0;
    for (; *text; text++) {
        if (*text != '<') {
            to[n++] = (unsigned char)(*text == '?' ? '0' + size : *text);
            continue;
        }
        const int kind = (unsigned char)text[1], bytes = kind == 'i' ? 4 : kind == 'd' ? 8 : size;
        union {
            double x;
            uint64_t bits;
        } wide = {strtod(text + 2, NULL)};
        union {
            float x;
            uint32_t bits;
        } narrow = {(float)wide.x};
        uint64_t bits = kind == 'i' || kind == 's' ? (uint64_t)wide.x : bytes == 4 ? narrow.bits : wide.bits;
        for (int i = 0; i < bytes; i++) to[n++] = (unsigned char)(bits >> 8 * (big ? bytes - 1 - i : i));
        text = strchr(text, '>');
    }
    return n;
}

static void binary_files_have_any_byte_order_and_size(void) {
    static const char *const texts[] = {
        "$MeshFormat\n2.2 1 ?\n<i1>\n$EndMeshFormat\n" NODES("2\n<i10><r1><r0><r0><i32><r3.5><r0><r0>")
            ELEMENTS("1\n<i1><i1><i2><i1><i7><i1><i10><i32>"),
        "$MeshFormat\n4.1 1 ?\n<i1>\n$EndMeshFormat\n$Entities\n<s0><s1><s0><s0>"
        "<i1><d0><d0><d0><d0><d0><d0><s1><i7><s0>\n$EndEntities\n" NODES(
            "<s1><s2><s10><s32><i1><i1><i0><s2><s10><s32><d1><d0><d0><d3.5><d0><d0>")
            ELEMENTS("<s1><s1><s1><s1><i1><i1><i1><s1><s1><s10><s32>"),
        "$MeshFormat\n4.1 1 ?\n<i1>\n$EndMeshFormat\n" NODES("<s0>")};
    for (int i = 0; i < 4 * COUNT(texts); i++) {
        unsigned char bytes[600];
        fvdeg_error err;
        fvdeg_file file = {"a", bytes, pack(bytes, texts[i / 4], i & 1 ? 4 : 8, i & 2)};
        fvdeg_mesh *mesh = fvdeg_mesh_parse(&file, 1, NULL, &err);
        if (i < 8) CHECK(has_counts(mesh, 2, 1, 2, 2.5) && has_group(mesh, 0, 7, NULL, 1));
        else CHECK(strstr(err.text, "a, byte ") && FAILED(err, FVDEG_BAD_FILE, "end too soon"));
        fvdeg_mesh_free(mesh);
    }
}

// A wrong count of nodes would leave numbers over at the end of the section, or run short.
static void higher_orders_are_read_by_their_corners(void) {
    static const struct {
        int type, nodes;
        const char *corners;
    } cases[] = {
        {66, 11, "1 2"},         {21, 10, "1 2 4"},           {24, 15, "1 2 4"},          {36, 16, "1 2 3 4"},
        {30, 35, "1 2 4 5"},     {137, 16, "1 2 4 5"},        {19, 13, "1 2 3 4 5"},      {118, 30, "1 2 3 4 5"},
        {90, 40, "1 2 4 5 6 8"}, {17, 20, "1 2 3 4 5 6 7 8"}, {92, 64, "1 2 3 4 5 6 7 8"}};
    for (int i = 0; i < COUNT(cases); i++) {
        const int corners = ((int)strlen(cases[i].corners) + 1) / 2;
        char others[200] = "", text[600];
        for (int k = 0; k < 2 * (cases[i].nodes - corners); k++) others[k] = " 7"[k % 2];
        snprintf(text, sizeof text,
                 V2 NODES("8 1 0 0 0 2 1 0 0 3 1 1 0 4 0 1 0 5 0 0 1 6 1 0 1 7 1 1 1 8 0 1 1")
                     ELEMENTS("1\n1 %d 0 %s%s"),
                 cases[i].type, cases[i].corners, others);
        fvdeg_mesh *mesh = parse(text, NULL, NULL);
        CHECK(fvdeg_mesh_describe(mesh).vertices == corners);
        fvdeg_mesh_free(mesh);
    }
}

int main(int argc, char **argv) {
    RUN(unusual_files_give_the_one_triangle);
    RUN(faults_are_named_with_their_line);
    RUN(an_impossible_count_takes_no_memory);
    RUN(faults_of_a_set_name_the_member);
    RUN(a_poly_file_may_hold_the_nodes);
    RUN(bad_arguments_are_refused);
    RUN(numbers_are_rounded_correctly);
    RUN(names_in_utf16_become_utf8);
    RUN(binary_files_have_any_byte_order_and_size);
    RUN(higher_orders_are_read_by_their_corners);
    return check_report();
}
