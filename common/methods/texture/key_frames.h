/* Choosing the few frames from which a take's one texture is baked, by the meshes alone. */
#pragma once

#include "camera/cameras.h"
#include "math/thinning.h"
#include "mesh/mesh.h"

enum { PC_MOST_CANDIDATES = 32 };

/* Frames spread evenly over a stream of any length, from its first. Starts zeroed. */
struct pc_key_frames {
    struct pc_thinning thinning;
    bool took_last; /* of the frames offered */
    int count;
    struct pc_key_frame {
        int frame;
        pc_vec3 *positions, *velocities;
    } poses[PC_MOST_CANDIDATES];
};

void pc_key_frames_offer(struct pc_key_frames *keys, const struct pc_mesh *mesh);

/* Cuts them into `most` runs, and keeps the first frame and, of each later run, the one that best
 * shows what those before it do not. The mesh gives the triangles, and is left in any pose. */
void pc_key_frames_choose(struct pc_key_frames *keys, const struct pc_cameras *cameras,
                          struct pc_mesh *mesh, int most);

/* Gives the mesh the frame, positions and normals of one. */
void pc_key_frames_pose(const struct pc_key_frames *keys, int index, struct pc_mesh *mesh);
void pc_key_frames_free(struct pc_key_frames *keys);
