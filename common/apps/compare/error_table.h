/* Held-out errors as tab-separated text: a row for each frame and camera, and their means. */
#pragma once

#include "apps/compare/witness.h"
#include "io/file/writer.h"

enum { PC_FLOW_COLUMN, PC_ERROR_COLUMNS = 4 }; /* the other columns need masks */
enum { PC_AFTER, PC_BEFORE };                  /* the two sequences of meshes */

/* Starts zeroed, but for the first three. */
struct pc_error_table {
    struct pc_writer *out;
    bool has_before, has_masks;
    int row_count;
    int counts[PC_ERROR_COLUMNS]; /* of the rows that have the metric for every sequence */
    double totals[PC_ERROR_COLUMNS][2];
};

void pc_error_table_add(struct pc_error_table *table, int frame, const char *camera,
                        const struct pc_witness_error errors[2]);

void pc_error_table_summarise(const struct pc_error_table *table, struct pc_writer *out);
