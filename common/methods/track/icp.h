/* Surface tracking: a template follows a sequence of unrelated surfaces. After Cagniart, Boyer and
 * Ilic, "Probabilistic Deformable Surface Tracking From Multiple Videos" (2010). */
#pragma once

#include "base/options.h"
#include "mesh/mesh.h"
#include "methods/track/model.h"

struct pc_icp_params {
    int method;          /* a pc_method */
    float patch_radius;  /* metres; 0 takes it from the template's size */
    float stiffness;     /* a multiple of the method's own */
    float normal_angle;  /* degrees between compatible normals */
    float outlier_share; /* 0 leaves the outlier class out */
    bool predictions;    /* match through the neighbours' predictions */
    float momentum;      /* share of the last motion that a frame starts with */
    float colour;        /* how much colour counts, where the targets have it */
    bool is_rough;       /* stop after the coarse rounds */
};

struct pc_icp_params pc_icp_defaults(enum pc_method method);

struct pc_icp_tracker;

struct pc_icp_tracker *pc_icp_tracker_new(const struct pc_mesh *template,
                                          struct pc_icp_params params, struct pc_error *err);
void pc_icp_tracker_free(struct pc_icp_tracker *tracker); /* accepts NULL */

/* After loading, the next target must be a step from the last frame tracked, unless there is a
 * restart. */
bool pc_icp_tracker_save(const struct pc_icp_tracker *tracker, const char *path,
                         struct pc_error *err);
bool pc_icp_tracker_load(struct pc_icp_tracker *tracker, const char *path, int step,
                         struct pc_error *err);

/* Puts the template's vertices there for the next frame, which is then not tracked but taken so. */
void pc_icp_tracker_restart(struct pc_icp_tracker *tracker, const pc_vec3 *positions);

/* Fails if the first target is in another place or unit than the template, which would then stand
 * still and pass for a result. Later targets all pass. */
bool pc_icp_check_template(const struct pc_icp_tracker *tracker, const struct pc_mesh *target,
                           struct pc_error *err);

/* Follows the surface into the next frame. The target is a mesh, or points with normals; normals
 * are added to it if it lacks them. `result` gets the template, deformed. */
bool pc_icp_track(struct pc_icp_tracker *tracker, struct pc_mesh *target, struct pc_mesh *result,
                  struct pc_error *err);
