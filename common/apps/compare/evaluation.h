/* All the witnesses of a take, heard together on each frame. */
#pragma once

#include "apps/compare/error_table.h"

struct pc_evaluation {
    struct pc_cameras cameras;   /* the witnesses first, then the cameras that paint for them */
    struct pc_cameras witnesses; /* the start of that rig */
    struct pc_witness_view *views;
    struct pc_witness_error (*errors)[2];
    int render_count;
    struct pc_witness_render *renders;
};

/* `witnesses` and `painters` are cameras of one calibration. A witness never paints. Free the jury
 * even on failure. */
bool pc_evaluation_start(struct pc_evaluation *evaluation, const struct pc_cameras *witnesses,
                         const struct pc_cameras *sources, struct pc_error *err);
void pc_evaluation_free(struct pc_evaluation *evaluation);

/* Adds a row for each witness. `pictures` follow jury->rig and `masks` jury->witnesses; the verdict
 * says whether there are masks and a mesh before. `sheet`, if not NULL, gets their exhibits. */
void pc_evaluate_held_out(struct pc_evaluation *evaluation, const struct pc_mesh meshes[2],
                          const struct pc_image_set *pictures, const struct pc_image_set *masks,
                          struct pc_error_table *table, struct pc_image *sheet);
