#include "deform/patches.h"

#include "base/memory.h"
#include "math/float4.h"
#include "math/key_table.h"
#include "math/similarity.h"
#include "mesh/topology.h"

/* The blending Gaussian's deviation, in patch radii: wide enough to hide the seams, and narrow
 * enough to have all but vanished where a patch's support ends. */
static const float BLEND_WIDTH = 0.55F;

/* Farthest-point sampling. Each new seed claims the vertices that are nearer to it along the edges
 * than to any seed before, by a label-correcting shortest-path search. */
static int grow_patches(const struct pc_mesh *mesh, const struct pc_csr *neighbours, float radius,
                        int *patch_of_vertex)
{
    int size = mesh->vertex_count, count = 0;
    float *distances = PC_NEW(float, size);
    int *queue = PC_NEW(int, size + 1);
    bool *queued = PC_NEW(bool, size);
    for (int v = 0; v < size; v++)
        distances[v] = pc_csr_row_size(neighbours, v) ? INFINITY : 0;
    for (;; count++) {
        float farthest = 0;
#pragma omp simd reduction(max : farthest)
        for (int v = 0; v < size; v++)
            farthest = distances[v] > farthest ? distances[v] : farthest;
        if (farthest <= radius)
            break;
        int seed = 0;
        while (distances[seed] < farthest)
            seed++;
        distances[seed] = 0;
        queue[0] = seed;
        for (int head = 0, tail = 1; head != tail; head = (head + 1) % (size + 1)) {
            int v = queue[head];
            queued[v] = false;
            patch_of_vertex[v] = count;
            for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++) {
                int next = neighbours->items[i];
                float distance =
                    distances[v] + pc_distance(mesh->positions[v], mesh->positions[next]);
                if (distance >= distances[next])
                    continue;
                distances[next] = distance;
                if (!queued[next]) {
                    queue[tail] = next;
                    tail = (tail + 1) % (size + 1);
                }
                queued[next] = true;
            }
        }
    }
    PC_FREE(distances, queue, queued);
    return count;
}

static void measure_patches(struct pc_patches *patches, const struct pc_mesh *mesh,
                            const float *areas, const struct pc_csr *neighbours)
{
    const float least_area = 1e-6F * pc_square(patches->radius); /* for degenerate triangles */
    for (int v = 0; v < mesh->vertex_count; v++) {
        if (!pc_csr_row_size(neighbours, v))
            continue;
        struct pc_patch *patch = &patches->items[patches->patch_of_vertex[v]];
        float area = pc_maxf(areas[v], least_area);
        patch->area += area;
        patch->normal_scatter =
            pc_add_outer(patch->normal_scatter, pc_scale(mesh->normals[v], area), mesh->normals[v]);
        patch->centre = pc_lerp(patch->centre, mesh->positions[v], area / patch->area);
    }
    for (int v = 0; v < mesh->vertex_count; v++) {
        struct pc_patch *patch = &patches->items[patches->patch_of_vertex[v]];
        if (pc_csr_row_size(neighbours, v))
            patch->reach = pc_maxf(patch->reach, pc_distance(patch->centre, mesh->positions[v]));
    }
}

/* The patch nearest to a point, among those for which `excluded` is not true. */
static int nearest_patch(const struct pc_patches *patches, pc_vec3 point, const bool *excluded)
{
    int best = -1;
    for (int k = 0; k < patches->count; k++)
        if (!(excluded && excluded[k]) &&
            (best < 0 || pc_distance_squared(patches->items[k].centre, point) <
                             pc_distance_squared(patches->items[best].centre, point)))
            best = k;
    return best;
}

struct links {
    struct pc_key_table seen;
    int *from, *to;
};

static void add_link(struct links *links, int a, int b)
{
    for (int way = 0; way < 2 && a != b; way++) {
        int from = way ? b : a, to = way ? a : b;
        int index = pc_key_number(&links->seen, (uint64_t)from << 32 | (uint64_t)to);
        PC_RESERVE(links->from, index + 1);
        PC_RESERVE(links->to, index + 1);
        links->from[index] = from;
        links->to[index] = to;
    }
}

/* Patches that share an edge are neighbours. A component too small to be tracked alone, such as a
 * button or an eye, is linked to the larger one that it touches. */
static void link_patches(struct pc_patches *patches, const struct pc_mesh *mesh,
                         const struct pc_csr *neighbours)
{
    struct links links = {0};
    pc_key_table_clear(&links.seen);
    bool *alone = PC_NEW(bool, patches->count);
    pc_fill_bytes(alone, true, (size_t)patches->count);
    for (int v = 0; v < mesh->vertex_count; v++)
        for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++) {
            int a = patches->patch_of_vertex[v], b = patches->patch_of_vertex[neighbours->items[i]];
            add_link(&links, a, b);
            alone[a] &= a == b;
        }
    for (int k = 0; k < patches->count; k++) {
        int host = alone[k] ? nearest_patch(patches, patches->items[k].centre, alone) : -1;
        if (host >= 0 && pc_distance(patches->items[k].centre, patches->items[host].centre) <
                             2 * patches->radius)
            add_link(&links, k, host);
    }
    pc_csr_from_keys(&patches->neighbours, patches->count, links.from, links.seen.count);
    for (int i = 0; i < links.seen.count; i++)
        patches->neighbours.items[i] = links.to[patches->neighbours.items[i]];
    pc_key_table_free(&links.seen);
    PC_FREE(links.from, links.to, alone);
}

