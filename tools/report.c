#include "report.h"
#include "chart.h"
#include "explain.h"
#include "markup.h"
#include "text.h"

#include <string.h>

static const char style[] =
    "body{font:15px/1.5 system-ui,sans-serif;color:#222;background:#fff;max-width:900px;"
    "margin:0 auto;padding:12px 20px 40px}"
    "h1{font-size:24px;margin-bottom:4px}h2{font-size:17px;margin:28px 0 8px;"
    "border-bottom:1px solid #ddd}"
    "svg{max-width:100%;height:auto}figure{margin:12px 0;text-align:center}"
    ".row{display:flex;flex-wrap:wrap;gap:8px 20px;align-items:flex-start}"
    ".row>section{flex:1 1 340px}"
    "#controls{display:flex;gap:14px;align-items:center}#slider{flex:1;accent-color:#31688e}"
    "#play{width:5em;padding:4px}#now{min-width:11em}"
    "table{border-collapse:collapse;width:100%;font-size:14px}tr:nth-child(even){background:#f6f7f8}"
    "td{padding:1px 8px}td+td{text-align:right}td,#now{font-variant-numeric:tabular-nums}"
    "pre{background:#f6f7f8;padding:12px;overflow:auto;font-size:13px}"
    ".bad{background:#fdecea;border-left:4px solid #e4572e;padding:8px 12px}";

static const char script[] =
    "const slider=document.getElementById('slider'),play=document.getElementById('play');\n"
    "const captions=document.querySelectorAll('#captions li');let timer=0;\n"
    "function show(){\n"
    "  for(const g of document.querySelectorAll('[data-frame]'))\n"
    "    g.setAttribute('display',g.dataset.frame===slider.value?'inline':'none');\n"
    "  document.getElementById('now').textContent=captions[slider.value].textContent;\n"
    "}\n"
    "function stop(){clearInterval(timer);timer=0;play.textContent='Play';}\n"
    "slider.oninput=()=>{stop();show();};\n"
    "play.onclick=()=>{\n"
    "  if(timer)return stop();\n"
    "  if(slider.value===slider.max)slider.value=0;\n"
    "  play.textContent='Pause';show();\n"
    "  timer=setInterval(()=>{slider.stepUp();show();if(slider.value===slider.max)stop();},100);\n"
    "};\n"
    "show();\n";

static void write_solution(FILE *file, const film *f) {
    picture p = f->look;
    p.as_slides = 1, p.title = "", p.width = 860, p.height = p.s->dimension == 1 ? 400 : 560;
    fputs("<figure>\n", file);
    picture_svg(file, &p);
    fputs("</figure>\n", file);
    if (p.count < 2) return;
    fprintf(file,
            "<div id=\"controls\"><button id=\"play\">Play</button><input id=\"slider\" "
            "type=\"range\" aria-label=\"time\" min=\"0\" max=\"%d\" value=\"%d\">"
            "<output id=\"now\"></output></div>\n<ol id=\"captions\" hidden>",
            p.count - 1, p.count - 1);
    for (int i = 0; i < p.count; i++) fprintf(file, "<li>%s", as_markup(picture_caption(&p, p.frames + i)));
    fputs("</ol>\n", file);
}

// Those of the columns that exist, with a dot on the first that follows the slider.
static void write_chart(FILE *file, const film *f, const history *h, const char *label, const char *keys) {
    static const unsigned colours[] = {0x31688e, 0xe4572e, 0x35b779, 0x7b4fa3, 0xd9a400, 0x777777};
    const numbers *t = h->columns;
    const char *unit = f->look.t_unit, *key;
    chart c = {"", *unit ? format("t (%s)", unit) : "t", label, 430, 250, {0, 0}, {0, 0}, NULL, 0, f->look.count};
    for (int i = 0; (key = name_at(keys, i)); i++) {
        const numbers *y = history_column(h, key);
        if (!y) continue;
        *APPEND(c.curves, c.count) = (series){t->at, y->at, t->count, key, colours[i], !strcmp(key, "inflow"), 0};
    }
    if (!c.count || t->count < 2) return;
    for (int i = 0, row = 0; i < f->look.count; i++) {
        while (row < t->count - 1 && t->at[row] < f->frames[i].time) row++;
        series dot = {t->at + row, c.curves->y + row, 1, NULL, colours[0], 0, i + 1};
        *APPEND(c.curves, c.count) = dot;
    }
    chart_draw(file, &c);
}

