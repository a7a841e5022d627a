#include "methods/refine/vertex_colours.h"

#include "base/memory.h"
#include "gauss/gaussian.h"
#include "image/decoded_picture.h"
#include "mesh/topology.h"
#include "render/gains.h"

static const pc_colour UNSEEN = {128, 128, 128};

enum { MAX_SAMPLES_ACROSS = 16 }; /* a wider disc is sampled, not summed */

/* The disc's rim is a pixel wide and soft, so the mean follows the centre smoothly. False if the
 * disc misses the picture's window. */
static bool mean_of_disc(const struct pc_image *picture, pc_vec3 centre, float radius,
                         pc_colour *colour)
{
    float outer = pc_clampf(radius + 0.5F, 1, PC_MAX_IMAGE_SIDE), total = 0;
    int reach = (int)(outer + 0.5F), step = 1 + 2 * reach / MAX_SAMPLES_ACROSS;
    struct pc_window nearest = {(int)(centre.x + 0.5F), (int)(centre.y + 0.5F), 1, 1};
    struct pc_window box = pc_window_overlap(pc_window_grown(nearest, reach), picture->window);
    pc_vec3 sum = {0};
    for (int y = box.top; y < box.top + box.height; y += step)
        for (int x = box.left; x < box.left + box.width; x += step) {
            float away = sqrtf(pc_square((float)x - centre.x) + pc_square((float)y - centre.y));
            float weight = pc_clampf(outer - away, 0, 1);
            const uint8_t *pixel = pc_pixel(picture, x, y);
            sum = pc_add_scaled(sum, (pc_vec3){pixel[0], pixel[1], pixel[2]}, weight);
            total += weight;
        }
    if (total > 0)
        *colour = pc_colour_of(pc_scale(sum, 1 / total));
    return total > 0;
}

/* Breadth first from the coloured vertices. */
static void spread_colours(struct pc_mesh *mesh, bool *coloured)
{
    struct pc_csr corners = {0};
    pc_mesh_corners(mesh, &corners);
    int *queue = PC_NEW(int, mesh->vertex_count), count = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (coloured[v])
            queue[count++] = v;
    for (int next = 0; next < count && count < mesh->vertex_count; next++) {
        int v = queue[next];
        for (int i = corners.start[v]; i < corners.start[v + 1]; i++)
            for (int c = 0; c < 3; c++) {
                int other = mesh->triangles[corners.items[i] / 3].corner[c];
                if (coloured[other])
                    continue;
                coloured[other] = true;
                mesh->colours[other] = mesh->colours[v];
                queue[count++] = other;
            }
    }
    pc_csr_free(&corners);
    free(queue);
}

static void colour_by_best_view(struct pc_mesh *mesh, const struct pc_cameras *cameras,
                                const struct pc_vertex_visibility *visibilities,
                                const struct pc_image_set *pictures, float sigma)
{
    mesh->has_colours = true;
    PC_RESERVE(mesh->colours, mesh->vertex_count);
    bool *coloured = PC_NEW(bool, mesh->vertex_count);
#pragma omp parallel for
    for (int v = 0; v < mesh->vertex_count; v++) {
        int best = 0;
        for (int c = 1; c < cameras->count; c++)
            best = visibilities[c].facing[v] > visibilities[best].facing[v] ? c : best;
        pc_vec3 at = visibilities[best].raster.projected[v];
        mesh->colours[v] = UNSEEN;
        coloured[v] =
            visibilities[best].facing[v] > 0 &&
            mean_of_disc(&pictures->images[best], at,
                         pc_projected_sigma(&cameras->items[best], sigma, at.z), &mesh->colours[v]);
    }
    spread_colours(mesh, coloured);
    free(coloured);
}

bool pc_colour_vertices(struct pc_colourer *colourer, struct pc_mesh *mesh,
                        const struct pc_cameras *cameras, struct pc_image_set *pictures)
{
    if (mesh->triangle_count == 0 || pc_mesh_dwarfs_cameras(mesh, cameras))
        return false;
    if (!colourer->visibilities)
        colourer->visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count);
    colourer->camera_count = cameras->count;
    struct pc_vertex_visibility *visibilities = colourer->visibilities;
    pc_visibilities_cull(visibilities, cameras->count, mesh);
    if (colourer->method != PC_METHOD_PAPER)
        pc_visibilities_shrink(visibilities, cameras, mesh);
    bool seen = pc_find_visibilities(visibilities, cameras, mesh);
    float radius = colourer->radius;
    if (colourer->method == PC_METHOD_PAPER) {
        colour_by_best_view(mesh, cameras, visibilities, pictures,
                            isnan(radius) ? PC_PAPER_SIGMA : radius);
    } else {
#pragma omp parallel for schedule(dynamic)
        for (int c = 0; c < cameras->count; c++) /* the blend reads nothing past the outline */
            pc_convert_window(&pictures->images[c], pc_raster_pixels(&visibilities[c].raster, 0));
        pc_vec3 gains[PC_MAX_CAMERAS];
        pc_estimate_gains(cameras, visibilities, mesh->vertex_count, pictures, gains);
        colourer->blender.radius = isnan(radius) ? 0 : radius;
        pc_blend_vertices(&colourer->blender, mesh, cameras, visibilities, pictures, NULL, gains);
    }
    return seen;
}

void pc_colourer_free(struct pc_colourer *colourer)
{
    pc_visibilities_free(colourer->visibilities, colourer->camera_count);
    pc_blender_free(&colourer->blender);
}
