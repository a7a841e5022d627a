/* The parameters of Klaudiny and Hilton (2011), with their symbols. Lengths are in sample spacings,
 * so that one number suits them to a subject of any size. */
#pragma once

#include "base/options.h"

enum pc_preset { PC_PRESET_PATTERN, PC_PRESET_MARKERS, PC_PRESET_PLAIN };
enum pc_search_kind { PC_SEARCH_COOPERATIVE, PC_SEARCH_DESCENT };

struct pc_patch_params {
    int method, preset, search;
    float spacing;        /* d_o, in metres; 0 sets it from the cameras */
    int rings;            /* O, counting the centre */
    float scan_weight;    /* w_g */
    float scan_reach;     /* sigma_g */
    int iterations;       /* h */
    float widest, finest; /* q_max and q_min */
    float limit;          /* q_lim */
    float smoothness;     /* s */
    float stretch_share;  /* k */
    float threshold;      /* t_e */
    float ramp;           /* delta_e */
    float stiffness;      /* multiplies the regulariser of the sub-pixel alignment */
    bool anchors;         /* the default method matches the first and similar frames too */
    bool warns;           /* of the frames that it cannot verify */
    int found_by;         /* it fails if the subject is lost in this frame, unless that is -1 */
};

struct pc_patch_params pc_patch_defaults(enum pc_method method, enum pc_preset preset);

/* The default method's q_lim for frames `interval` seconds apart. */
float pc_patch_limit(const struct pc_patch_params *params, float interval);
