/* Held-out evaluation: renders the mesh into the witness cameras, which the fit did not use, and
 * measures the optical flow and the silhouette error against their pictures. */
#pragma once

#include "apps/compare/error_table.h"

struct pc_evaluation {
    struct pc_cameras cameras;   /* the witnesses first, then their source cameras */
    struct pc_cameras witnesses; /* the first of those */
    struct pc_witness_view *views;
    struct pc_witness_error (*errors)[2];
    int render_count;
    struct pc_witness_render *renders;
};

/* `witnesses` and `sources` are cameras of one calibration. A witness is never a source of colour.
 * Free the evaluation even on failure. */
bool pc_evaluation_start(struct pc_evaluation *evaluation, const struct pc_cameras *witnesses,
                         const struct pc_cameras *sources, struct pc_error *err);
void pc_evaluation_free(struct pc_evaluation *evaluation);

/* Adds a row for each witness. `pictures` are of all the cameras and `masks` of the witnesses; the
 * table says whether there are masks and a mesh before. `sheet`, if not NULL, gets the error
 * tiles. */
void pc_evaluate_held_out(struct pc_evaluation *evaluation, const struct pc_mesh meshes[2],
                          const struct pc_image_set *pictures, const struct pc_image_set *masks,
                          struct pc_error_table *table, struct pc_image *sheet);
