/* The room's light: an even glow from above, and one lamp that casts soft shadows. Surfaces are
 * matt, so a point looks the same from every camera. */
#pragma once

#include "render/raster.h"

struct pc_lighting {
    struct pc_camera lamp;
    bool casts_shadows;

    /* What pc_lighting_update sets. */
    struct pc_raster depths; /* as the lamp sees them */
    float *shadow;           /* for each pixel of the lamp, from 0 in the light to 1 */
    struct pc_window shadow_window;
    float *brightness; /* for each vertex: about 1 in full light */
    float *scratch;
};

void pc_lighting_start(struct pc_lighting *lighting, bool casts_shadows);
void pc_lighting_free(struct pc_lighting *lighting);

/* The mesh must have normals. */
void pc_lighting_update(struct pc_lighting *lighting, const struct pc_mesh *mesh);

/* How deep in shadow a point of the floor is, from 0 to 1, given its place in the lamp's picture.
 */
static inline float pc_floor_shadow(const struct pc_lighting *lighting, pc_vec2 place)
{
    struct pc_window window = lighting->shadow_window;
    float x = place.x - (float)window.left, y = place.y - (float)window.top;
    if (!(x >= 0 && y >= 0 && x < (float)window.width - 1 && y < (float)window.height - 1))
        return 0;
    const float *above = &lighting->shadow[(int)y * window.width + (int)x];
    const float *below = above + window.width;
    float across = x - (float)(int)x, down = y - (float)(int)y;
    return (1 - down) * (above[0] + across * (above[1] - above[0])) +
           down * (below[0] + across * (below[1] - below[0]));
}
