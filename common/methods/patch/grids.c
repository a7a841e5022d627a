#include "methods/patch/grids.h"

#include "base/memory.h"
#include "deform/patches.h"
#include "mesh/topology.h"
#include "solve/robust.h"

/* The radius of the cluster that a patch stands for, along the edges, over the patch's own. */
static const float COVER = 1.5F;

/* Cuts the mesh into clusters, and gives the patch to the vertex in the middle of each. */
static void thin_out(struct pc_grids *grids)
{
    const struct pc_mesh *mesh = &grids->context->mesh;
    float *areas = PC_NEW(float, mesh->vertex_count);
    struct pc_patches clusters;
    pc_mesh_vertex_areas(mesh, areas);
    pc_make_patches(&clusters, mesh, areas,
                    COVER * grids->params.spacing * (float)(grids->params.rings - 1));
    int *middles = PC_NEW(int, clusters.count), *sizes = PC_NEW(int, clusters.count);
    for (int v = 0; v < mesh->vertex_count; v++) {
        int k = clusters.patch_of_vertex[v];
        pc_vec3 centre = clusters.items[k].centre;
        if (areas[v] > 0 &&
            (sizes[k]++ == 0 || pc_distance_squared(mesh->positions[v], centre) <
                                    pc_distance_squared(mesh->positions[middles[k]], centre)))
            middles[k] = v;
    }
    const struct pc_csr *links = &clusters.neighbours;
    int count = links->start[clusters.count], *from = PC_NEW(int, count);
    for (int k = 0; k < clusters.count; k++) {
        grids->multiplicity[middles[k]] += sizes[k];
        for (int e = links->start[k]; e < links->start[k + 1]; e++)
            from[e] = middles[k];
    }
    pc_csr_from_keys(&grids->neighbours, mesh->vertex_count, from, count);
    for (int e = 0; e < count; e++)
        grids->neighbours.items[e] = middles[links->items[grids->neighbours.items[e]]];
    pc_patches_free(&clusters);
    PC_FREE(areas, middles, sizes, from);
}

static void choose_vertices(struct pc_grids *grids)
{
    const struct pc_mesh *mesh = &grids->context->mesh;
    grids->multiplicity = PC_NEW(int, mesh->vertex_count);
    if (grids->params.method == PC_METHOD_DEFAULT) {
        thin_out(grids);
        return;
    }
    pc_mesh_neighbours(mesh, &grids->neighbours);
    for (int v = 0; v < mesh->vertex_count; v++)
        grids->multiplicity[v] = 1;
}

static void make_fans(struct pc_grids *grids)
{
    const struct pc_mesh *mesh = &grids->context->mesh;
    const int *start = grids->fans.start;
    grids->fan_triangles = PC_NEW(struct pc_fan_triangle, 3 * mesh->triangle_count);
    for (int v = 0; v < mesh->vertex_count; v++) {
        for (int i = start[v]; i < start[v + 1]; i++)
            for (int side = 0, corner = grids->fans.items[i]; side < 2; side++) {
                int end = mesh->triangles[corner / 3].corner[(corner + 1 + side) % 3];
                float length = pc_distance(mesh->positions[v], mesh->positions[end]);
                grids->fan_triangles[i].ends[side] = end;
                grids->fan_triangles[i].steps[side] =
                    length > 0 ? grids->params.spacing / length : 0;
            }
        for (int i = start[v]; i < start[v + 1]; i++) {
            grids->fan_triangles[i].is_last = true;
            for (int next = start[v]; next < start[v + 1]; next++)
                grids->fan_triangles[i].is_last &=
                    grids->fan_triangles[next].ends[0] != grids->fan_triangles[i].ends[1];
        }
    }
}

static void make_rings(struct pc_grids *grids)
{
    int rings = grids->params.rings, count = 0;
    grids->triangle_samples = rings * (rings - 1) / 2;
    grids->a = PC_NEW(float, grids->triangle_samples + rings);
    grids->b = PC_NEW(float, grids->triangle_samples + rings);
    for (int ring = 1; ring < rings; ring++) {
        for (int b = 0; b < ring; b++, count++) {
            grids->a[count] = (float)(ring - b);
            grids->b[count] = (float)b;
        }
        grids->b[grids->triangle_samples + ring - 1] = (float)ring;
    }
}

static int samples_of(const struct pc_grids *grids, const struct pc_fan_triangle *triangle)
{
    return grids->triangle_samples + (triangle->is_last ? grids->params.rings - 1 : 0);
}

static int sample_count(const struct pc_grids *grids, int vertex)
{
    int count = 1;
    for (int i = grids->fans.start[vertex]; i < grids->fans.start[vertex + 1]; i++)
        count += samples_of(grids, &grids->fan_triangles[i]);
    return count;
}

