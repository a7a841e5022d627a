/* How well the cameras' silhouettes agree on one subject. */
#pragma once

#include "apps/check/pairing.h"
#include "apps/check/sketch.h"

enum { PC_MOST_MOMENTS = 8 };

struct pc_outlines {
    int moment_count;
    const struct pc_sketch *sketches; /* for each moment, for each camera */
    bool are_rough;                   /* they show what moved, not the subject */
};

/* The outlines and the rig must outlive the exhibits. Their size is 0 if no subject is found. */
struct pc_exhibits pc_outline_exhibits(const struct pc_outlines *outlines,
                                       const struct pc_rig *rig);