static void mark_component(struct pc_patches *patches, int first, int *stack)
{
    int depth = 0;
    stack[depth++] = first;
    patches->items[first].piece = patches->piece_count;
    while (depth > 0) {
        int k = stack[--depth];
        for (int i = patches->neighbours.start[k]; i < patches->neighbours.start[k + 1]; i++) {
            struct pc_patch *next = &patches->items[patches->neighbours.items[i]];
            if (next->piece < 0)
                stack[depth++] = patches->neighbours.items[i];
            next->piece = patches->piece_count;
        }
    }
    patches->piece_count++;
}

static void number_components(struct pc_patches *patches)
{
    int *stack = PC_NEW(int, patches->count);
    for (int k = 0; k < patches->count; k++)
        patches->items[k].piece = -1;
    for (int k = 0; k < patches->count; k++)
        if (patches->items[k].piece < 0)
            mark_component(patches, k, stack);
    free(stack);
}

static void add_to_edge(struct pc_patch_edge *edge, pc_vec3 point, float weight)
{
    if (!(weight > 0))
        return;
    pc_vec3 before = pc_sub(point, edge->mean);
    edge->weight += weight;
    edge->mean = pc_add_scaled(edge->mean, before, weight / edge->weight);
    edge->scatter =
        pc_add_outer(edge->scatter, pc_scale(before, weight), pc_sub(point, edge->mean));
}

/* The paper's equation 4: each vertex of either patch, weighted by the sum of its two blending
 * weights, and here by its area, so that the density of the mesh does not matter. */
static void measure_edges(struct pc_patches *patches, const struct pc_mesh *mesh,
                          const float *areas)
{
    const struct pc_csr *neighbours = &patches->neighbours;
    patches->edges = PC_NEW(struct pc_patch_edge, neighbours->start[patches->count]);
    struct pc_patch_blend blend = {0};
    for (int v = 0; v < mesh->vertex_count; v++) {
        int k = patches->patch_of_vertex[v], first = neighbours->start[k];
        blend.patches.count = 0;
        pc_patch_blend_add(&blend, patches, k, mesh->positions[v], 0);
        for (int i = first; i < neighbours->start[k + 1]; i++) {
            int back = neighbours->start[neighbours->items[i]];
            while (neighbours->items[back] != k)
                back++;
            add_to_edge(&patches->edges[i], mesh->positions[v],
                        areas[v] * (blend.weights[0] + blend.weights[1 + i - first]));
            patches->edges[back] = patches->edges[i];
        }
    }
    pc_patch_blend_free(&blend);
}

/* The direction that the normals of two patches and all their neighbours avoid most: the least
 * eigenvector of their scatter, by inverse iteration. */
static pc_vec3 flattest_direction(const struct pc_patches *patches, int k, int l)
{
    const struct pc_csr *neighbours = &patches->neighbours;
    pc_mat3 normal_scatter =
        pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, 1e-3F * pc_square(patches->radius));
    for (int side = 0; side < 2; side++)
        for (int i = neighbours->start[side ? l : k]; i < neighbours->start[(side ? l : k) + 1];
             i++)
            normal_scatter = pc_mat3_add_scaled(
                normal_scatter, patches->items[neighbours->items[i]].normal_scatter, 1);
    pc_vec3 axis = {0.48F, 0.6F, 0.64F}, next; /* any start that is not along an axis */
    for (int round = 0; round < 16 && pc_solve3(normal_scatter, axis, &next); round++)
        axis = pc_unit(next);
    return axis;
}

void pc_make_patches(struct pc_patches *patches, const struct pc_mesh *mesh, const float *areas,
                     float radius)
{
    *patches =
        (struct pc_patches){.radius = radius, .patch_of_vertex = PC_NEW(int, mesh->vertex_count)};
    struct pc_csr neighbours = {0};
    pc_mesh_neighbours(mesh, &neighbours);
    patches->count = grow_patches(mesh, &neighbours, radius, patches->patch_of_vertex);
    patches->items = PC_NEW(struct pc_patch, patches->count);
    measure_patches(patches, mesh, areas, &neighbours);
    for (int v = 0; v < mesh->vertex_count; v++)
        if (!pc_csr_row_size(&neighbours, v))
            patches->patch_of_vertex[v] = nearest_patch(patches, mesh->positions[v], NULL);
    link_patches(patches, mesh, &neighbours);
    number_components(patches);
    measure_edges(patches, mesh, areas);
    for (int k = 0; k < patches->count; k++)
        for (int i = patches->neighbours.start[k]; i < patches->neighbours.start[k + 1]; i++) {
            int l = patches->neighbours.items[i];
            patches->edges[i].axis = flattest_direction(patches, pc_min(k, l), pc_max(k, l));
        }
    pc_csr_free(&neighbours);
}

