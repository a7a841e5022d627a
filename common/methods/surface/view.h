/* One camera's data for the default surface method. */
#pragma once

#include "image/log_odds.h"
#include "image/pyramid.h"
#include "render/visibility.h"

enum { PC_MATCH_LEVELS = 3 };

struct pc_surface_view {
    const struct pc_camera *camera;
    const struct pc_vertex_visibility *visibility;
    const pc_vec3 *shifts; /* each vertex's motion from the frame's time to its exposure; or NULL */
    const struct pc_log_odds *odds;
    struct pc_log_odds masked; /* what they point to, unless they are the pose stage's */
    struct pc_image part;      /* of a picture that came in its planes */
    struct pc_pyramid pyramid; /* brought to the exposure of the albedos */
    bool sees;
    float pixel_size; /* metres, on the subject */
    int finest;       /* the pyramid's level for level 0 of the matching */

    /* For each vertex, as a texel, how it should look at each level. Level 0 is known for all of
     * them, and the others are 0 unless the camera saw the vertex in the last frame. */
    uint32_t *expected[PC_MATCH_LEVELS];
};

/* In the subject's size: the shortest step of a search for contours. */
#define PC_FINEST_STEP 0.0017F

/* The pyramid's level for samples that are so many metres apart. */
static inline int pc_search_level(const struct pc_surface_view *view, float step)
{
    return pc_clamp(ilogbf(step / view->pixel_size), 0, PC_PYRAMID_LEVELS - 1);
}
