#include "apps/synth/view.h"

#include "apps/synth/material.h"
#include "apps/synth/room.h"
#include "base/memory.h"
#include "image/mask.h"

/* The share of the floor's light that comes from the lamp. */
static const float SHADOW_DEPTH = 0.36F;

/* The share of red, green and blue that the thickest cloud takes. */
static const float CLOUD_SHADE[3] = {0.5F, 0.44F, 0.32F};

void pc_synth_view_start(struct pc_synth_view *view, const struct pc_lighting *lighting,
                         const struct pc_scene_params *params)
{
    int width = view->camera->width, height = view->camera->height;
    pc_image_shape(&view->room, PC_RGB, width, height);
    PC_RESERVE(view->floor_places, width * height);
    view->first_floor_pixel = 0;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            struct pc_room_hit hit =
                pc_room_trace((uint32_t)params->seed, params->outdoor, view->camera, x, y);
            pc_colour colour = pc_colour_of(hit.colour);
            memcpy(pc_pixel(&view->room, x, y), &colour, sizeof colour);
            pc_vec3 place = hit.is_floor ? pc_project(&lighting->lamp, hit.point) : (pc_vec3){0};
            view->floor_places[y * width + x] =
                place.z > 0 ? (pc_vec2){place.x, place.y} : (pc_vec2){NAN, NAN};
            view->first_floor_pixel += !hit.is_floor && view->first_floor_pixel == y * width + x;
        }
}

void pc_synth_view_free(struct pc_synth_view *view)
{
    pc_image_free(&view->room);
    pc_raster_free(&view->raster);
    free(view->floor_places);
}

void pc_synth_draw(struct pc_synth_view *view, const struct pc_scene *scene,
                   const struct pc_lighting *lighting, struct pc_image *picture)
{
    pc_image_copy(picture, &view->room);
    const struct pc_shadow shadow = lighting->shadow;
    for (int i = view->first_floor_pixel; i < view->camera->width * view->camera->height; i++)
        pc_darken(&picture->pixels[3 * i], SHADOW_DEPTH * (1 - lighting->overcast) *
                                               pc_shadow_at(&shadow, view->floor_places[i]));
    struct pc_materials materials = {scene, lighting->brightness};
    struct pc_shader shader = pc_materials_shader(&materials);
    view->raster.cull_backs = true;
    pc_draw_mesh(&view->raster, view->camera, &scene->whole, &shader, picture);
    for (size_t i = 0; lighting->overcast > 0 && i < pc_image_bytes(picture); i++)
        picture->pixels[i] =
            (uint8_t)((float)picture->pixels[i] * (1 - lighting->overcast * CLOUD_SHADE[i % 3]) +
                      0.5F);
}

void pc_synth_draw_mask(struct pc_synth_view *view, const struct pc_mesh *mesh, int shown,
                        struct pc_image *mask)
{
    view->raster.cull_backs = false; /* a mesh that has lost a limb is open */
    pc_rasterise(&view->raster, view->camera, mesh);
    struct pc_raster *raster = &view->raster;
    for (int j = 0; shown < mesh->vertex_count && j < raster->window.height; j++)
        for (int cell = j * raster->stride; cell < j * raster->stride + raster->window.width;
             cell++)
            if (raster->triangles[cell] >= 0 &&
                mesh->triangles[raster->triangles[cell]].corner[0] >= shown) {
                raster->triangles[cell] = -1;
                raster->inverse_depth[cell] = 0;
            }
    pc_raster_mask(&view->raster, view->camera, mask);
    pc_mask_uncrop(mask);
}

void pc_synth_mask_shadow(const struct pc_synth_view *view, const struct pc_lighting *lighting,
                          struct pc_image *mask)
{
    for (int i = 0; i < view->camera->width * view->camera->height; i++)
        if (pc_shadow_at(&lighting->shadow, view->floor_places[i]) > 0.5F)
            mask->pixels[i] = 255;
}
