/* Dressing the procedural human: a smooth displacement that takes its contours to the outlines. */
#pragma once

#include "methods/rig/human.h"

/* The mesh is posed as the outlines show it, and is `scale` times 1.75 m tall. Rough outlines take
 * less from it. The face, hands and feet are moved whole. */
bool pc_fit_outlines(struct pc_mesh *mesh, const struct pc_human_vertex *vertices, float scale,
                     const struct pc_outlines *outlines, bool is_rough, struct pc_error *err);
