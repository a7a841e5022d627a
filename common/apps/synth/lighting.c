#include "apps/synth/lighting.h"

#include "base/memory.h"

static const pc_vec3 LAMP = {2.2F, 5, 3}, LAMP_TARGET = {0, 0.8F, 0};

/* The lamp's picture spans 4 m at the subject, in pixels of 1 cm. */
enum { LAMP_PIXELS = 400, PENUMBRA = 2 };
static const float LAMP_FOCAL = 560;

static const float AMBIENT = 0.66F, AMBIENT_FROM_ABOVE = 0.13F, LAMP_STRENGTH = 0.36F;

/* A vertex is tested from this far above the surface, so that it does not shade itself. */
static const float SHADOW_BIAS = 0.03F;

void pc_lighting_start(struct pc_lighting *lighting, bool casts_shadows)
{
    *lighting = (struct pc_lighting){
        .lamp = pc_camera_looking_at(LAMP, LAMP_TARGET, (pc_vec3){0, 1, 0}, LAMP_FOCAL, LAMP_PIXELS,
                                     LAMP_PIXELS),
        .casts_shadows = casts_shadows,
        .depths = {.cull_backs = true},
    };
}

void pc_lighting_free(struct pc_lighting *lighting)
{
    pc_raster_free(&lighting->depths);
    pc_shadow_free(&lighting->shadow);
    free(lighting->brightness);
}

/* The share of the lamp that a point sees, by percentage-closer filtering. */
static float lamp_visibility(const struct pc_lighting *lighting, pc_vec3 point)
{
    pc_vec3 seen = pc_project(&lighting->lamp, point);
    int hidden = 0;
    for (int down = -PENUMBRA; down <= PENUMBRA; down++)
        for (int across = -PENUMBRA; across <= PENUMBRA; across++)
            hidden += pc_raster_occludes(&lighting->depths,
                                         pc_add(seen, (pc_vec3){(float)across, (float)down, 0}),
                                         SHADOW_BIAS);
    return 1 - (float)hidden / pc_square(2 * PENUMBRA + 1);
}

void pc_lighting_update(struct pc_lighting *lighting, const struct pc_mesh *mesh)
{
    if (lighting->casts_shadows) {
        pc_rasterise(&lighting->depths, &lighting->lamp, mesh);
        pc_shadow_cast(&lighting->shadow, &lighting->depths, PENUMBRA);
    }
    PC_RESERVE(lighting->brightness, mesh->vertex_count);
#pragma omp parallel for
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 point = mesh->positions[v], normal = mesh->normals[v];
        float direct = pc_maxf(pc_dot(normal, pc_unit(pc_sub(LAMP, point))), 0);
        if (direct > 0 && lighting->casts_shadows)
            direct *= lamp_visibility(lighting, pc_add_scaled(point, normal, SHADOW_BIAS));
        lighting->brightness[v] = AMBIENT + AMBIENT_FROM_ABOVE * normal.y +
                                  LAMP_STRENGTH * (1 - lighting->overcast) * direct;
    }
}
