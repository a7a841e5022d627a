/* How a surface should look in each camera, as the light changes.
 *
 * A vertex has a colour of its own, which is learnt when it is first seen well and then kept, so
 * that the surface does not drift. A camera shows it times a gain for red, green and blue, which
 * follows exposure and white balance, and times a shade, which is smooth over the surface and
 * follows sun and shadow. */
#pragma once

#include "deform/patches.h"
#include "io/file/checkpoint.h"
#include "methods/surface/method.h"
#include "methods/surface/view.h"

struct pc_own_colour {
    pc_vec3 colour; /* luma and chroma */
    float weight;   /* of what it was learnt from */
};

struct pc_appearance_model {
    const struct pc_mesh *mesh;
    const struct pc_patches *patches;
    const struct pc_patch_blend *blend; /* of the vertices */
    struct pc_own_colour *own;

    int view_count;
    struct pc_surface_view *views;
    struct pc_vertex_visibility *visibilities;
    struct pc_view_shades *shadings; /* for each view */
};

/* Starts from the mesh's colours. All the arguments must outlive it; the mesh moves meanwhile. */
void pc_appearance_model_init(struct pc_appearance_model *colouring, const struct pc_mesh *mesh,
                              const struct pc_patches *patches, const struct pc_patch_blend *blend,
                              const struct pc_cameras *cameras);
void pc_appearance_model_free(struct pc_appearance_model *colouring);
void pc_appearance_model_list_state(struct pc_appearance_model *colouring,
                                    struct pc_checkpoint *state);

/* Takes in a frame, with the sights on the mesh where it is expected. */
void pc_appearance_model_look(struct pc_appearance_model *colouring,
                              const struct pc_surface_task *frame, float size);

/* Learns from the mesh where it was found, with the sights on it there. Returns the share of the
 * surface in sight that looked as it should. */
float pc_appearance_model_learn(struct pc_appearance_model *colouring);

/* Has every camera expect the vertices' own colours. */
void pc_appearance_model_forget_light(struct pc_appearance_model *colouring);

/* Lets the vertices' own colours be learnt afresh. */
void pc_appearance_model_doubt(struct pc_appearance_model *colouring);
