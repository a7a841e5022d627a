#include "methods/texture/bake.h"

#include "base/memory.h"
#include "image/gain.h"
#include "methods/texture/texels.h"
#include "render/blend.h"
#include "render/gains.h"

/* Below this quality a texel gives way to the fill, and a vertex is no source for it. */
static const float FAIR_QUALITY = 0.1F;

/* A texel outside its triangle lies at most this many of the triangle's heights away. */
static const float FARTHEST_WEIGHT = 1;

static const pc_vec3 GREY = {128, 128, 128};

enum { TILE_WIDTH = 16, TILE_HEIGHT = 32, TILE = TILE_WIDTH * TILE_HEIGHT };

/* The best observation so far of a texel or a vertex. */
struct sample {
    pc_colour colour;
    uint8_t quality; /* 255 is PC_GOOD_QUALITY */
};

struct pc_baker {
    const struct pc_cameras *cameras;
    struct pc_vertex_visibility *visibilities;
    struct pc_blender blender;
    struct pc_texels texels;
    int vertex_count;
    struct sample *at_texels, *at_vertices;
    pc_vec3 *fill; /* for each vertex */
    float *is_source;
    struct pc_filler filler;
    struct pc_image texture;
};

static float quality_of(struct sample sample)
{
    return (float)sample.quality * (PC_GOOD_QUALITY / 255);
}

static uint8_t quality_byte(float quality)
{
    return (uint8_t)pc_clampf(quality * (255 / PC_GOOD_QUALITY) + 0.5F, 0, 255);
}

struct pc_baker *pc_baker_new(const struct pc_cameras *cameras, const struct pc_mesh *mesh,
                              int size)
{
    struct pc_baker *baker = PC_NEW(struct pc_baker, 1);
    int count = mesh->vertex_count;
    *baker = (struct pc_baker){.cameras = cameras,
                               .visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count),
                               .vertex_count = count,
                               .at_texels = PC_NEW(struct sample, size * size),
                               .at_vertices = PC_NEW(struct sample, count),
                               .fill = PC_NEW(pc_vec3, count),
                               .is_source = PC_NEW(float, count)};
    pc_visibilities_cull(baker->visibilities, cameras->count, mesh);
    pc_texels_find(&baker->texels, mesh, size);
    pc_image_shape(&baker->texture, PC_RGB, size, size);
    return baker;
}

void pc_baker_free(struct pc_baker *baker)
{
    if (!baker)
        return;
    pc_visibilities_free(baker->visibilities, baker->cameras->count);
    pc_blender_free(&baker->blender);
    pc_texels_free(&baker->texels);
    pc_filler_free(&baker->filler);
    pc_image_free(&baker->texture);
    PC_FREE(baker->at_texels, baker->at_vertices, baker->fill, baker->is_source, baker);
}

/* The new observation takes over as its quality goes from once to twice the old one's. */
static void improve(struct sample *sample, pc_vec3 colour, float quality, pc_vec3 exposure)
{
    float old = quality_of(*sample);
    quality = pc_minf(quality, PC_GOOD_QUALITY);
    if (!(quality > old))
        return;
    float share = pc_minf(2 * (1 - old / quality), 1);
    colour = (pc_vec3){colour.x * exposure.x, colour.y * exposure.y, colour.z * exposure.z};
    sample->colour = pc_colour_of(pc_lerp(pc_colour_vector(sample->colour), colour, share));
    sample->quality = quality_byte(old + share * (quality - old));
}

static pc_vec3 at_least(pc_vec3 weights, float least)
{
    if (pc_minf(weights.x, pc_minf(weights.y, weights.z)) >= least)
        return weights;
    weights =
        (pc_vec3){pc_maxf(weights.x, least), pc_maxf(weights.y, least), pc_maxf(weights.z, least)};
    return pc_scale(weights, 1 / (weights.x + weights.y + weights.z));
}

