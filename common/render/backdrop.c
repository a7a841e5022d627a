#include "render/backdrop.h"

#include "base/memory.h"
#include "image/resize.h"
#include "render/palette.h"

static const pc_vec3 GRADIENT_TOP = {38, 42, 52}, GRADIENT_BOTTOM = {104, 108, 116};

/* The subject is orange, which stands out wherever the blue-grey mesh leaves it bare. */
static const pc_vec3 MASK_OFF = {24, 26, 32}, MASK_ON = {255, 140, 30};

/* The shadow is drawn on about this many rows, whatever the picture's size. */
enum { SHADOW_ROWS = 160, PENUMBRA = 2 };
static const float SHADOW_OPACITY = 0.35F;

void pc_backdrop_free(struct pc_backdrop *backdrop)
{
    pc_image_free(&backdrop->grey);
    pc_raster_free(&backdrop->raster);
    pc_shadow_free(&backdrop->shadow);
    free(backdrop->flattened);
}

/* Each row doubles its first pixel until it is full. */
static void draw_gradient(struct pc_image *picture)
{
    int size = 3 * picture->full_width, height = picture->full_height;
    for (int y = 0; y < height; y++) {
        pc_colour colour =
            pc_colour_of(pc_lerp(GRADIENT_TOP, GRADIENT_BOTTOM, (float)y / (float)height));
        uint8_t *row = pc_pixel(picture, 0, y);
        memcpy(row, &colour, sizeof colour);
        for (int done = 3; done < size; done *= 2)
            PC_COPY(row + done, row, pc_min(done, size - done));
    }
}

void pc_draw_backdrop(struct pc_backdrop *backdrop, const struct pc_image *behind,
                      const struct pc_camera *camera, struct pc_image *picture)
{
    pc_image_shape(picture, PC_RGB, camera->width, camera->height);
    if (!behind) {
        draw_gradient(picture);
    } else if (behind->kind == PC_RGB) {
        pc_image_resize(behind, camera->width, camera->height, picture);
    } else {
        pc_image_resize(behind, camera->width, camera->height, &backdrop->grey);
        pc_image_colour_grey(&backdrop->grey, MASK_OFF, MASK_ON, picture);
    }
}

void pc_draw_floor_shadow(struct pc_backdrop *backdrop, const struct pc_mesh *mesh, pc_vec3 up,
                          float floor_height, const struct pc_camera *camera,
                          struct pc_image *picture)
{
    struct pc_mesh flat = *mesh;
    flat.positions = PC_RESERVE(backdrop->flattened, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        flat.positions[v] =
            pc_add_scaled(mesh->positions[v], up, floor_height - pc_dot(mesh->positions[v], up));
    int shrink = backdrop->raster.shrink = pc_max(camera->height / SHADOW_ROWS, 1);
    pc_rasterise(&backdrop->raster, camera, &flat);
    pc_shadow_cast(&backdrop->shadow, &backdrop->raster, PENUMBRA);

    struct pc_window cells = backdrop->shadow.window;
    struct pc_window box = pc_window_overlap(
        picture->window, (struct pc_window){shrink * cells.left, shrink * cells.top,
                                            shrink * cells.width, shrink * cells.height});
    for (int y = box.top; y < box.top + box.height; y++)
        for (int x = box.left; x < box.left + box.width; x++) {
            pc_vec2 place = {(float)x / (float)shrink, (float)y / (float)shrink};
            pc_darken(pc_pixel(picture, x, y),
                      SHADOW_OPACITY * pc_shadow_at(&backdrop->shadow, place));
        }
}
