#include "apps/compare/error_table.h"

static const char *const NAMES[PC_ERROR_COLUMNS] = {"flow", "false_positives", "false_negatives",
                                                    "false_pixels"};

static int metric_count(const struct pc_error_table *table)
{
    return table->has_masks ? PC_ERROR_COLUMNS : PC_FLOW_COLUMN + 1;
}

static double metric_of(const struct pc_witness_error *error, int metric)
{
    const float values[] = {error->flow, error->false_positives, error->false_negatives,
                            error->false_positives + error->false_negatives};
    return values[metric];
}

static void print_number(struct pc_writer *out, int decimals, double value)
{
    if (isfinite(value))
        pc_print(out, "\t%.*f", decimals, value);
    else
        pc_print(out, "\tNaN");
}

/* The value; or before, after and the gain in percent. */
static void print_metric(const struct pc_error_table *table, struct pc_writer *out, int metric,
                         double before, double after)
{
    int decimals = metric == PC_FLOW_COLUMN ? 4 : 0;
    if (table->has_before)
        print_number(out, decimals, before);
    print_number(out, decimals, after);
    if (table->has_before)
        print_number(out, 1, before == after ? 0 : 100 * (before - after) / before);
}

static void print_header(const struct pc_error_table *table)
{
    pc_print(table->out, "frame\tcamera\tpixels");
    for (int f = 0; f < metric_count(table); f++)
        if (table->has_before)
            pc_print(table->out, "\t%s_before\t%s\t%s_gain", NAMES[f], NAMES[f], NAMES[f]);
        else
            pc_print(table->out, "\t%s", NAMES[f]);
    pc_print(table->out, "\n");
}

void pc_error_table_add(struct pc_error_table *table, int frame, const char *camera,
                        const struct pc_witness_error errors[2])
{
    if (table->row_count++ == 0)
        print_header(table);
    pc_print(table->out, "%d\t%s\t%.0f", frame, camera, errors[PC_AFTER].pixels);
    for (int f = 0; f < metric_count(table); f++) {
        double after = metric_of(&errors[PC_AFTER], f);
        double before = table->has_before ? metric_of(&errors[PC_BEFORE], f) : 0;
        print_metric(table, table->out, f, before, after);
        if (isfinite(before + after)) {
            table->counts[f]++;
            table->totals[f][PC_AFTER] += after;
            table->totals[f][PC_BEFORE] += before;
        }
    }
    pc_print(table->out, "\n");
}

void pc_error_table_summarise(const struct pc_error_table *table, struct pc_writer *out)
{
    pc_print(out, "figure\t%s\n", table->has_before ? "before\tafter\tgain" : "value");
    for (int f = 0; f < metric_count(table); f++) {
        pc_print(out, "%s", NAMES[f]);
        print_metric(table, out, f, table->totals[f][PC_BEFORE] / table->counts[f],
                     table->totals[f][PC_AFTER] / table->counts[f]);
        pc_print(out, "\n");
    }
}
