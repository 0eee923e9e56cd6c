// Formulas: values, exact slopes, and messages.
#include "../../tools/breaks.h"
#include "guarded.h"

static const double point[3] = {2, 3, 5};
static const double rows[] = {0, 1, 2, 5, 2, 7, 4, 7};
static const curve lines = {rows, 4, 0}, stairs = {rows, 4, 1};
static definition definitions[] = {
    {"T", "10", "T", NULL},    {"Speed", "2*half", "Speed", NULL}, {"half", "u/2", "half", NULL}, {"a", "b", "a", NULL},
    {"b", "a + 1", "b", NULL}, {"lines", NULL, "", &lines},        {"stairs", NULL, "", &stairs}};

static formula *compile(const char *text) {
    return formula_compile(text, "here", &(glossary){definitions, COUNT(definitions)});
}

static void compile_job(void *text) { compile(text); }
static double value(const char *text, double u) { return formula_value(compile(text), u, point, 7); }
static double slope(const char *text, double u) { return formula_slope(compile(text), u, point, 7); }

static void precedence_is_that_of_a_book(void) {
    NEAR(value("1 + 2*3 - 4/8", 0), 6.5, 0);
    NEAR(value("-x^2", 0), -4, 0);
    NEAR(value("2^3^2", 0), 512, 0);
    NEAR(value("x**-1*4", 0), 2, 0);
    NEAR(value("8/x/x - y - z", 0), -6, 0);
    NEAR(value("1 + x < y + 1", 0), 1, 0);
    NEAR(value("(1 < x < 3) + 2*(1 < z < 3)", 0), 1, 0);
    NEAR(value("x > 5 and y > 0 or not z == 4", 0), 1, 0);
    NEAR(value("(x >= 2) + (x <= 1) + (x != 2) + !x", 0), 1, 0);
    NEAR(value("x > 3 ? 1 : y > 2 ? 2 : 3", 0), 2, 0);
    NEAR(value("|u - 3| + [x + 1]*2", 1), 8, 0);
}

static void spellings_are_forgiven(void) {
    NEAR(value("1.5D+1 + .5 + 2. + 1E1", 0), 27.5, 0);
    NEAR(value("MAX(X, Y, 1) + Sqrt (4)", 0), 5, 0);
    NEAR(value("x\xC2\xB2 \xC3\x97 \xCF\x80", 0), 4 * acos(-1), 0);
    NEAR(value("T + t + speed", 3), 20, 0);
}

static void functions_have_their_values(void) {
    NEAR(value("ceil(u) + 10*floor(u) + 100*round(u)", 1.6), 212, 0);
    NEAR(value("log10(1000) + log2(8) + ln(e)", 0), 7, 1e-14);
    NEAR(value("sign(u) + step(u) + pos(u) + mod(u, 3)", -1), 1, 0);
    NEAR(value("clamp(u, 0, 1) + hypot(y, 4) + if(u, 1, 2)", 9), 7, 0);
    for (int m = 0; m < 20; m++) CLOSE(value(format("u^%g", m / 2.0), 1.3), pow(1.3, m / 2.0), 2e-15);
}

static void slopes_match_differences(void) {
    static const char *const texts[] = {"u^3.7*x - t/u",
                                        "u^u + 2^u",
                                        "sqrt(u) + cbrt(u)",
                                        "exp(-u^2) + expm1(u)",
                                        "log(u)/log1p(u)",
                                        "sin(u)*cos(3*u)",
                                        "tan(u) + atan(u)",
                                        "asin(u) - 2*acos(u)",
                                        "sinh(u)/cosh(2*u)",
                                        "tanh(u) + sech(u)",
                                        "erf(u) - 3*erfc(u)",
                                        "abs(0.5 - u)*u",
                                        "min(u, u^2, 0.3) + max(u, 0.6)",
                                        "atan2(u, 1 - u)",
                                        "mod(7, u + 2) + mod(5*u, 2)",
                                        "if(u < 0.5, u^2, -u)",
                                        "lines(3*u) + stairs(u)",
                                        "hypot(u, x) + log10(u)"};
    for (int i = 0; i < COUNT(texts); i++) {
        for (int k = 0; k < 20; k++) {
            double u = uniform(0.1, 0.9);
            double difference = (value(texts[i], u + 1e-6) - value(texts[i], u - 1e-6)) / 2e-6;
            NEAR(slope(texts[i], u), difference, 1e-6 * (1 + fabs(difference)));
        }
    }
}

static void slopes_are_finite_where_they_can_be(void) {
    static const char *const flat[] = {
        "u^2",       "u^1.5", "u^2.3", "u*abs(u)",       "u*sqrt(u)",          "abs(u)^3.96",
        "min(0, u)", "u^0",   "u^x",   "(u > 0)*log(u)", "sqrt(max(u - 1, 0))"};
    for (int i = 0; i < COUNT(flat); i++) NEAR(slope(flat[i], 0), 0, 0);
    NEAR(slope("max(u, 0) + max(0, u) + abs(u)", 0), 3, 0);
    CHECK(slope("sqrt(u)", 0) > 1e50 && isfinite(slope("sqrt(u)", 0)));
    CHECK(slope("sqrt(1 - u^2)", 1) < -1e7 && isfinite(slope("sqrt(1 - u^2)", 1)));
    NEAR(slope("1/(1 + exp(-u))", -1000), 0, 0);
    NEAR(value("(u > 0)*sqrt(u)", -1), 0, 0);
    CLOSE(slope("u^2.3", 1e-200), 2.3e-260, 1e-12);
    CHECK(isnan(value("max(0, sqrt(u))", -1)) && isnan(value("min(sqrt(u), 0)", -1)));
}

