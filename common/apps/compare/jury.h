/* All the witnesses of a take, heard together on each frame. */
#pragma once

#include "apps/compare/verdict.h"

struct pc_jury {
    struct pc_rig rig;       /* the witnesses first, then the cameras that paint for them */
    struct pc_rig witnesses; /* the start of that rig */
    struct pc_juror *members;
    struct pc_testimony (*testimonies)[2];
    int hearing_count;
    struct pc_hearing *hearings;
};

/* `witnesses` and `painters` are cameras of one calibration. A witness never paints. Free the jury
 * even on failure. */
bool pc_jury_start(struct pc_jury *jury, const struct pc_rig *witnesses,
                   const struct pc_rig *painters, struct pc_error *err);
void pc_jury_free(struct pc_jury *jury);

/* Adds a row for each witness. `pictures` follow jury->rig and `masks` jury->witnesses; the verdict
 * says whether there are masks and a mesh before. `sheet`, if not NULL, gets their exhibits. */
void pc_jury_hear(struct pc_jury *jury, const struct pc_mesh meshes[2],
                  const struct pc_views *pictures, const struct pc_views *masks,
                  struct pc_verdict *verdict, struct pc_image *sheet);
