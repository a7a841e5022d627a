#include "render/blend.h"

#include "base/memory.h"

/* A vertex stands for this much of an edge all round it. */
static const float RADIUS_IN_EDGES = 0.3F;

/* One bilinear sample covers about a disc of this radius, in pixels. */
static const float ONE_SAMPLE_RADIUS = 1.5F;

static const pc_vec3 GREY = {128, 128, 128};

enum { POINTS_PER_TASK = 1024 };

static void prepare(struct pc_blender *blender, const struct pc_mesh *mesh,
                    const struct pc_cameras *cameras,
                    const struct pc_vertex_visibility *visibilities,
                    const struct pc_image_set *pictures, const struct pc_image_set *masks,
                    const pc_vec3 *gains, float radius)
{
    if (blender->count != cameras->count) {
        float choice = blender->radius;
        pc_blender_free(blender);
        *blender = (struct pc_blender){.radius = choice,
                                       .count = cameras->count,
                                       .views = PC_NEW(struct pc_blend_view, cameras->count)};
    }
    PC_RESERVE(blender->scratch, pc_thread_count() * cameras->count * PC_BLEND_SCRATCH);
    pc_vec3 middle = pc_mesh_middle(mesh);
    blender->pixel_size = pc_cameras_pixel_size(cameras, middle);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++) {
        struct pc_blend_view *view = &blender->views[c];
        view->camera = &cameras->items[c];
        view->raster = &visibilities[c].raster;
        view->picture = &pictures->images[c];
        view->gain = gains ? gains[c] : (pc_vec3){1, 1, 1};
        /* A disc's standard deviation along an axis is half its radius. */
        float pixels =
            radius * pc_camera_focal(view->camera) / pc_distance(middle, view->camera->centre);
        view->spread = pixels > ONE_SAMPLE_RADIUS ? pixels / 2 : 0;
        PC_RESERVE(view->edge_distance, view->raster->stride * view->raster->window.height + 4);
        PC_RESERVE(view->spare_row, view->raster->stride);
        PC_DISPATCH(pc_edge_distance_kernel)(view, masks ? &masks->images[c] : NULL);
    }
}

void pc_blender_prepare(struct pc_blender *blender, const struct pc_mesh *mesh,
                        const struct pc_cameras *cameras,
                        const struct pc_vertex_visibility *visibilities,
                        const struct pc_image_set *pictures, const struct pc_image_set *masks,
                        const pc_vec3 *gains)
{
    prepare(blender, mesh, cameras, visibilities, pictures, masks, gains, blender->radius);
}

void pc_blend_points(const struct pc_blender *blender, const pc_vec3 *positions,
                     const pc_vec3 *normals, int count, pc_vec3 *colours, float *qualities)
{
    PC_DISPATCH(pc_blend_kernel)(blender, positions, normals, count, colours, qualities);
}

void pc_blend_vertices(struct pc_blender *blender, struct pc_mesh *mesh,
                       const struct pc_cameras *cameras,
                       const struct pc_vertex_visibility *visibilities,
                       const struct pc_image_set *pictures, const struct pc_image_set *masks,
                       const pc_vec3 *gains)
{
    prepare(blender, mesh, cameras, visibilities, pictures, masks, gains,
            blender->radius > 0 ? blender->radius : RADIUS_IN_EDGES * pc_mesh_sampled_edge(mesh));
    int count = mesh->vertex_count;
    pc_vec3 *colours = PC_RESERVE(blender->colours, count);
    float *qualities = PC_RESERVE(blender->qualities, count);
#pragma omp parallel for schedule(dynamic)
    for (int v = 0; v < count; v += POINTS_PER_TASK)
        pc_blend_points(blender, &mesh->positions[v], &mesh->normals[v],
                        pc_min(count - v, POINTS_PER_TASK), &colours[v], &qualities[v]);
    pc_mesh_fill(&blender->filler, mesh, qualities, GREY, colours);

    mesh->has_colours = true;
    PC_RESERVE(mesh->colours, count);
    for (int v = 0; v < count; v++)
        mesh->colours[v] = pc_colour_of(colours[v]);
}

void pc_blender_free(struct pc_blender *blender)
{
    for (int c = 0; c < blender->count; c++)
        PC_FREE(blender->views[c].edge_distance, blender->views[c].spare_row);
    PC_FREE(blender->views, blender->scratch, blender->colours, blender->qualities);
    pc_filler_free(&blender->filler);
    *blender = (struct pc_blender){0};
}