static void no_value_is_stale(void) {
    formula *f = compile("u^2*x + sin(t)*u + y*z");
    for (int i = 0; i < 500; i++) {
        double u = floor(uniform(0, 2)), t = floor(uniform(0, 2));
        double x[3] = {floor(uniform(0, 2)), floor(uniform(0, 2)), floor(uniform(0, 2))};
        if (uniform(0, 1) < 0.5) NEAR(formula_slope(f, u, x, t), 2 * u * x[0] + sin(t), 1e-15);
        else NEAR(formula_value(f, u, x, t), u * u * x[0] + sin(t) * u + x[1] * x[2], 1e-15);
    }
}

static void plain_forms_are_recognised(void) {
    double c, m;
    CHECK(formula_uses(compile("T*pi + 0*x")) == 0 && formula_uses(compile("stairs")) == USES_T);
    CHECK(formula_is_monomial(compile("-3*u^2.5/2"), &c, &m) && c == -1.5 && m == 2.5);
    CHECK(formula_is_monomial(compile("u^1.2"), &c, &m) && c == 1 && m == 1.2);
    CHECK(!formula_is_monomial(compile("u^2 + 1"), &c, &m));
    CHECK(!formula_is_monomial(compile("sqrt(u^2)"), &c, &m));
}

static numbers breaks_of(const char *text, int bends_too) {
    numbers times = {NULL, 0};
    breaks_find(compile(text), NODE_T, (span){0, 100}, bends_too, &times);
    numbers_sort(&times);
    return times;
}

static void jumps_in_time_are_found(void) {
    numbers times = breaks_of("(t < 3) + (2*t - 1 > 9) + (t < x) + lines(t/10) + abs(t - 7)", 0);
    CHECK(times.count == 3 && times.at[0] == 3 && times.at[1] == 5 && times.at[2] == 20);
    times = breaks_of("lines(t - 1)", 1);
    CHECK(times.count > 1 && times.at[0] == 1);
    times = breaks_of("abs(t - 50.1) < 1e-6", 0);
    CHECK(times.count == 2 && fabs(times.at[1] - times.at[0] - 2e-6) < 1e-13);
    CHECK(breaks_of("mod(t, 10) < 1e-3", 0).count == 20);
    CHECK(breaks_of("max(0, sin(t + 1))", 1).count == 64 && !breaks_of("max(0, sin(t + 1))", 0).count);
    CHECK(breaks_of("stairs(mod(t, 60))", 0).count > breaks_of("stairs(t)", 0).count + 1);
    CHECK(!breaks_of("floor(1e9*t)", 0).count);
    NEAR(value("lines(-1) + lines(1) + lines(2) + lines(9)", 0), 1 + 3 + 5 + 7, 0);
    NEAR(value("stairs(1) + stairs(2) + stairs(2.5)", 0), 1 + 1 + 7, 0);
}

static const char *repeated(const char *part, int times) {
    char *text = take((size_t)times + 1, strlen(part));
    for (int i = 0; i < times; i++) memcpy(text + (size_t)i * strlen(part), part, strlen(part) + 1);
    return text;
}

static void faults_are_named(void) {
    REFUSES(compile_job, "2u", "write products with *");
    REFUSES(compile_job, "0,5", "decimal point");
    REFUSES(compile_job, "(1 + u", "a ) is missing");
    REFUSES(compile_job, "1 + u)", "has no (");
    REFUSES(compile_job, "u +", "at the end");
    REFUSES(compile_job, "sqr(u)", "did you mean sqrt?");
    REFUSES(compile_job, "sped", "did you mean Speed?");
    REFUSES(compile_job, "gamma", "[parameters]");
    REFUSES(compile_job, "sin u", "in brackets");
    REFUSES(compile_job, "pow(u)", "takes 2 arguments, not 1");
    REFUSES(compile_job, "x = 1", "==");
    REFUSES(compile_job, "1e999", "too large");
    REFUSES(compile_job, "a", "defined by itself");
    REFUSES(compile_job, repeated("(", 5000), "nested more than 100");
    REFUSES(compile_job, repeated("1?1:", 4000), "nested more than 100");
    REFUSES(compile_job, repeated("1+", 20000), "longer than 20000");
    REFUSES(compile_job, format("%s1", repeated("u+", 5000)), "more than 4000 operations");
}

int main(int argc, char **argv) {
    RUN_GUARDED(precedence_is_that_of_a_book);
    RUN_GUARDED(spellings_are_forgiven);
    RUN_GUARDED(functions_have_their_values);
    RUN_GUARDED(slopes_match_differences);
    RUN_GUARDED(slopes_are_finite_where_they_can_be);
    RUN_GUARDED(no_value_is_stale);
    RUN_GUARDED(plain_forms_are_recognised);
    RUN_GUARDED(jumps_in_time_are_found);
    RUN_GUARDED(faults_are_named);
    return check_report();
}