void pc_grids_init(struct pc_grids *grids, const struct pc_patch_context *context,
                   struct pc_patch_params params)
{
    int count = context->mesh.vertex_count;
    size_t camera_count = (size_t)context->cameras.count;
    *grids = (struct pc_grids){context, params, .first_sample = PC_NEW(size_t, count + 1)};
    pc_mesh_corners(&context->mesh, &grids->fans);
    choose_vertices(grids);
    make_fans(grids);
    make_rings(grids);
    for (int v = 0; v < count; v++) {
        int padded = pc_padded(sample_count(grids, v));
        grids->first_sample[v + 1] = grids->first_sample[v] + (size_t)padded;
        grids->most_samples = pc_max(grids->most_samples, padded);
    }
    grids->textures = PC_NEW(uint8_t, camera_count * grids->first_sample[count]);
    grids->has_texture = PC_NEW(bool, camera_count *(size_t)count);
    grids->scratches = PC_NEW(struct pc_skin_patch, pc_thread_count());
    for (int t = 0; t < pc_thread_count(); t++) {
        grids->scratches[t].projections = PC_NEW(struct pc_patch_projection, camera_count);
        grids->scratches[t].offsets = PC_NEW(float, 2 * camera_count * (size_t)grids->most_samples);
    }
}

void pc_grids_free(struct pc_grids *grids)
{
    for (int t = 0; grids->scratches && t < pc_thread_count(); t++)
        PC_FREE(grids->scratches[t].projections, grids->scratches[t].offsets);
    pc_csr_free(&grids->fans);
    pc_csr_free(&grids->neighbours);
    PC_FREE(grids->fan_triangles, grids->a, grids->b, grids->first_sample, grids->textures,
            grids->has_texture, grids->scratches, grids->multiplicity);
}

void pc_grids_list_state(struct pc_grids *grids, struct pc_checkpoint *state)
{
    size_t camera_count = (size_t)grids->context->cameras.count, count = (size_t)grids->fans.count;
    PC_CHECKPOINT_ADD(state, grids->textures, camera_count * grids->first_sample[count]);
    PC_CHECKPOINT_ADD(state, grids->has_texture, camera_count * count);
}

static uint8_t *texture_of(const struct pc_grids *grids, int vertex, int camera)
{
    return grids->textures + (size_t)camera * grids->first_sample[grids->fans.count] +
           grids->first_sample[vertex];
}

/* A patch is so small that the projection is linear across it. */
static void project_grid(const struct pc_grids *grids, int vertex, pc_mat3 rotation,
                         struct pc_patch_projection *projection)
{
    const pc_vec3 *positions = grids->context->mesh.positions;
    pc_mat3 jacobian = pc_multiply(
        pc_project_jacobian(&grids->context->cameras.items[projection->camera], positions[vertex]),
        rotation);
    float *restrict x = projection->x, *restrict y = projection->y, longest = 0;
    *x++ = *y++ = 0;
    for (int i = grids->fans.start[vertex]; i < grids->fans.start[vertex + 1]; i++) {
        const struct pc_fan_triangle *triangle = &grids->fan_triangles[i];
        pc_vec3 steps[2];
        for (int side = 0; side < 2; side++) {
            pc_vec3 edge = pc_sub(positions[triangle->ends[side]], positions[vertex]);
            steps[side] = pc_apply(
                jacobian, pc_scale(edge, triangle->steps[side] * projection->plane->scale));
            longest = pc_maxf(longest, pc_maxf(fabsf(steps[side].x), fabsf(steps[side].y)));
        }
        int count = samples_of(grids, triangle);
        for (int s = 0; s < count; s++) {
            x[s] = grids->a[s] * steps[0].x + grids->b[s] * steps[1].x;
            y[s] = grids->a[s] * steps[0].y + grids->b[s] * steps[1].y;
        }
        x += count;
        y += count;
    }
    projection->radius = longest * (float)(grids->params.rings - 1);
}

static struct pc_patch_projection *add_projection(const struct pc_grids *grids,
                                                  struct pc_skin_patch *patch, int camera,
                                                  pc_mat3 rotation)
{
    float *offsets = patch->offsets + 2 * (ptrdiff_t)patch->view_count * grids->most_samples;
    struct pc_patch_projection *projection = &patch->projections[patch->view_count++];
    *projection = (struct pc_patch_projection){camera, grids->context->views[camera].plane,
                                               texture_of(grids, patch->vertex, camera),
                                               .x = offsets, .y = offsets + grids->most_samples};
    project_grid(grids, patch->vertex, rotation, projection);
    return projection;
}

