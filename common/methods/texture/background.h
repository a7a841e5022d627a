/* What lies behind the subject in one camera, learnt from the pixels that the mesh leaves free. */
#pragma once

#include "methods/texture/views.h"

struct pc_background_model;

/* From that camera's views, which are not finished yet. */
struct pc_background_model *pc_background_model_new(const struct pc_views *views, int camera);
void pc_background_model_free(struct pc_background_model *background); /* accepts NULL */

/* For each pixel of one of those views, the probability of 255 that it and all beside it show the
 * subject; a lens mixes neighbours. It is 255 where the mesh is not. */
void pc_subject_probabilities(const struct pc_background_model *background,
                              const struct pc_texture_view *view, uint8_t *probabilities);
