/* Each pixel takes its colour from one camera, never from a blend. A wrong depth shifts the cameras
 * on either side of the witness in opposite directions, and their mean would seem not to move. */
#include "apps/compare/witness.h"

#include "base/memory.h"
#include "image/mask.h"

enum { MARGIN = 24 }; /* pixels round the mesh, for the flow to land in */

/* Of the z-buffer test, in pixels' widths: a surface tilted by 80 degrees does not hide itself. */
static const float DEPTH_BIAS = 4;

struct pc_witness_view pc_witness_choose(const struct pc_cameras *cameras, int camera,
                                         int first_source)
{
    struct pc_witness_view witness = {.camera = camera};
    bool is_taken[PC_MAX_CAMERAS] = {0};
    while (witness.source_count < PC_MAX_SOURCE_VIEWS) {
        int nearest = -1;
        float least = INFINITY;
        for (int c = first_source; c < cameras->count; c++) {
            float distance = pc_distance(cameras->items[c].centre, cameras->items[camera].centre);
            if (!is_taken[c] && distance < least) {
                nearest = c;
                least = distance;
            }
        }
        if (nearest < 0)
            break;
        is_taken[nearest] = true;
        witness.sources[witness.source_count++] = nearest;
    }
    return witness;
}

static void start_rendering(struct pc_witness_render *render, const struct pc_image *photo)
{
    struct pc_window window =
        pc_window_overlap(pc_window_grown(render->silhouette.window, MARGIN), photo->window);
    pc_image_shape_window(&render->colour, PC_RGB, photo->full_width, photo->full_height, window);
    pc_image_shape_window(&render->coverage, PC_MASK, photo->full_width, photo->full_height,
                          window);
    PC_ZERO(render->coverage.pixels, pc_image_bytes(&render->coverage));
    for (int y = window.top; y < window.top + window.height; y++)
        PC_COPY(pc_pixel(&render->colour, window.left, y), pc_pixel(photo, window.left, y),
                3 * window.width);
}

/* Textures the remaining pixels that `camera` sees, from the same side as the witness at `eye`. */
static void project_texture(struct pc_witness_render *render, pc_vec3 eye,
                            const struct pc_camera *camera, const struct pc_image *picture,
                            const struct pc_mesh *mesh)
{
    pc_rasterise(&render->source_raster, camera, mesh);
    float bias_per_depth = DEPTH_BIAS / pc_camera_focal(camera);
    struct pc_window window = render->coverage.window;
    for (int y = window.top; y < window.top + window.height; y++)
        for (int x = window.left; x < window.left + window.width; x++) {
            if (!pc_mask_at(&render->silhouette, x, y) || *pc_pixel(&render->coverage, x, y))
                continue;
            const struct pc_raster *raster = &render->raster;
            pc_triangle triangle = mesh->triangles[raster->triangles[pc_raster_cell(raster, x, y)]];
            pc_vec3 point =
                pc_triangle_blend(mesh->positions, triangle,
                                  pc_raster_barycentrics(raster, triangle, (float)x, (float)y));
            pc_vec3 at = pc_project(camera, point);
            pc_vec3 normal = pc_triangle_normal(mesh->positions, triangle);
            float sides =
                pc_dot(normal, pc_sub(eye, point)) * pc_dot(normal, pc_sub(camera->centre, point));
            if (sides <= 0 || !pc_in_view(camera, at, 0) ||
                pc_raster_occludes(&render->source_raster, at, bias_per_depth * at.z))
                continue;
            pc_colour rgb = pc_colour_of(pc_sample_rgb(picture, at.x, at.y));
            memcpy(pc_pixel(&render->colour, x, y), &rgb, sizeof rgb);
            *pc_pixel(&render->coverage, x, y) = 255;
        }
}

static double total_flow(const struct pc_witness_render *render)
{
    struct pc_window window = render->coverage.window;
    double sum = 0;
    for (int y = window.top; y < window.top + window.height; y++)
        for (int x = window.left; x < window.left + window.width; x++)
            if (*pc_pixel(&render->coverage, x, y)) {
                pc_vec2 flow = pc_flow_at(&render->flow, x, y);
                sum += sqrtf(flow.x * flow.x + flow.y * flow.y);
            }
    return sum;
}

struct pc_witness_error pc_witness_measure(struct pc_witness_render *render,
                                           const struct pc_witness_view *witness,
                                           const struct pc_cameras *cameras,
                                           const struct pc_image_set *pictures,
                                           const struct pc_image *mask, const struct pc_mesh *mesh)
{
    const struct pc_camera *camera = &cameras->items[witness->camera];
    const struct pc_image *photo = &pictures->images[witness->camera];
    pc_rasterise(&render->raster, camera, mesh);
    pc_raster_mask(&render->raster, camera, &render->silhouette);
    start_rendering(render, photo);
    for (int p = 0; p < witness->source_count; p++)
        project_texture(render, camera->centre, &cameras->items[witness->sources[p]],
                        &pictures->images[witness->sources[p]], mesh);

    struct pc_witness_error error = {NAN, (float)pc_mask_area(&render->coverage), NAN, NAN};
    if (error.pixels > 0) {
        pc_flow_find(&render->flow, &render->colour, photo, &render->coverage);
        error.flow = (float)(total_flow(render) / error.pixels);
    }
    if (mask) {
        long shared = pc_shared_area(mask, &render->silhouette);
        error.false_positives = (float)(pc_mask_area(&render->silhouette) - shared);
        error.false_negatives = (float)(pc_mask_area(mask) - shared);
    }
    return error;
}

void pc_witness_render_free(struct pc_witness_render *render)
{
    pc_raster_free(&render->raster);
    pc_raster_free(&render->source_raster);
    pc_image_free(&render->silhouette);
    pc_image_free(&render->colour);
    pc_image_free(&render->coverage);
    pc_flow_free(&render->flow);
}
