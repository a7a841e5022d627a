/* The joint angles that the page plots. */
#pragma once

#include <jansson.h>

#include "methods/angles/postures.h"

/* Those of each human actor, thinned to about so many bytes; null if there is none. The span of
 * frames is closed. */
json_t *pc_angle_curves_json(const struct pc_skeleton *body, struct pc_posture_params params,
                             double bytes, struct pc_error *err);
