/* The room's light: an ambient term, stronger from above, and one lamp with a shadow map. Surfaces
 * are Lambertian, so a point looks the same from every camera. */
#pragma once

#include "render/shadow.h"

struct pc_lighting {
    struct pc_camera lamp;
    bool casts_shadows;
    float overcast; /* from 0 to 1, at which the lamp is hidden and the rest dim and blue */

    /* What pc_lighting_update sets. */
    struct pc_raster depths; /* the shadow map */
    struct pc_shadow shadow; /* on the floor, by place in the lamp's picture */
    float *brightness;       /* for each vertex: about 1 in full light */
};

void pc_lighting_start(struct pc_lighting *lighting, bool casts_shadows);
void pc_lighting_free(struct pc_lighting *lighting);

/* The mesh must have normals. */
void pc_lighting_update(struct pc_lighting *lighting, const struct pc_mesh *mesh);
