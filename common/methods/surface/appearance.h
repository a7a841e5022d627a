/* The appearance model: how the surface should look in each camera, as the light changes.
 *
 * A vertex has an albedo, which is learnt when it is first seen well and then kept, so that the
 * surface does not drift. A camera shows it times a gain for red, green and blue, which follows
 * exposure and white balance, and times a shade, which is smooth over the surface and follows sun
 * and shadow. */
#pragma once

#include "deform/patches.h"
#include "io/file/checkpoint.h"
#include "methods/surface/method.h"
#include "methods/surface/view.h"

struct pc_albedo {
    pc_vec3 colour; /* luma and chroma */
    float weight;   /* of what it was learnt from */
};

struct pc_appearance_model {
    const struct pc_mesh *mesh;
    const struct pc_patches *patches;
    const struct pc_patch_blend *blend; /* of the vertices */
    struct pc_albedo *albedo;

    int view_count;
    struct pc_surface_view *views;
    struct pc_vertex_visibility *visibilities;
    struct pc_view_shading *shadings; /* for each view */
};

/* Starts from the mesh's colours. All the arguments must outlive it; the mesh and the cameras move
 * meanwhile. */
void pc_appearance_model_init(struct pc_appearance_model *appearance, const struct pc_mesh *mesh,
                              const struct pc_patches *patches, const struct pc_patch_blend *blend,
                              const struct pc_cameras *cameras);
void pc_appearance_model_free(struct pc_appearance_model *appearance);
void pc_appearance_model_add_to_checkpoint(struct pc_appearance_model *appearance,
                                           struct pc_checkpoint *checkpoint);

/* Takes in a frame. The visibilities must be those of the mesh where it is predicted. The vertices
 * that `is_new` marks have no say in the cameras' gains. */
void pc_appearance_model_set_frame(struct pc_appearance_model *appearance,
                                   const struct pc_surface_task *task, const bool *is_new,
                                   float size);

/* Learns from the fitted mesh, whose visibilities are up to date. Returns the inlier share of the
 * visible surface. */
float pc_appearance_model_learn(struct pc_appearance_model *appearance);

/* The same from a mesh that is not yet fitted, so that no albedo settles by it. */
void pc_appearance_model_learn_roughly(struct pc_appearance_model *appearance);

/* Makes every camera expect the plain albedos. */
void pc_appearance_model_reset_shading(struct pc_appearance_model *appearance);

/* Lets the albedos be learnt afresh. */
void pc_appearance_model_reset_weights(struct pc_appearance_model *appearance);
