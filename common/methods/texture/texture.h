/* Texturing a stream of meshes that share their triangles. */
#pragma once

#include "camera/cameras.h"
#include "io/take/footage.h"
#include "methods/texture/heads.h"

struct pc_texture_params {
    const char *take, *pictures, *masks; /* as for pc_footage_open_either; no masks if NULL */
    struct pc_span frames;
    int size;              /* texels a side; 0 follows the subject's size in pixels */
    bool new_atlas;        /* even if the first mesh has UVs */
    int key_frames;        /* the most from which the take's one texture is baked */
    struct pc_heads heads; /* in the first mesh; with none, they are sought by their shape */
};

struct pc_texturer;

/* The cameras and the parameters must outlive the texturer. */
struct pc_texturer *pc_texturer_new(const struct pc_texture_params *params,
                                    const struct pc_cameras *cameras);
void pc_texturer_free(struct pc_texturer *texturer); /* accepts NULL */

/* Takes each mesh in turn, and gives it the UVs of the first. `source` is for messages.
 * `is_absent`, which may be NULL, marks the vertices of pieces that the pictures do not show. */
bool pc_texturer_add(struct pc_texturer *texturer, struct pc_mesh *mesh, const bool *is_absent,
                     const char *source, struct pc_error *err);

/* Either the texture of each mesh as it is added, or after the last, the one for them all. It is
 * valid until the next call, or NULL on failure. */
const struct pc_image *pc_texture_of_frame(struct pc_texturer *texturer, const char *source,
                                           struct pc_error *err);
const struct pc_image *pc_texture_of_take(struct pc_texturer *texturer, const char *source,
                                          struct pc_error *err);

/* After pc_texture_of_take: see maps.h. The images start zeroed, and the caller frees them. */
void pc_maps_of_take(struct pc_texturer *texturer, struct pc_image *albedo,
                     struct pc_image *normals);