static struct pc_skin_patch *clear_scratch(const struct pc_grids *grids, int vertex)
{
    struct pc_skin_patch *patch = &grids->scratches[pc_thread_index()];
    patch->vertex = vertex;
    patch->sample_count = sample_count(grids, vertex);
    patch->view_count = patch->most_frontal = 0;
    return patch;
}

void pc_grids_update(struct pc_grids *grids, bool keep)
{
    const struct pc_patch_context *context = grids->context;
#pragma omp parallel for schedule(dynamic, 64)
    for (int v = 0; v < context->mesh.vertex_count; v++) {
        if (grids->multiplicity[v] == 0)
            continue;
        struct pc_skin_patch *patch = clear_scratch(grids, v);
        bool *has_texture = &grids->has_texture[(ptrdiff_t)v * context->cameras.count];
        for (int c = 0; c < context->cameras.count; c++) {
            if ((keep && has_texture[c]) ||
                !(has_texture[c] = context->views[c].view_weight[v] > 0))
                continue;
            const struct pc_patch_projection *projection =
                add_projection(grids, patch, c, PC_IDENTITY);
            pc_vec2 centre =
                pc_texel_of(projection->plane, context->views[c].visibility.raster.projected[v]);
            if ((has_texture[c] = pc_plane_holds(projection->plane, centre, projection->radius))) {
                PC_DISPATCH(pc_patch_texture_kernel)
                (projection, patch->sample_count, centre, texture_of(grids, v, c));
            }
        }
    }
}

static void sum_texture(struct pc_patch_projection *projection, int count)
{
    int sum = 0, squares = 0;
    for (int s = 0; s < count; s++) {
        int value = projection->texture[s] - 128;
        sum += value;
        squares += value * value;
    }
    projection->texture_sum = (float)sum;
    projection->texture_spread = (float)squares - pc_square((float)sum) / (float)count;
}

const struct pc_skin_patch *pc_project_patch(const struct pc_grids *grids, int vertex,
                                             pc_mat3 rotation)
{
    const struct pc_patch_context *context = grids->context;
    struct pc_skin_patch *patch = clear_scratch(grids, vertex);
    float best = 0;
    for (int c = 0; c < context->cameras.count; c++) {
        const struct pc_patch_view *view = &context->views[c];
        if (!grids->has_texture[(ptrdiff_t)vertex * context->cameras.count + c] ||
            view->view_weight[vertex] <= 0)
            continue;
        if (view->visibility.facing[vertex] > best) {
            best = view->visibility.facing[vertex];
            patch->most_frontal = patch->view_count;
        }
        sum_texture(add_projection(grids, patch, c, rotation), patch->sample_count);
    }
    return patch;
}

static float ncc(const struct pc_patch_projection *projection, int count, pc_vec2 centre)
{
    float sums[3];
    PC_DISPATCH(pc_patch_ncc_kernel)(projection, count, centre, sums);
    float mean = sums[0] / (float)count;
    float spreads = (sums[1] - mean * sums[0]) * projection->texture_spread;
    return spreads > 0
               ? pc_clampf((sums[2] - mean * projection->texture_sum) / sqrtf(spreads), -1, 1)
               : 0;
}

/* Tukey's loss, scaled to level off at scan_weight. The paper gives up on a patch over a hole in
 * the scan. The default method, like both in a frame that has no scan, goes by the pictures. */
static float scan_error(const struct pc_grids *grids, int camera, pc_vec3 position,
                        pc_vec3 projected)
{
    const struct pc_patch_params *params = &grids->params;
    struct pc_scan_hit hit;
    if (pc_scan_view_hit(&grids->context->scan, camera, position, projected, &hit))
        return params->scan_weight * 3 *
               pc_tukey_loss(pc_square(hit.behind / (params->scan_reach * params->spacing)), 1);
    if (!grids->context->scan.surface || params->scan_weight == 0)
        return 0;
    return params->method == PC_METHOD_PAPER ? INFINITY : params->scan_weight / 2;
}

float pc_patch_error(const struct pc_grids *grids, const struct pc_skin_patch *patch,
                     pc_vec3 position, float bound)
{
    float error = patch->view_count ? 0 : INFINITY;
    for (int s = 0; s < patch->view_count && error < bound; s++) {
        const struct pc_patch_projection *projection =
            &patch->projections[(patch->most_frontal + s) % patch->view_count];
        pc_vec3 projected =
            pc_project(&grids->context->cameras.items[projection->camera], position);
        pc_vec2 centre = pc_texel_of(projection->plane, projected);
        if (projected.z <= 0 || !pc_plane_holds(projection->plane, centre, projection->radius))
            return INFINITY;
        if (s == 0)
            error = scan_error(grids, projection->camera, position, projected);
        if (error < bound)
            error +=
                (1 - ncc(projection, patch->sample_count, centre)) / (float)(2 * patch->view_count);
    }
    return error;
}
