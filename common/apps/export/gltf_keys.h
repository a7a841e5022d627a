/* A node's animation: a key in each frame, which goes to the file a block of frames at a time. */
#pragma once

#include "io/mesh/glb.h"
#include "skeleton/kinematics.h"

enum { PC_KEY_BLOCK = 128 };
enum pc_keyed { PC_KEYS_NONE, PC_KEYS_ROTATE, PC_KEYS_MOVE /* rotate and translate */ };

struct pc_gltf_keys {
    struct pc_glb *glb;
    int translations, rotations; /* accessors, or -1 */
    int count, frame_count;
    float last_turn[4];
    pc_vec3 places[PC_KEY_BLOCK];
    float turns[PC_KEY_BLOCK][4];
};

/* Adds the channels that `keyed` names. They must then be given a key for each element of the
 * accessor `times`. */
void pc_gltf_keys_begin(struct pc_gltf_keys *keys, struct pc_glb *glb, int node,
                        enum pc_keyed keyed, int times);

/* The pose is in the node's parent. */
void pc_gltf_keys_add(struct pc_gltf_keys *keys, struct pc_bone pose);

/* Gives its sampler, which the document owns. */
json_t *pc_add_channel(struct pc_glb *glb, int node, const char *path, int times, int values);

void pc_gltf_set_pose(json_t *node, struct pc_bone pose);
