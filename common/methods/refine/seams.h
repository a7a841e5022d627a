/* Vertices that an exporter split along a seam are refined as one, so that the seam stays shut. */
#pragma once

#include "mesh/subdivide.h"

/* A welded and reordered copy of a sequence. Starts zeroed. */
struct pc_seams {
    struct pc_mesh coarse, fine; /* this frame's, with normals; the second subdivided */
    struct pc_subdivision stencil;
    bool *movable;
    pc_colour *reference;
    int *welded_vertex; /* of each of the sequence's own vertices, after subdivision */
};

/* `movable` and `reference` are for the vertices of `stencil`, which is the sequence's own. */
bool pc_seams_find(struct pc_seams *seams, const struct pc_subdivision *stencil,
                   const bool *movable, const pc_colour *reference, struct pc_error *err);
void pc_seams_free(struct pc_seams *seams);

/* Takes the positions of the next coarse mesh. */
void pc_seams_weld(struct pc_seams *seams, const struct pc_mesh *coarse);

/* Gives a subdivided mesh of the sequence the frame, positions and colours of a welded one. */
void pc_seams_unweld(const struct pc_seams *seams, const struct pc_mesh *welded,
                     struct pc_mesh *mesh);
