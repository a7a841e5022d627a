/* Compresses a mesh's frames for the page. page/data.js decodes them. */
#pragma once

#include <jansson.h>

#include "mesh/mesh.h"

struct pc_mesh_codec {
    int count;    /* of the vertices that are kept */
    int *sources; /* the mesh's vertex for each */
    int *parents; /* an earlier neighbour of each, or -1 */
    float quantum;
    bool is_simplified;
    json_t *shape; /* all that does not change from frame to frame */
};

/* It is simplified if it has more than `most` vertices. */
struct pc_mesh_codec pc_mesh_codec_new(const struct pc_mesh *first, int most);
void pc_mesh_codec_free(struct pc_mesh_codec *codec);

/* A frame of the same mesh, as a string. */
json_t *pc_mesh_codec_encode(const struct pc_mesh_codec *codec, const pc_vec3 *positions,
                             pc_vec3 origin);