static void write_table(FILE *file, const summary *s, topic about, const char *heading, const char *remark) {
    fprintf(file, "<section><h2>%s</h2>\n", heading);
    if (remark) fprintf(file, "<p>%s</p>\n", as_markup(remark));
    fputs("<table>\n", file);
    for (const fact *f = s->facts; f < s->facts + s->count; f++)
        if (f->about == about)
            fprintf(file, "<tr><td>%s<td>%s\n", as_markup(f->key),
                    as_markup(f->text ? f->text : short_number(f->value + 0.0, 8)));
    fputs("</table></section>\n", file);
}

static const char *verdict(const fvdeg_audit_report *a) {
    if (!a->steps) return "No step was examined.";
    if (a->violations) return "The local maximum principle was broken; the table says where it was worst.";
    return a->non_equilibrium_nodes ? "The local maximum principle held wherever it should. At the non-equilibrium "
                                      "nodes a constant state is not at rest, so a new extremum may be physical."
                                    : "The local maximum principle held at every node and step.";
}

static void write_case(FILE *file, const ini *c) {
    fputs("<h2>The case, as it was run</h2>\n<pre>", file);
    for (const section *s = c->sections; s < c->sections + c->count; s++) {
        fprintf(file, "%s[%s%s%s]\n", s > c->sections ? "\n" : "", name_at(section_names, (int)s->kind),
                *s->name ? " " : "", as_markup(s->name));
        for (const entry *e = s->entries; e < s->entries + s->count; e++)
            fprintf(file, "%s = %s\n", as_markup(e->key), as_markup(e->written));
    }
    fputs("</pre>\n", file);
}

void report_write(FILE *file, const film *f, const history *h, const summary *facts) {
    const run *r = f->r;
    const char *title = as_markup(*f->look.title ? f->look.title : path_name(r->problem->file->path));
    fprintf(file,
            "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width\">\n"
            "<title>%s</title>\n<style>%s</style>\n<h1>%s</h1>\n",
            title, style, title);
    if (r->outcome != RUN_FINISHED)
        fprintf(file, "<p class=\"bad\">This is the last good state of a run that did not finish: %s</p>\n",
                r->outcome == RUN_FAILED ? as_markup(explain(r->problem, &r->err)) : "it was interrupted");
    write_solution(file, f);
    if (h->columns->count > 1) fputs("<h2>Over time</h2>\n", file);
    fputs("<div class=\"row\">\n", file);
    write_chart(file, f, h, "mass since the start", "gain inflow produced");
    write_chart(file, f, h, "relative error", "balance_error");
    write_chart(file, f, h, "over the domain", "max mean min");
    write_chart(file, f, h, "at the probes", "probe_1 probe_2 probe_3 probe_4 probe_5 probe_6");
    fputs("</div>\n<div class=\"row\">\n", file);
    write_table(file, facts, TOPIC_RESULT, "Result", NULL);
    write_table(file, facts, TOPIC_BALANCE, "Mass balance", NULL);
    write_table(file, facts, TOPIC_AUDIT, "Audit", verdict(&r->audit));
    write_table(file, facts, TOPIC_WORK, "Scheme and work", fvdeg_describe(r->solver).note);
    fputs("</div>\n", file);
    write_case(file, r->problem->file);
    if (f->look.count > 1) fprintf(file, "<script>\n%s</script>\n", script);
    fputs("</html>\n", file);
}
