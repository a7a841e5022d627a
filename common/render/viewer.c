#include "render/viewer.h"

#include <stdio.h>

#include "base/memory.h"
#include "image/mask.h"
#include "image/resize.h"
#include "mesh/topology.h"
#include "render/backdrop.h"

/* Squares along the diagonal of the subject's box: about 6 cm each on a person. */
static const float CHECKER_SQUARES = 36;

struct panel {
    struct pc_camera camera;
    struct pc_raster raster;
    struct pc_backdrop backdrop;
};

struct pc_viewer {
    struct pc_viewer_params params;
    int calibrated_count;
    struct panel *panels;
    struct pc_image_set pictures, mosaic;
    struct pc_image input;

    /* From the first frame. */
    struct pc_mesh first; /* its positions are the checker's places */
    float floor_height;
    bool is_solid; /* closed and facing outwards, so that its backs can never be seen */
};

static struct pc_camera fitted(const struct pc_camera *camera,
                               const struct pc_viewer_params *params)
{
    float width = (float)camera->width, height = (float)camera->height;
    float scale = pc_minf((float)params->width / width, (float)params->height / height);
    if (!params->width || (scale > 1 && !params->enlarges))
        return *camera;
    return pc_camera_resized(camera, pc_max((int)lrintf(width * scale), 1),
                             pc_max((int)lrintf(height * scale), 1));
}

struct pc_viewer *pc_viewer_new(const struct pc_viewer_params *params,
                                const struct pc_cameras *cameras)
{
    struct pc_viewer *viewer = PC_NEW(struct pc_viewer, 1);
    int count = cameras->count + params->has_new_angle;
    viewer->params = *params;
    viewer->calibrated_count = cameras->count;
    viewer->panels = PC_NEW(struct panel, count);
    pc_image_set_shape(&viewer->pictures, count);
    for (int c = 0; c < cameras->count; c++)
        viewer->panels[c].camera = fitted(&cameras->items[c], params);
    struct pc_follow_camera *follow = &viewer->params.follow;
    follow->height = cameras->count ? viewer->panels[0].camera.height : params->height;
    follow->width = cameras->count ? follow->height : params->width;
    return viewer;
}

void pc_viewer_free(struct pc_viewer *viewer)
{
    if (!viewer)
        return;
    for (int p = 0; p < viewer->pictures.count; p++) {
        pc_raster_free(&viewer->panels[p].raster);
        pc_backdrop_free(&viewer->panels[p].backdrop);
    }
    pc_image_set_free(&viewer->pictures);
    pc_image_set_free(&viewer->mosaic);
    pc_image_free(&viewer->input);
    pc_mesh_free(&viewer->first);
    PC_FREE(viewer->panels, viewer);
}

static void remember_first(struct pc_viewer *viewer, const struct pc_mesh *mesh)
{
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    float *size = &viewer->params.checker_size;
    if (!(*size > 0))
        *size = pc_maxf(pc_distance(box.low, box.high) / CHECKER_SQUARES, 1e-6F);
    pc_mesh_copy(&viewer->first, mesh);
    viewer->is_solid = pc_mesh_is_closed_manifold(mesh) && pc_mesh_volume(mesh) > 0;
    viewer->floor_height = INFINITY;
    /* Half a square off the centre, lest a flat or mirrored subject lie on the squares' borders. */
    pc_vec3 origin = pc_add_scaled(pc_box_middle(box), (pc_vec3){1, 1, 1}, *size / 2);
    for (int v = 0; v < mesh->vertex_count; v++) {
        viewer->first.positions[v] = pc_scale(pc_sub(mesh->positions[v], origin), 1 / *size);
        viewer->floor_height =
            pc_minf(viewer->floor_height, pc_dot(mesh->positions[v], viewer->params.follow.up));
    }
}

static void draw_panel(struct pc_viewer *viewer, int p, const struct pc_mesh *mesh,
                       const struct pc_image_set *behind)
{
    struct pc_viewer_params *params = &viewer->params;
    struct panel *panel = &viewer->panels[p];
    struct pc_image *picture = &viewer->pictures.images[p];
    bool is_new_angle = p == viewer->calibrated_count;
    pc_camera_move(&panel->camera, mesh->frame);
    if (is_new_angle) {
        panel->camera = pc_follow_camera_step(&params->follow, mesh);
        snprintf(panel->camera.name, sizeof panel->camera.name, "view");
        behind = NULL;
    }
    if (params->look == PC_LOOK_MASK) {
        pc_rasterise(&panel->raster, &panel->camera, mesh);
        pc_raster_mask(&panel->raster, &panel->camera, picture);
        pc_mask_uncrop(picture);
    } else {
        pc_draw_backdrop(&panel->backdrop, behind ? &behind->images[p] : NULL, &panel->camera,
                         picture);
        if (p == 0 && behind && params->shows_input)
            pc_image_copy(&viewer->input, picture);
        if (is_new_angle && params->follow.elevation > 0)
            pc_draw_floor_shadow(&panel->backdrop, mesh, params->follow.up, viewer->floor_height,
                                 &panel->camera, picture);
        struct pc_shader_inputs shading = {params->look,         mesh,
                                           &panel->camera,       viewer->first.positions,
                                           params->checker_size, params->texture};
        struct pc_shader shader = {PC_DISPATCH(pc_shading_kernel), &shading,
                                   behind ? params->opacity : 1};
        pc_draw_mesh(&panel->raster, &panel->camera, mesh, &shader, picture);
    }
    pc_image_label(picture, mesh->frame, panel->camera.name);
    if (params->tiles)
        pc_image_to_rgb(picture);
}