/* Neighbours in a tile are seen by the same cameras, which keeps the kernel's lanes full. */
static void bake_tile(struct pc_baker *baker, const struct pc_mesh *mesh, int left, int top,
                      pc_vec3 exposure)
{
    const struct pc_texels *texels = &baker->texels;
    pc_vec3 positions[TILE], normals[TILE], colours[TILE];
    float qualities[TILE];
    int places[TILE], count = 0;
    for (int y = top; y < pc_min(top + TILE_HEIGHT, texels->size); y++)
        for (int x = left; x < pc_min(left + TILE_WIDTH, texels->size); x++) {
            int place = y * texels->size + x, t = texels->triangles[place];
            if (t < 0 || baker->at_texels[place].quality == UINT8_MAX)
                continue;
            pc_vec3 weights = at_least(pc_texel_weights(&texels->maps[t], x, y), -FARTHEST_WEIGHT);
            positions[count] = pc_triangle_blend(mesh->positions, mesh->triangles[t], weights);
            normals[count] = pc_unit(pc_triangle_blend(mesh->normals, mesh->triangles[t], weights));
            places[count++] = place;
        }
    if (count)
        pc_blend_points(&baker->blender, positions, normals, count, colours, qualities);
    for (int i = 0; i < count; i++)
        improve(&baker->at_texels[places[i]], colours[i], qualities[i], exposure);
}

/* The gain that matches the blender's vertex colours to those kept, where both are good. */
static pc_vec3 match_exposure(const struct pc_baker *baker)
{
    pc_vec3 kept = {0}, new = {0};
    for (int v = 0; v < baker->vertex_count; v++)
        if (baker->at_vertices[v].quality == UINT8_MAX &&
            baker->blender.qualities[v] >= PC_GOOD_QUALITY) {
            kept = pc_add(kept, pc_colour_vector(baker->at_vertices[v].colour));
            new = pc_add(new, baker->blender.colours[v]);
        }
    return pc_gain_of_sums(new, kept, GREY.x);
}

bool pc_bake(struct pc_baker *baker, struct pc_mesh *mesh, const struct pc_image_set *pictures,
             const struct pc_image_set *masks, struct pc_error *err)
{
    const struct pc_cameras *cameras = baker->cameras;
    if (!pc_find_visibilities(baker->visibilities, cameras, mesh))
        return pc_fail_unseen(mesh, err);
    pc_vec3 gains[PC_MAX_CAMERAS];
    pc_estimate_gains(cameras, baker->visibilities, mesh->vertex_count, pictures, gains);
    pc_blend_vertices(&baker->blender, mesh, cameras, baker->visibilities, pictures, masks, gains);
    pc_vec3 exposure = match_exposure(baker);
    for (int v = 0; v < mesh->vertex_count; v++)
        improve(&baker->at_vertices[v], baker->blender.colours[v], baker->blender.qualities[v],
                exposure);

    pc_blender_prepare(&baker->blender, mesh, cameras, baker->visibilities, pictures, masks, gains);
#pragma omp parallel for schedule(dynamic)
    for (int top = 0; top < baker->texels.size; top += TILE_HEIGHT)
        for (int left = 0; left < baker->texels.size; left += TILE_WIDTH)
            bake_tile(baker, mesh, left, top, exposure);
    return true;
}

static void age(struct sample *samples, int count)
{
    uint8_t fair = quality_byte(FAIR_QUALITY);
    for (int i = 0; i < count; i++)
        samples[i].quality = samples[i].quality < fair ? samples[i].quality : fair;
}

void pc_baker_age(struct pc_baker *baker)
{
    age(baker->at_texels, baker->texels.size * baker->texels.size);
    age(baker->at_vertices, baker->vertex_count);
}

const struct pc_image *pc_baked_texture(struct pc_baker *baker, const struct pc_mesh *mesh)
{
    uint8_t fair = quality_byte(FAIR_QUALITY);
    for (int v = 0; v < mesh->vertex_count; v++) {
        baker->fill[v] = pc_colour_vector(baker->at_vertices[v].colour);
        baker->is_source[v] = baker->at_vertices[v].quality >= fair;
    }
    pc_mesh_fill(&baker->filler, mesh, baker->is_source, GREY, baker->fill);

    const struct pc_texels *texels = &baker->texels;
#pragma omp parallel for
    for (int y = 0; y < texels->size; y++)
        for (int x = 0; x < texels->size; x++) {
            int t = texels->triangles[y * texels->size + x];
            struct sample sample = baker->at_texels[y * texels->size + x];
            if (t >= 0 && sample.quality < fair) {
                pc_vec3 weights = at_least(pc_texel_weights(&texels->maps[t], x, y), 0);
                sample.colour = pc_colour_of(
                    pc_lerp(pc_triangle_blend(baker->fill, mesh->triangles[t], weights),
                            pc_colour_vector(sample.colour), (float)sample.quality / (float)fair));
            }
            memcpy(pc_pixel(&baker->texture, x, y), &sample.colour, sizeof sample.colour);
        }
    pc_fill_gutters(texels, baker->texture.pixels);
    pc_image_label(&baker->texture, mesh->frame, "");
    return &baker->texture;
}
