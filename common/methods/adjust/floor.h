/* Patches of the floor round the actors, matched between cameras.
 *
 * A body fills too little of the stage to fix the angle between two cameras, or a focal length. The
 * floor spans it. Its plane only brings the views into line: each match is a free point of the
 * bundle, so a mat or a step does no harm. */
#pragma once

#include "methods/adjust/evidence.h"
#include "methods/adjust/floor_maps.h"

struct pc_floor {
    pc_vec3 middle, up;
    float radius; /* metres, of the part that is searched */
};

/* The floor on which the people stand, roughly. False if their feet are not seen. */
bool pc_guess_floor(const struct pc_samples *samples, const struct pc_cameras *cameras,
                    struct pc_floor *floor);

/* In a person's size, and in texels each way. */
struct pc_floor_search {
    float texel;
    int reach;
};

/* Replaces the evidence's patches by those that match under its present cameras. `stills` has each
 * camera's, merged. Returns their number. */
int pc_match_floor(struct pc_evidence *evidence, const struct pc_floor *floor,
                   const struct pc_stills *stills, struct pc_floor_search search);

/* Fits the plane to the evidence's patches, and returns how many lie on it. */
int pc_fit_floor(const struct pc_evidence *evidence, struct pc_floor *floor);

void pc_forget_floor(struct pc_evidence *evidence);
