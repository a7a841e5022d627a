/* Follows a sequence of unrelated surfaces with one template. icp.c states the energy. */
#pragma once

#include "base/options.h"
#include "tracking/tracker.h"

struct pc_icp_params {
    int method;          /* a pc_method */
    float patch_radius;  /* metres; 0 takes it from the template's size */
    float stiffness;     /* a multiple of the method's own */
    float normal_angle;  /* degrees between compatible normals */
    float outlier_share; /* 0 leaves the outlier class out */
    bool predictions;    /* match through the neighbours' predictions */
    float momentum; /* share of the velocity that is kept over 1/25 s; in the paper's, a frame */
    float colour;   /* how much colour counts, where the targets have it */
    bool is_rough;  /* stop after the coarse rounds */
};

struct pc_icp_params pc_icp_defaults(enum pc_method method);

/* Each frame needs a scan: a mesh, or points with normals. `name` is the template's file. NULL on
 * failure. */
struct pc_tracker *pc_icp_tracker_new(const struct pc_mesh *template, const char *name,
                                      struct pc_icp_params params, struct pc_error *err);