/* Sets the pictures in rows, about as many as there are columns. Gives the extent of them all, and
 * pastes them unless `sheet` is NULL. */
static struct pc_window lay_out(const struct pc_viewer *viewer, struct pc_image *mosaic)
{
    const struct pc_image_set *pictures = &viewer->pictures;
    bool has_input = viewer->input.pixels != NULL;
    int columns = (int)ceilf(sqrtf((float)pictures->count)), left = 0, top = 0;
    struct pc_window extent = {0};
    for (int p = -has_input; p < pictures->count; p++) {
        const struct pc_image *picture = p < 0 ? &viewer->input : &pictures->images[p];
        if (!has_input && p % columns == 0) {
            left = 0;
            top = extent.height;
        }
        if (mosaic)
            pc_image_paste(picture, left, top, mosaic);
        left += picture->full_width;
        extent.width = pc_max(extent.width, left);
        extent.height = pc_max(extent.height, top + picture->full_height);
    }
    return extent;
}

static bool tile(struct pc_viewer *viewer, int frame, struct pc_error *err)
{
    if (!viewer->mosaic.count) {
        struct pc_window extent = lay_out(viewer, NULL);
        if (pc_max(extent.width, extent.height) > PC_MAX_IMAGE_SIDE)
            return pc_fail(err, "its views make a picture of %d x %d; give a smaller --size",
                           extent.width, extent.height);
        pc_image_set_shape(&viewer->mosaic, 1);
        pc_image_shape(viewer->mosaic.images, PC_RGB, extent.width + extent.width % 2,
                       extent.height + extent.height % 2);
        PC_ZERO(viewer->mosaic.images->pixels, pc_image_bytes(viewer->mosaic.images));
    }
    lay_out(viewer, viewer->mosaic.images);
    pc_image_label(viewer->mosaic.images, frame, "view");
    viewer->mosaic.frame = frame;
    return true;
}

static bool check(const struct pc_viewer *viewer, const struct pc_mesh *mesh, struct pc_error *err)
{
    enum pc_surface_look look = viewer->params.look;
    if (!mesh->triangle_count)
        return pc_fail(err, "there are no triangles to draw");
    if (look == PC_LOOK_COLOURS && !mesh->has_colours)
        return pc_fail(err, "the mesh has no vertex colours; pc-colour finds them");
    if (look == PC_LOOK_TEXTURE && !mesh->has_uvs)
        return pc_fail(err, "the mesh has no UVs; pc-texture --meshes gives it some");
    if (look == PC_LOOK_CHECKER && viewer->first.vertex_count &&
        !pc_mesh_same_topology(mesh, &viewer->first))
        return pc_fail(err, "a checker needs the triangles of frame %d in every frame",
                       viewer->first.frame);
    return true;
}

const struct pc_image_set *pc_viewer_draw(struct pc_viewer *viewer, struct pc_mesh *mesh,
                                          const struct pc_image_set *behind, struct pc_error *err)
{
    if (!check(viewer, mesh, err))
        return NULL;
    if (!viewer->first.vertex_count)
        remember_first(viewer, mesh);
    if (viewer->params.look != PC_LOOK_MASK)
        pc_mesh_update_normals(mesh);
    bool is_solid = viewer->is_solid && pc_mesh_same_topology(mesh, &viewer->first);
#pragma omp parallel for schedule(dynamic)
    for (int p = 0; p < viewer->pictures.count; p++) {
        viewer->panels[p].raster.cull_backs = viewer->panels[p].backdrop.raster.cull_backs =
            is_solid;
        draw_panel(viewer, p, mesh, behind);
    }
    viewer->pictures.frame = mesh->frame;
    if (!viewer->params.tiles)
        return &viewer->pictures;
    return tile(viewer, mesh->frame, err) ? &viewer->mosaic : NULL;
}

int pc_best_camera(const struct pc_cameras *cameras, const struct pc_mesh *mesh)
{
    /* With this power, losing a tenth of the subject is as bad as showing it at half the size. */
    const float wholeness_power = 7;
    int best = 0;
    float best_score = 0;
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        float seen = 0, size = 0;
        for (int v = 0; v < mesh->vertex_count; v++) {
            pc_vec3 projected = pc_project(camera, mesh->positions[v]);
            if (pc_in_view(camera, projected, 0)) {
                seen++;
                size += pc_camera_focal(camera) / (projected.z * (float)camera->height);
            }
        }
        float score = size * powf(seen / (float)mesh->vertex_count, wholeness_power - 1);
        if (score > best_score) {
            best = c;
            best_score = score;
        }
    }
    return best;
}

pc_box pc_box_in_view(const struct pc_camera *camera, const pc_vec3 *points, int count, int stride)
{
    pc_box box = PC_EMPTY_BOX, whole = {.high = {(float)camera->width, (float)camera->height, 0}};
    for (int i = 0; i < count; i += stride) {
        pc_vec3 at = pc_project(camera, points[i]);
        if (pc_in_view(camera, at, 0))
            box = pc_box_with(box, at);
    }
    return box.low.x <= box.high.x ? box : whole;
}
