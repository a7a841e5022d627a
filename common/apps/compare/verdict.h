/* The witnesses' figures as tab-separated text: a row for each frame and camera, and their means.
 */
#pragma once

#include "apps/compare/witness.h"
#include "io/file/writer.h"

enum { PC_VERDICT_FIGURES = 4 };
enum { PC_AFTER, PC_BEFORE }; /* the two sequences of meshes */

/* Starts zeroed, but for the first three. */
struct pc_verdict {
    struct pc_writer *table;
    bool has_before, has_masks;
    int row_count;
    int counts[PC_VERDICT_FIGURES]; /* of the rows that have the figure for every sequence */
    double totals[PC_VERDICT_FIGURES][2];
};

void pc_verdict_add(struct pc_verdict *verdict, int frame, const char *camera,
                    const struct pc_testimony testimonies[2]);

/* False if no row has a flow, as when no witness sees the meshes. */
bool pc_verdict_has_flow(const struct pc_verdict *verdict);

void pc_verdict_summarise(const struct pc_verdict *verdict, struct pc_writer *out);
