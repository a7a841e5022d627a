#include "gauss/rays.h"

#include "base/memory.h"

void pc_rays_begin(struct pc_rays *rays, const struct pc_camera *camera)
{
    *rays = (struct pc_rays){.camera = camera, .tiles = rays->tiles};
}

void pc_rays_free(struct pc_rays *rays)
{
    free(rays->tiles);
    *rays = (struct pc_rays){0};
}

void pc_rays_add(struct pc_rays *rays, pc_vec2 pixel, pc_vec3 colour, float weight)
{
    if (!rays->open) {
        PC_RESERVE(rays->tiles, rays->tile_count + 1);
        rays->tiles[rays->tile_count++] = (struct pc_tile){0};
        rays->open = true;
    }
    struct pc_tile *tile = &rays->tiles[rays->tile_count - 1];
    int ray = tile->count++;
    tile->pixels[ray] = pixel;
    tile->weights[ray] = weight;
    pc_set_tile_vector(tile->colours, ray, colour);
    if (tile->count == PC_TILE_RAYS)
        pc_rays_end_tile(rays);
}

void pc_rays_end_tile(struct pc_rays *rays)
{
    if (!rays->open)
        return;
    rays->open = false;
    struct pc_tile *tile = &rays->tiles[rays->tile_count - 1];
    pc_vec3 directions[PC_TILE_RAYS], sum = {0};
    for (int ray = 0; ray < PC_TILE_RAYS; ray++) {
        directions[ray] = pc_pixel_direction(rays->camera, tile->pixels[ray % tile->count]);
        pc_set_tile_vector(tile->directions, ray, directions[ray]);
        sum = pc_add(sum, directions[ray]);
    }
    tile->axis = pc_unit(sum);
    float chord = 0; /* unlike a cosine, it is exact for a narrow cone */
    for (int ray = 0; ray < PC_TILE_RAYS; ray++)
        chord = pc_maxf(chord, pc_distance(directions[ray], tile->axis));
    tile->cosine = 1 - chord * chord / 2;
    tile->sine = chord * sqrtf(pc_maxf(1 - chord * chord / 4, 0));
}

static void add_square(struct pc_rays *rays, const struct pc_image *picture,
                       struct pc_window square)
{
    if (!square.width || !square.height)
        return;
    pc_vec3 sum = {0};
    for (int y = square.top; picture && y < square.top + square.height; y++)
        for (int x = square.left; x < square.left + square.width; x++) {
            const uint8_t *rgb = pc_pixel(picture, x, y);
            sum = pc_add(sum, (pc_vec3){rgb[0], rgb[1], rgb[2]});
        }
    float area = (float)(square.width * square.height);
    pc_vec2 middle = {(float)square.left + (float)(square.width - 1) / 2,
                      (float)square.top + (float)(square.height - 1) / 2};
    pc_rays_add(rays, middle, pc_scale(sum, 1 / (255 * area)), area);
}

void pc_rays_add_window(struct pc_rays *rays, const struct pc_image *picture,
                        struct pc_window window, int step)
{
    for (int top = window.top; top < window.top + window.height; top += PC_TILE_SIDE * step)
        for (int left = window.left; left < window.left + window.width;
             left += PC_TILE_SIDE * step) {
            for (int ray = 0; ray < PC_TILE_RAYS; ray++) {
                struct pc_window square = {left + ray % PC_TILE_SIDE * step,
                                           top + ray / PC_TILE_SIDE * step, step, step};
                add_square(rays, picture, pc_window_overlap(square, window));
            }
            pc_rays_end_tile(rays);
        }
}
