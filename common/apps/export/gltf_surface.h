/* A moving mesh in glTF: a skin if it has a skeleton, morph targets for what that leaves, and a
 * mesh for each segment of time if one cannot hold enough of them. */
#pragma once

#include "apps/export/armature.h"
#include "io/file/spool.h"

/* What a file's surfaces share. */
struct pc_gltf_scene {
    struct pc_glb glb;
    const struct pc_performance *performance; /* read to its end */
    struct pc_spool frames;                   /* its meshes' positions, if it has meshes */
    float tolerance;
    bool may_quantise;
    int material;
    json_t *roots;

    /* As the surfaces so far play. The errors are distances from the meshes' vertices. */
    bool is_quantised;
    float worst_error;
    double squared_errors, error_count;
};

/* Of those vertices of the performance that `is_own` marks; NULL is all. The armature is of the
 * same vertices, or NULL. */
void pc_gltf_add_surface(struct pc_gltf_scene *scene, const char *name, const bool *is_own,
                         const struct pc_armature *armature, struct pc_error *err);
