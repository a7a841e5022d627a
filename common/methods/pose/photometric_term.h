/* Marks: points of the body whose colours are remembered from one frame, to be found in the next.
 * They tell what an outline cannot: a limb's twist, a slide along it, an arm before the trunk. */
#pragma once

#include "image/pyramid.h"
#include "methods/pose/region_term.h"
#include "skeleton/normal_equations.h"

enum { PC_MOST_MARKS = 4096, PC_MARK_LEVELS = 3 };

/* Marks come in runs of PC_TILE, each on one joint. An unused one has no weight. */
struct pc_mark_run {
    int joint;
    float rest[3][PC_TILE]; /* from the joint */
    float weights[PC_MARK_LEVELS][PC_TILE];
    float colours[PC_MARK_LEVELS][3][PC_TILE];
};

/* One camera's. Starts zeroed. */
struct pc_marks {
    struct pc_mark_run runs[PC_MOST_MARKS / PC_TILE];
    int run_count;
};

struct pc_mark_view {
    struct pc_marks marks;
    struct pc_pyramid pyramid; /* of the current frame */
    bool sees;
    struct pc_load *loads; /* for each joint */
    double energy;
};

/* Makes the pyramid, round the spheres as they were last splatted. */
void pc_marks_look(struct pc_mark_view *marks, const struct pc_region_view *view,
                   const struct pc_image *picture);

/* Sets new marks where the view's splats show the spheres. `trust` is 0 to 1 for each of those. */
void pc_marks_set(struct pc_mark_view *marks, const struct pc_region_view *view,
                  const struct pc_region_term *observer, const struct pc_bone *bones,
                  const float *trust);

/* Fills `energy` and `loads`. */
void pc_marks_evaluate(struct pc_mark_view *marks, const struct pc_camera *camera,
                       const struct pc_normal_equations *equations, int level, float weight);

PC_DECLARE_KERNEL(pc_marks_kernel, struct pc_mark_view *marks, const struct pc_camera *camera,
                  const struct pc_normal_equations *equations, int level, float weight);
