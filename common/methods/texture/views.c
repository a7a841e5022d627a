#include "methods/texture/views.h"

#include "base/memory.h"
#include "image/decoded_picture.h"
#include "methods/texture/background.h"

/* Shares of the body's size. Confidence rises over the first from an edge, as a mesh's outline is
 * often that far off. A pixel of the coarsest level spans the second, which sets how far apart
 * views can be and still be aligned. */
static const float FADE = 0.015F, COARSEST_PIXEL = 0.008F;

/* Pixels. A lens and a codec smear an edge over the first. */
static const float MARGIN = 0.5F, LEAST_FADE = 4;

static const float CELLS_ACROSS_BODY = 400; /* of a z-buffer: enough for fingers */

enum { BORDER = 8 }; /* pixels round the subject's box, which show what lies behind */

static void keep_pose(struct pc_view_pose *pose, const struct pc_mesh *mesh,
                      const pc_vec3 *velocities)
{
    int count = mesh->vertex_count;
    PC_RESERVE(pose->positions, count);
    PC_RESERVE(pose->normals, count);
    PC_RESERVE(pose->velocities, count);
    PC_COPY(pose->positions, mesh->positions, count);
    PC_COPY(pose->normals, mesh->normals, count);
    PC_ZERO(pose->velocities, count);
    PC_COPY(pose->velocities, velocities, velocities ? count : 0);
}

static void shape_level(struct pc_view_level *level, int width, int height)
{
    level->width = width;
    level->height = height;
    PC_RESERVE(level->pixels, width * height);
}

static struct pc_window window_of(const struct pc_raster *raster, const struct pc_image *picture)
{
    struct pc_window cells = raster->window;
    int side = raster->shrink;
    struct pc_window box = {cells.left * side, cells.top * side, cells.width * side,
                            cells.height * side};
    return pc_window_overlap(pc_window_grown(box, BORDER), pc_picture_extent(picture));
}

static void keep_view(struct pc_texture_view *view, const struct pc_raster *raster,
                      const struct pc_image *picture, const struct pc_image *mask)
{
    int cells = raster->stride * raster->window.height;
    view->depths = (struct pc_raster){.shrink = raster->shrink,
                                      .window = raster->window,
                                      .stride = raster->stride,
                                      .inverse_depth = view->depths.inverse_depth};
    PC_RESERVE(view->depths.inverse_depth, cells);
    PC_COPY(view->depths.inverse_depth, raster->inverse_depth, cells);

    struct pc_image converted = {0};
    view->window = window_of(raster, picture);
    picture = pc_picture_part(picture, view->window, &converted);
    struct pc_blend_view edges = {.camera = &view->camera,
                                  .raster = raster,
                                  .picture = picture,
                                  .edge_distance = PC_NEW(uint8_t, cells),
                                  .spare_row = PC_NEW(uint8_t, raster->stride)};
    PC_DISPATCH(pc_edge_distance_kernel)(&edges, mask);
    shape_level(view->levels, view->window.width, view->window.height);
    PC_DISPATCH(pc_view_crop_kernel)(view, picture, edges.edge_distance);
    PC_FREE(edges.edge_distance, edges.spare_row);
    pc_image_free(&converted);
}

static void take_scales(struct pc_views *views, const struct pc_cameras *cameras,
                        const struct pc_mesh *mesh)
{
    if (!views->visibilities) {
        views->camera_count = cameras->count;
        views->visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count);
        pc_visibilities_cull(views->visibilities, cameras->count, mesh);
    }
    views->pixel_size = pc_cameras_pixel_size(cameras, pc_mesh_middle(mesh));
    views->body_size = sqrtf(pc_mesh_area(mesh));
    float pixels = views->body_size / views->pixel_size;
    views->level_count =
        1 + (int)pc_clampf(log2f(COARSEST_PIXEL * pixels) + 0.75F, 1, PC_MOST_VIEW_LEVELS - 1);
    for (int c = 0; c < cameras->count; c++)
        views->visibilities[c].raster.shrink =
            (int)pc_clampf(pixels / CELLS_ACROSS_BODY + 0.5F, 1,
                           1 + (float)cameras->items[c].height / CELLS_ACROSS_BODY);
}

void pc_views_add(struct pc_views *views, const struct pc_cameras *cameras, int stride,
                  const struct pc_mesh *mesh, const pc_vec3 *velocities,
                  const struct pc_image_set *pictures, const struct pc_image_set *masks)
{
    if (!views->count)
        take_scales(views, cameras, mesh);
    int first = views->count, pose = views->pose_count++, start = pose % stride;
    keep_pose(&views->poses[pose], mesh, velocities);
    views->has_masks = masks != NULL;
    if (pc_mesh_dwarfs_cameras(mesh, cameras))
        return;
#pragma omp parallel for schedule(dynamic)
    for (int c = start; c < cameras->count; c += stride)
        pc_find_visibility(&views->visibilities[c], &cameras->items[c], mesh);
    for (int c = start; c < cameras->count && views->count < PC_MOST_VIEWS; c += stride) {
        struct pc_window window = window_of(&views->visibilities[c].raster, &pictures->images[c]);
        if (!views->visibilities[c].seen_count || pc_min(window.width, window.height) < 2)
            continue;
        struct pc_texture_view *view = &views->items[views->count++];
        view->pose = pose;
        view->camera_index = c;
        view->camera = cameras->items[c];
    }
#pragma omp parallel for schedule(dynamic)
    for (int i = first; i < views->count; i++) {
        int c = views->items[i].camera_index;
        keep_view(&views->items[i], &views->visibilities[c].raster, &pictures->images[c],
                  masks ? &masks->images[c] : NULL);
    }
}

static void finish_view(const struct pc_views *views, struct pc_texture_view *view,
                        const struct pc_background_model *background)
{
    struct pc_view_level *level = view->levels;
    int count = level->width * level->height;
    uint8_t *probabilities = PC_NEW(uint8_t, count);
    if (background)
        pc_subject_probabilities(background, view, probabilities);
    else
        pc_fill_bytes(probabilities, UINT8_MAX, (size_t)count);
    float fade = pc_maxf(FADE * views->body_size / views->pixel_size, LEAST_FADE);
    PC_DISPATCH(pc_view_fade_kernel)(view, probabilities, MARGIN, fade);
    free(probabilities);
    for (; level + 1 < view->levels + views->level_count; level++) {
        shape_level(level + 1, pc_max(level->width / 2, 2), pc_max(level->height / 2, 2));
        PC_DISPATCH(pc_view_halve_kernel)(level, level + 1);
    }
}

void pc_views_finish(struct pc_views *views)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < views->camera_count; c++) {
        struct pc_background_model *background =
            views->has_masks ? NULL : pc_background_model_new(views, c);
        for (struct pc_texture_view *view = views->items; view < views->items + views->count;
             view++)
            if (view->camera_index == c)
                finish_view(views, view, background);
        pc_background_model_free(background);
    }
}

void pc_views_clear(struct pc_views *views)
{
    views->count = views->pose_count = 0;
}

void pc_views_free(struct pc_views *views)
{
    for (struct pc_texture_view *view = views->items; view < views->items + PC_MOST_VIEWS; view++) {
        pc_raster_free(&view->depths);
        for (int l = 0; l < PC_MOST_VIEW_LEVELS; l++)
            free(view->levels[l].pixels);
    }
    for (int k = 0; k < PC_MOST_KEY_FRAMES; k++)
        PC_FREE(views->poses[k].positions, views->poses[k].normals, views->poses[k].velocities);
    pc_visibilities_free(views->visibilities, views->camera_count);
}
