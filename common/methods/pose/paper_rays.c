#include "methods/pose/paper_rays.h"

#include "gauss/colour.h"

/* The paper's: light and shade change the value most. */
static const float value_scale = 0.2F;

/* Of the body's size: how far a Gaussian may end up from where it was expected. */
static const float leeway = 0.1F;

/* One ray stands for a cell of up to 2^WIDEST_LEVEL smallest ones each way. A larger cell would be
 * wider than a limb, so it gets several. Cells are taken in blocks of 2^BLOCK_LEVEL. */
enum { WIDEST_LEVEL = 1, BLOCK_LEVEL = 3, BLOCK_SIDE = 1 << BLOCK_LEVEL };
static const float cell_fuse = 0.005F;

pc_vec3 pc_paper_colour(pc_vec3 rgb)
{
    return pc_discount_value(pc_hexcone_from_rgb(rgb), value_scale);
}

struct pc_window pc_paper_search_window(const struct pc_camera *camera, const struct pc_blob *blobs,
                                        int count, float size, float *span)
{
    pc_box box = PC_EMPTY_BOX;
    float depths = 0, shown = 0;
    for (int q = 0; q < count; q++) {
        pc_vec3 at = pc_project(camera, blobs[q].centre);
        float radius = pc_projected_sigma(camera, 2 * blobs[q].sigma + leeway * size, at.z);
        if (!pc_in_view(camera, at, -radius))
            continue;
        box = pc_box_with(box, pc_sub(at, (pc_vec3){radius, radius, 0}));
        box = pc_box_with(box, pc_add(at, (pc_vec3){radius, radius, 0}));
        depths += at.z;
        shown++;
    }
    if (shown == 0)
        return (struct pc_window){0};
    *span = pc_projected_sigma(camera, size, depths / shown);
    int left = (int)pc_maxf(box.low.x, 0), top = (int)pc_maxf(box.low.y, 0);
    return (struct pc_window){left, top, (int)pc_minf(box.high.x + 1, (float)camera->width) - left,
                              (int)pc_minf(box.high.y + 1, (float)camera->height) - top};
}

/* Adds the cell that holds a smallest square, if the square is its first. */
static void add_cell(struct pc_paper_view *view, int column, int row)
{
    for (int height = 0; height < view->cells.level_count; height++) {
        const struct pc_quadtree_level *level = &view->cells.levels[height];
        int x = column >> height, y = row >> height;
        if (!pc_window_holds(level->grid, x, y))
            return;
        int index = (y - level->grid.top) * level->grid.width + x - level->grid.left;
        if (!level->uniform[index])
            continue;
        int squares = 1 << pc_min(height, WIDEST_LEVEL), smallest = view->cells.levels[0].side;
        float side = (float)(squares * smallest), middle = (side - 1) / 2;
        if (column % squares == 0 && row % squares == 0)
            pc_rays_add(
                &view->rays,
                (pc_vec2){(float)(column * smallest) + middle, (float)(row * smallest) + middle},
                pc_scale(pc_rgb_from_hexcone(level->colours[index]), 1.0F / 255), side * side);
        return;
    }
}

/* Bits 0, 2 and 4: a coordinate of a Morton code, in whose order neighbours stay together. */
static int even_bits(int index)
{
    return (index & 1) | (index >> 1 & 2) | (index >> 2 & 4);
}

static void add_cells(struct pc_paper_view *view, const struct pc_image *picture,
                      struct pc_window window, float step)
{
    struct pc_quadtree_params params = {.depth = pc_quadtree_depth_for(picture, step),
                                        .fuse = cell_fuse};
    pc_quadtree_build(&view->cells, picture, NULL, window, params);
    struct pc_window grid = view->cells.levels[0].grid;
    for (int top = grid.top & -BLOCK_SIDE; top < grid.top + grid.height; top += BLOCK_SIDE) {
        for (int left = grid.left & -BLOCK_SIDE; left < grid.left + grid.width; left += BLOCK_SIDE)
            for (int i = 0; i < BLOCK_SIDE * BLOCK_SIDE; i++)
                add_cell(view, left + even_bits(i), top + even_bits(i >> 1));
        pc_rays_end_tile(&view->rays);
    }
}

void pc_paper_view_set(struct pc_paper_view *view, const struct pc_paper_pose_params *params,
                       const struct pc_view *input, const struct pc_blob *blobs, int count,
                       float size)
{
    const struct pc_camera *camera = &input->camera;
    const struct pc_image *picture = input->picture, *mask = input->mask;
    const pc_vec3 like_nothing = {0, 0, -100};
    float span = 1;
    struct pc_window window = pc_window_overlap(
        pc_paper_search_window(camera, blobs, count, size, &span), picture->window);
    float step = pc_clampf(span / (float)params->rays_per_size, 1, PC_MAX_IMAGE_SIDE);
    pc_rays_begin(&view->rays, camera);
    if (!window.width)
        return;
    if (params->rays == PC_RAYS_OF_CELLS)
        add_cells(view, picture, window, step);
    else
        pc_rays_add_window(&view->rays, picture, window, (int)roundf(step));

    for (int i = 0; i < view->rays.tile_count; i++) {
        struct pc_tile *tile = &view->rays.tiles[i];
        for (int ray = 0; ray < tile->count; ray++) {
            pc_vec3 rgb = pc_scale(pc_tile_vector(tile->colours, ray), 255);
            bool may_match =
                !mask || pc_mask_at(mask, (int)tile->pixels[ray].x, (int)tile->pixels[ray].y);
            pc_set_tile_vector(tile->colours, ray, may_match ? pc_paper_colour(rgb) : like_nothing);
            tile->weights[ray] /= span * span;
        }
    }
}

void pc_paper_view_free(struct pc_paper_view *view)
{
    pc_rays_free(&view->rays);
    pc_quadtree_free(&view->cells);
}
