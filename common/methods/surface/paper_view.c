#include "methods/surface/paper_view.h"

/* The cosine from a normal to the camera that parts Surface Gaussians from the rim. */
static const float least_facing = 0.35F;

/* A vertex of the rim is on the outline if the mesh ends within this many pixels. */
static const float outline_pixels = 1;

/* A pixel is the smallest Image Gaussian. */
static const float least_pixels = 1;

/* Gaussians that lie closer than this many sigmas say much the same, so one stands for several. */
static const float surface_spacing = 1.25F, border_spacing = 0.5F;

static const pc_vec3 white = {0, 0, 1}, black = {0, 0, 0};
static const struct pc_colour_match grey_match = {.tolerance = 1, .value_scale = 1};

/* One round in one camera. */
struct placing {
    struct pc_paper_surface_view *view;
    const struct pc_paper_round *round;
    const struct pc_camera *camera;
    const struct pc_vertex_visibility *visibility;
    struct pc_window window; /* that the quadtrees cover */
    float sigma;             /* pixels */
};

/* False if the picture's edge would cut the Gaussian, and so push it inwards. */
static bool has_room(const struct placing *placing, pc_vec3 at)
{
    return at.z > 0 && at.x >= (float)placing->window.left + 2 * placing->sigma &&
           at.y >= (float)placing->window.top + 2 * placing->sigma &&
           at.x < (float)(placing->window.left + placing->window.width) - 2 * placing->sigma &&
           at.y < (float)(placing->window.top + placing->window.height) - 2 * placing->sigma;
}

static struct pc_point_gaussian probe_on(const struct placing *placing, int v)
{
    pc_vec3 at = placing->visibility->raster.projected[v],
            position = placing->round->mesh->positions[v];
    pc_mat3 jacobian = pc_project_jacobian(placing->camera, position);
    return (struct pc_point_gaussian){
        .gaussian = {at.x, at.y, placing->sigma, placing->round->colours[v]},
        .point = v,
        .origin = position,
        .by_x = jacobian.x,
        .by_y = jacobian.y};
}

static void place_surface(const struct placing *placing)
{
    const struct pc_paper_round *round = placing->round;
    float area = 0;
    for (int v = 0; v < round->mesh->vertex_count; v++) {
        float facing = placing->visibility->facing[v];
        pc_vec3 at = placing->visibility->raster.projected[v];
        if (facing < least_facing || !has_room(placing, at))
            continue;
        area += facing * round->areas[v];
        if (area < pc_square(surface_spacing * round->sigma))
            continue;
        struct pc_point_gaussian probe = probe_on(placing, v);
        probe.weight = round->by_area * area;
        pc_point_gaussians_add(&placing->view->probes, &probe, &placing->view->tree, round->match);
        area = 0;
    }
}

static bool is_clear(const struct placing *placing, pc_vec3 at, pc_vec2 direction, float pixels)
{
    return !pc_raster_covers(&placing->visibility->raster, at.x + pixels * direction.x,
                             at.y + pixels * direction.y);
}

static void place_border(const struct placing *placing, bool has_mask)
{
    const struct pc_paper_round *round = placing->round;
    struct pc_paper_surface_view *view = placing->view;
    float length = 0;
    for (int v = 0; v < round->mesh->vertex_count; v++) {
        pc_vec3 at = placing->visibility->raster.projected[v], normal = round->mesh->normals[v];
        pc_vec3 ray = pc_sub(placing->camera->centre, round->mesh->positions[v]);
        if (pc_square(pc_dot(normal, ray)) >= pc_square(least_facing) * pc_dot(ray, ray) ||
            !has_room(placing, at))
            continue;
        struct pc_point_gaussian probe = probe_on(placing, v);
        pc_vec3 out = pc_unit((pc_vec3){pc_dot(probe.by_x, normal), pc_dot(probe.by_y, normal), 0});
        pc_vec2 outwards = {out.x, out.y};
        /* The Outside Gaussian must not lie on another limb either. */
        if (!is_clear(placing, at, outwards, outline_pixels) ||
            !is_clear(placing, at, outwards, placing->sigma))
            continue;
        length += sqrtf(round->areas[v]);
        if (length < border_spacing * round->sigma)
            continue;
        probe.weight = round->by_length * length;
        length = 0;
        if (has_mask) {
            probe.gaussian.colour = white;
            pc_point_gaussians_add_border(&view->probes, probe, outwards, &black, &view->mask_tree,
                                          grey_match);
        } else {
            pc_point_gaussians_add_border(&view->probes, probe, outwards, NULL, &view->tree,
                                          round->match);
        }
    }
}

/* White on black, in all of `window`. */
static void draw_silhouette(struct pc_image *silhouette, const struct pc_image *mask,
                            struct pc_window window)
{
    pc_image_shape_window(silhouette, PC_RGB, mask->full_width, mask->full_height, window);
    uint8_t *pixel = silhouette->pixels;
    for (int y = window.top; y < window.top + window.height; y++)
        for (int x = window.left; x < window.left + window.width; x++, pixel += 3)
            pixel[0] = pixel[1] = pixel[2] = pc_mask_at(mask, x, y) ? 255 : 0;
}

/* The Gaussians' size in pixels at the mean depth of what is seen. */
static float pixels_of(const struct pc_paper_round *round, const struct pc_camera *camera,
                       const struct pc_vertex_visibility *visibility)
{
    double depths = 0;
    for (int v = 0; v < round->mesh->vertex_count; v++)
        depths += visibility->facing[v] > 0 ? visibility->raster.projected[v].z : 0;
    float pixels =
        pc_projected_sigma(camera, round->sigma, (float)(depths / visibility->seen_count));
    return pc_clampf(pixels, least_pixels, PC_MAX_IMAGE_SIDE);
}

void pc_paper_place_gaussians(struct pc_paper_surface_view *view,
                              const struct pc_paper_round *round, const struct pc_view *input,
                              const struct pc_vertex_visibility *visibility)
{
    const struct pc_camera *camera = &input->camera;
    const struct pc_image *picture = input->picture, *mask = input->mask;
    view->probes.count = 0;
    if (!visibility->seen_count)
        return;
    float sigma = pixels_of(round, camera, visibility);
    struct pc_window window = pc_window_overlap(
        pc_window_grown(visibility->raster.window, (int)ceilf((PC_OVERLAP_REACH + 1) * sigma)),
        picture->window);
    struct pc_quadtree_params squares = pc_quadtree_params_for(picture, sigma);
    const struct placing placing = {view, round, camera, visibility, window, sigma};

    pc_quadtree_build(&view->tree, picture, mask, window, squares);
    if (round->by_area > 0)
        place_surface(&placing);
    if (round->by_length > 0 && mask) {
        draw_silhouette(&view->silhouette, mask, window);
        pc_quadtree_build(&view->mask_tree, &view->silhouette, NULL, window, squares);
    }
    if (round->by_length > 0)
        place_border(&placing, mask != NULL);
}

void pc_paper_surface_view_free(struct pc_paper_surface_view *view)
{
    pc_point_gaussians_free(&view->probes);
    pc_quadtree_free(&view->tree);
    pc_quadtree_free(&view->mask_tree);
    pc_image_free(&view->silhouette);
}
