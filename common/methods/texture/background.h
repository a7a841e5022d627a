/* What lies behind the subject in one camera, learnt from the pixels that the mesh leaves free. */
#pragma once

#include "methods/texture/views.h"

struct pc_background_model;

/* From that camera's views, which are not finished yet. */
struct pc_background_model *pc_background_model_new(const struct pc_views *views, int camera);
void pc_background_model_free(struct pc_background_model *background); /* accepts NULL */

/* That a pixel inside the mesh's outline shows the subject. x and y count from the view's corner.
 */
float pc_subject_probability(const struct pc_background_model *background,
                             const struct pc_view *view, int x, int y);
