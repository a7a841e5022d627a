#include "methods/patch/context.h"

#include "base/memory.h"
#include "image/decoded_picture.h"
#include "math/smoothstep.h"

static const float WIDEST_ANGLE = 70, CLEAR_ANGLE = 55;

/* Of the subject's box: room for it to move in. */
static const float MARGIN = 0.1F;

/* The z-buffer must tell a lip from the one behind it. */
static const float CELLS_ACROSS = 400;

/* Visibility is stale once this share of the vertices has moved by so many of its cells. */
static const float STALE_SHARE = 0.01F, STALE_CELLS = 4;

void pc_patch_context_init(struct pc_patch_context *context, const struct pc_cameras *cameras,
                           struct pc_mesh mesh)
{
    *context = (struct pc_patch_context){
        .cameras = {cameras->count, PC_NEW(struct pc_camera, cameras->count)},
        .mesh = mesh,
        .pixel = pc_cameras_pixel_size(cameras, pc_mesh_middle(&mesh)),
        .size = sqrtf(pc_mesh_area(&mesh)),
        .views = PC_NEW(struct pc_patch_view, cameras->count),
        .drawn = PC_NEW(pc_vec3, mesh.vertex_count)};
    PC_COPY(context->cameras.items, cameras->items, cameras->count);
    for (int c = 0; c < cameras->count; c++) {
        context->views[c].view_weight = PC_NEW(float, mesh.vertex_count);
        context->views[c].visibility.raster.shrink =
            (int)pc_clampf(context->size / context->pixel / CELLS_ACROSS + 0.5F, 1, 8);
    }
    pc_mesh_update_normals(&context->mesh);
}

void pc_patch_context_free(struct pc_patch_context *context)
{
    for (int c = 0; context->views && c < context->cameras.count; c++) {
        struct pc_patch_view *view = &context->views[c];
        pc_visibility_free(&view->visibility);
        pc_image_free(&view->converted);
        pc_bandpass_free(&view->bands);
        PC_FREE(view->luma.texels, view->view_weight);
    }
    pc_scan_view_free(&context->scan);
    pc_mesh_free(&context->mesh);
    pc_cameras_free(&context->cameras);
    PC_FREE(context->views, context->drawn);
}

static struct pc_window window_around(const struct pc_mesh *mesh, const struct pc_camera *camera,
                                      pc_vec3 *projected)
{
    pc_box box = PC_EMPTY_BOX;
    pc_project_points(camera, mesh->positions, mesh->vertex_count, projected);
    for (int v = 0; v < mesh->vertex_count; v++)
        if (pc_in_view(camera, projected[v], 0))
            box = pc_box_with(box, projected[v]);
    if (box.low.x > box.high.x)
        return (struct pc_window){0};
    struct pc_window tight = {(int)box.low.x, (int)box.low.y, (int)(box.high.x - box.low.x) + 1,
                              (int)(box.high.y - box.low.y) + 1};
    return pc_window_grown(tight, (int)(MARGIN * (float)pc_max(tight.width, tight.height)) + 16);
}

static void build_bands(struct pc_patch_view *view, const struct pc_view *given,
                        struct pc_window window, int band)
{
    const struct pc_image *picture = given->picture;
    if (!pc_has_luma_plane(picture))
        picture = pc_picture_part(picture, pc_window_grown(window, 1 << PC_BANDPASS_LEVELS),
                                  &view->converted);
    view->plane = pc_bandpass_build(&view->bands, picture, given->mask, window, 0)
                      ? &view->bands.levels[band]
                      : NULL;
}

void pc_patch_context_set_frame(struct pc_patch_context *context, const struct pc_frame *frame,
                                int band)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < context->cameras.count; c++) {
        struct pc_patch_view *view = &context->views[c];
        const struct pc_image *picture = frame->views[c].picture;
        context->cameras.items[c] = frame->views[c].camera;
        struct pc_window window = window_around(
            &context->mesh, &context->cameras.items[c],
            PC_RESERVE(view->visibility.raster.projected, context->mesh.vertex_count));
        if (band < 0)
            view->plane =
                pc_plane_of_luma(&view->luma, pc_picture_part(picture, window, &view->converted),
                                 window)
                    ? &view->luma
                    : NULL;
        else
            build_bands(view, &frame->views[c], window, band);
    }
}

void pc_patch_context_widen(struct pc_patch_context *context, const struct pc_frame *frame,
                            int band)
{
    const int margin = 64; /* for blocks that overhang the outline */
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < context->cameras.count; c++) {
        const struct pc_view *given = &frame->views[c];
        build_bands(&context->views[c], given,
                    given->mask ? pc_window_grown(given->mask->window, margin)
                                : pc_picture_extent(given->picture),
                    band);
    }
}

int pc_patch_context_update_visibility(struct pc_patch_context *context)
{
    const float least = cosf(pc_radians(WIDEST_ANGLE)), clear = cosf(pc_radians(CLEAR_ANGLE));
    int seeing = 0;
    PC_COPY(context->drawn, context->mesh.positions, context->mesh.vertex_count);
    pc_mesh_update_normals(&context->mesh);
#pragma omp parallel for schedule(dynamic) reduction(+ : seeing)
    for (int c = 0; c < context->cameras.count; c++) {
        struct pc_patch_view *view = &context->views[c];
        pc_find_visibility(&view->visibility, &context->cameras.items[c], &context->mesh);
        for (int v = 0; v < context->mesh.vertex_count; v++) {
            bool is_shown =
                view->plane &&
                pc_plane_holds(view->plane,
                               pc_texel_of(view->plane, view->visibility.raster.projected[v]), 1);
            view->view_weight[v] =
                is_shown ? pc_smoothstep(least, clear, view->visibility.facing[v]) : 0;
        }
        seeing += view->plane && view->visibility.seen_count > 0;
    }
    return seeing;
}

bool pc_patch_context_refresh_visibility(struct pc_patch_context *context)
{
    float far = STALE_CELLS * (float)context->views[0].visibility.raster.shrink * context->pixel;
    int moved = 0;
    for (int v = 0; v < context->mesh.vertex_count; v++)
        moved += pc_distance_squared(context->mesh.positions[v], context->drawn[v]) > far * far;
    if ((float)moved > STALE_SHARE * (float)context->mesh.vertex_count) {
        pc_patch_context_update_visibility(context);
        return true;
    }
    for (int c = 0; c < context->cameras.count; c++)
        pc_patch_context_project(context, c);
    return false;
}

void pc_patch_context_project(const struct pc_patch_context *context, int camera)
{
    pc_project_points(&context->cameras.items[camera], context->mesh.positions,
                      context->mesh.vertex_count,
                      context->views[camera].visibility.raster.projected);
}
