#include "apps/compare/verdict.h"

enum { FLOW, FALSE_POSITIVES, FALSE_NEGATIVES, FALSE_PIXELS };

static const char *const NAMES[PC_VERDICT_FIGURES] = {"flow", "false_positives", "false_negatives",
                                                      "false_pixels"};

static int figure_count(const struct pc_verdict *verdict)
{
    return verdict->has_masks ? PC_VERDICT_FIGURES : FLOW + 1;
}

static double figure_of(const struct pc_testimony *testimony, int figure)
{
    const float values[] = {testimony->flow, testimony->false_positives, testimony->false_negatives,
                            testimony->false_positives + testimony->false_negatives};
    return values[figure];
}

static void print_number(struct pc_writer *out, int decimals, double value)
{
    if (isfinite(value))
        pc_print(out, "\t%.*f", decimals, value);
    else
        pc_print(out, "\tNaN");
}

/* The value; or before, after and the gain in percent. */
static void print_figure(const struct pc_verdict *verdict, struct pc_writer *out, int figure,
                         double before, double after)
{
    int decimals = figure == FLOW ? 4 : 0;
    if (verdict->has_before)
        print_number(out, decimals, before);
    print_number(out, decimals, after);
    if (verdict->has_before)
        print_number(out, 1, before == after ? 0 : 100 * (before - after) / before);
}

static void print_header(const struct pc_verdict *verdict)
{
    pc_print(verdict->table, "frame\tcamera\tpixels");
    for (int f = 0; f < figure_count(verdict); f++)
        if (verdict->has_before)
            pc_print(verdict->table, "\t%s_before\t%s\t%s_gain", NAMES[f], NAMES[f], NAMES[f]);
        else
            pc_print(verdict->table, "\t%s", NAMES[f]);
    pc_print(verdict->table, "\n");
}

void pc_verdict_add(struct pc_verdict *verdict, int frame, const char *camera,
                    const struct pc_testimony testimonies[2])
{
    if (verdict->row_count++ == 0)
        print_header(verdict);
    pc_print(verdict->table, "%d\t%s\t%.0f", frame, camera, testimonies[PC_AFTER].pixels);
    for (int f = 0; f < figure_count(verdict); f++) {
        double after = figure_of(&testimonies[PC_AFTER], f);
        double before = verdict->has_before ? figure_of(&testimonies[PC_BEFORE], f) : 0;
        print_figure(verdict, verdict->table, f, before, after);
        if (isfinite(before + after)) {
            verdict->counts[f]++;
            verdict->totals[f][PC_AFTER] += after;
            verdict->totals[f][PC_BEFORE] += before;
        }
    }
    pc_print(verdict->table, "\n");
}

bool pc_verdict_has_flow(const struct pc_verdict *verdict)
{
    return verdict->counts[FLOW] > 0;
}

void pc_verdict_summarise(const struct pc_verdict *verdict, struct pc_writer *out)
{
    pc_print(out, "figure\t%s\n", verdict->has_before ? "before\tafter\tgain" : "value");
    for (int f = 0; f < figure_count(verdict); f++) {
        pc_print(out, "%s", NAMES[f]);
        print_figure(verdict, out, f, verdict->totals[f][PC_BEFORE] / verdict->counts[f],
                     verdict->totals[f][PC_AFTER] / verdict->counts[f]);
        pc_print(out, "\n");
    }
}