void pc_patches_free(struct pc_patches *patches)
{
    pc_csr_free(&patches->neighbours);
    PC_FREE(patches->items, patches->patch_of_vertex, patches->edges);
}

/* The point's own patch comes first, and then its neighbours in their order. */
void pc_patch_blend_add(struct pc_patch_blend *blend, const struct pc_patches *patches, int patch,
                        pc_vec3 point, float least)
{
    struct pc_csr *lists = &blend->patches;
    const int *neighbours = &patches->neighbours.items[patches->neighbours.start[patch]];
    int first = lists->count ? lists->start[lists->count] : 0;
    int count = 1 + pc_csr_row_size(&patches->neighbours, patch), kept = 0;
    int *items = PC_RESERVE(lists->items, first + count) + first;
    float *weights = PC_RESERVE(blend->weights, first + count) + first, nearest = INFINITY, sum = 0;
    for (int i = 0; i < count; i++) {
        items[i] = i ? neighbours[i - 1] : patch;
        weights[i] = pc_distance_squared(point, patches->items[items[i]].centre);
        nearest = pc_minf(nearest, weights[i]);
    }
    for (int i = 0; i < count; i++) {
        float weight =
            expf((nearest - weights[i]) / (2 * pc_square(BLEND_WIDTH * patches->radius)));
        items[kept] = items[i];
        weights[kept] = weight;
        sum += weight >= least ? weight : 0;
        kept += weight >= least;
    }
    for (int i = 0; i < kept; i++)
        weights[i] /= sum;
    PC_RESERVE(lists->start, lists->count + 2);
    lists->start[lists->count] = first;
    lists->start[++lists->count] = first + kept;
}

void pc_patch_blend_free(struct pc_patch_blend *blend)
{
    pc_csr_free(&blend->patches);
    free(blend->weights);
}

void pc_patch_blend_fit(const struct pc_patch_blend *blend, const struct pc_patches *patches,
                        const pc_vec3 *rests, const pc_vec3 *places, struct pc_patch_pose *poses)
{
    struct pc_rigid_fit *fits = PC_NEW(struct pc_rigid_fit, patches->count);
    for (int v = 0; v < blend->patches.count; v++)
        for (int i = blend->patches.start[v]; i < blend->patches.start[v + 1]; i++)
            pc_rigid_fit_add(&fits[blend->patches.items[i]], rests[v], places[v],
                             blend->weights[i]);
    for (int k = 0; k < patches->count; k++) {
        struct pc_similarity motion = pc_rigid_fit_solve(&fits[k]);
        poses[k] = (struct pc_patch_pose){motion.rotation,
                                          pc_transform(&motion, patches->items[k].centre)};
    }
    free(fits);
}

pc_vec3 pc_patch_blend_position(const struct pc_patch_blend *blend, int index,
                                const struct pc_patches *patches, const struct pc_patch_pose *poses,
                                pc_vec3 point)
{
    pc_vec3 sum = {0};
    for (int i = blend->patches.start[index]; i < blend->patches.start[index + 1]; i++) {
        int k = blend->patches.items[i];
        sum = pc_add_scaled(sum, pc_patch_predict(&patches->items[k], &poses[k], point),
                            blend->weights[i]);
    }
    return sum;
}

void pc_patch_blend_positions(const struct pc_patch_blend *blend, const struct pc_patches *patches,
                              const struct pc_patch_pose *poses, const pc_vec3 *rests,
                              pc_vec3 *places)
{
    struct affine {
        pc_float4 x, y, z, shift;
    } *motions = PC_NEW(struct affine, patches->count);
    for (int k = 0; k < patches->count; k++) {
        pc_mat3 columns = pc_transpose(poses[k].rotation);
        motions[k] = (struct affine){
            pc_float4_of(columns.x), pc_float4_of(columns.y), pc_float4_of(columns.z),
            pc_float4_of(pc_patch_predict(&patches->items[k], &poses[k], (pc_vec3){0}))};
    }
    for (int v = 0; v < blend->patches.count; v++) {
        pc_vec3 p = rests[v];
        pc_float4 sum = {0};
        for (int i = blend->patches.start[v]; i < blend->patches.start[v + 1]; i++) {
            const struct affine *m = &motions[blend->patches.items[i]];
            sum += blend->weights[i] * ((m->x * p.x + m->y * p.y) + (m->z * p.z + m->shift));
        }
        places[v] = pc_vec3_of(sum);
    }
    free(motions);
}
