#include "synth/lighting.h"

#include "base/memory.h"

static const pc_vec3 LAMP = {2.2F, 5, 3}, LAMP_TARGET = {0, 0.8F, 0};

/* The lamp's picture spans 4 m at the subject, in pixels of 1 cm. */
enum { LAMP_PIXELS = 400, PENUMBRA = 2 };
static const float LAMP_FOCAL = 560;

static const float GLOW = 0.66F, GLOW_FROM_ABOVE = 0.13F, LAMP_STRENGTH = 0.36F;

/* A vertex is tested from this far above the surface, so that it does not shade itself. */
static const float SHADOW_LIFT = 0.03F;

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
    PC_FREE(lighting->shadow, lighting->brightness, lighting->scratch);
}

/* A box filter along one axis. The window's margin is blank, so rows may run into each other. */
static void soften(const float *from, int count, int step, float *to)
{
    PC_ZERO(to, count);
    for (int k = -PENUMBRA; k <= PENUMBRA; k++)
        for (int i = PENUMBRA * step; i < count - PENUMBRA * step; i++)
            to[i] += from[i + k * step] * (1.0F / (2 * PENUMBRA + 1));
}

static void cast_floor_shadow(struct pc_lighting *lighting)
{
    struct pc_window window = pc_window_grown(lighting->depths.window, 2 * PENUMBRA);
    int count = window.width * window.height;
    lighting->shadow_window = window;
    PC_RESERVE(lighting->shadow, count);
    PC_RESERVE(lighting->scratch, count);
    for (int y = 0; y < window.height; y++)
        for (int x = 0; x < window.width; x++)
            lighting->shadow[y * window.width + x] = pc_raster_covers(
                &lighting->depths, (float)(window.left + x), (float)(window.top + y));
    soften(lighting->shadow, count, 1, lighting->scratch);
    soften(lighting->scratch, count, window.width, lighting->shadow);
}

/* The share of the lamp that a point sees. */
static float exposure_to_lamp(const struct pc_lighting *lighting, pc_vec3 point)
{
    pc_vec3 seen = pc_project(&lighting->lamp, point);
    int hidden = 0;
    for (int down = -PENUMBRA; down <= PENUMBRA; down++)
        for (int across = -PENUMBRA; across <= PENUMBRA; across++)
            hidden += pc_raster_hides(&lighting->depths,
                                      pc_add(seen, (pc_vec3){(float)across, (float)down, 0}),
                                      SHADOW_LIFT);
    return 1 - (float)hidden / pc_square(2 * PENUMBRA + 1);
}

void pc_lighting_update(struct pc_lighting *lighting, const struct pc_mesh *mesh)
{
    if (lighting->casts_shadows) {
        pc_rasterise(&lighting->depths, &lighting->lamp, mesh);
        cast_floor_shadow(lighting);
    }
    PC_RESERVE(lighting->brightness, mesh->vertex_count);
#pragma omp parallel for
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 point = mesh->positions[v], normal = mesh->normals[v];
        float direct = pc_maxf(pc_dot(normal, pc_unit(pc_sub(LAMP, point))), 0);
        if (direct > 0 && lighting->casts_shadows)
            direct *= exposure_to_lamp(lighting, pc_add_scaled(point, normal, SHADOW_LIFT));
        lighting->brightness[v] = GLOW + GLOW_FROM_ABOVE * normal.y + LAMP_STRENGTH * direct;
    }
}
