/* A rough track of one hull through all the others, of which a bounded number of frames is kept. */
#pragma once

#include "base/text.h"
#include "mesh/mesh.h"

struct pc_tracked_frame {
    int number;
    float held; /* the share of the mesh and the hull that agree */
    pc_vec3 *positions;
};

struct pc_first_pass {
    const char *hulls; /* a file or a folder, as it is read more than once */
    struct pc_span frames;
    int origin;
    float rate;

    struct pc_mesh hull, mesh; /* at the origin; the mesh has normals */
    bool *is_tracked; /* for each vertex: false on a piece that is not there at the origin */
    int count;
    struct pc_tracked_frame *items; /* by rising number; where the track is lost there are none */
};

/* The first four fields are set, and the rest zeroed. If the track from `start` is lost by the time
 * it reaches the origin, it is begun again from there. */
bool pc_run_first_pass(struct pc_first_pass *pass, int start, struct pc_error *err);
void pc_first_pass_free(struct pc_first_pass *pass);
