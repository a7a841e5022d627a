#include "methods/texture/maps.h"

#include "methods/texture/inpaint.h"
#include "methods/texture/relief.h"
#include "methods/texture/select.h"

/* In levels of 255. Relief shows in how views differ, so it takes more of them than colour does. */
static const float CHANGE_OF_LIGHT = 50;

static pc_colour without_shading(pc_colour colour, pc_vec3 shading, float fine)
{
    return pc_colour_of((pc_vec3){
        ((float)colour.red + PC_BLACK_LEVEL) * expf(-shading.x - fine) - PC_BLACK_LEVEL,
        ((float)colour.green + PC_BLACK_LEVEL) * expf(-shading.y - fine) - PC_BLACK_LEVEL,
        ((float)colour.blue + PC_BLACK_LEVEL) * expf(-shading.z - fine) - PC_BLACK_LEVEL});
}

static pc_colour encode_normal(pc_vec2 tilt)
{
    const float half = UINT8_MAX / 2.0F;
    return pc_colour_of(
        pc_add_scaled((pc_vec3){half, half, half}, pc_unit((pc_vec3){tilt.x, -tilt.y, 1}), half));
}

void pc_bake_maps(struct pc_baker *baker, const struct pc_mesh *mesh, const struct pc_views *views,
                  struct pc_image *albedo, struct pc_image *normals)
{
    const struct pc_texels *texels = &baker->texels;
    struct pc_lighting_fit lighting;
    struct pc_relief relief;
    pc_estimate_lighting(&lighting, mesh, views, &baker->alignment);
    pc_choose_blended(&baker->alignment, CHANGE_OF_LIGHT);
    pc_find_relief(&relief, baker, mesh, views, &lighting);
    pc_image_copy(albedo, &baker->texture);
    pc_image_copy(normals, &baker->texture);
    pc_colour *colours = (pc_colour *)albedo->pixels, *encoded = (pc_colour *)normals->pixels;
#pragma omp parallel for
    for (int y = 0; y < texels->size; y++)
        for (int x = 0, i = y * texels->size; x < texels->size; x++, i++) {
            int t = texels->triangles[i];
            encoded[i] = encode_normal(relief.tilts[i]);
            if (t < 0)
                continue;
            pc_vec3 weights = pc_texel_weights_from(&texels->maps[t], x, y, 0);
            colours[i] = without_shading(
                colours[i], pc_triangle_blend(lighting.shading, mesh->triangles[t], weights),
                relief.shading[i]);
        }
    pc_inpaint(texels, mesh, baker->sureness, colours);
    pc_fill_gutters(texels, albedo->pixels);
    pc_relief_free(&relief);
    pc_lighting_fit_free(&lighting);
}
