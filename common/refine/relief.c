/* With the evidence as a quadratic in the step s, the heights h + s minimise
 *
 *   s^T H s - 2 pull^T s + stay k^T A k + stretch k^T L k + bend k^T L A^-1 L k,      k = h + s,
 *
 * where L is the base's cotangent Laplacian and A has the vertices' areas. Each term is thus an
 * integral over the surface, however it is meshed. Conjugate gradients, scaled by the
 * diagonal, take a fixed number of steps: H changes too often for a factorisation to pay. */
#include "refine/relief.h"

#include "base/memory.h"
#include "mesh/topology.h"

/* Limits that keep slivers from making the system stiff: a cotangent, and a share of the mean area.
 */
static const float MOST_COTANGENT = 3, LEAST_AREA = 0.3F;

static int slot_of(const struct pc_groups *neighbours, int from, int to)
{
    for (int i = neighbours->start[from]; i < neighbours->start[from + 1]; i++)
        if (neighbours->items[i] == to)
            return i;
    return neighbours
        ->start[neighbours->count]; /* a spare, for a triangle that names a vertex twice */
}

/* Sorted only within runs, so that memory is still read nearly in order. */
static int *order_by_degree(const struct pc_groups *neighbours)
{
    enum { RUN = 1024, DEGREES = 16 };
    int count = neighbours->count, *keys = PC_NEW(int, count);
    for (int v = 0; v < count; v++)
        keys[v] = v / RUN * DEGREES + pc_min(pc_group_size(neighbours, v), DEGREES - 1);
    struct pc_groups sorted = {0};
    pc_group_by_key(&sorted, (count / RUN + 1) * DEGREES, keys, count);
    PC_FREE(keys, sorted.start);
    return sorted.items;
}

void pc_relief_init(struct pc_relief *relief, const struct pc_mesh *base, const bool *movable)
{
    int count = base->vertex_count;
    *relief = (struct pc_relief){
        .heights = PC_NEW(float, count),
        .movable = movable,
        .slots = pc_allocate((size_t)base->triangle_count, sizeof *relief->slots),
        .diagonal = PC_NEW(float, count),
        .pull = PC_NEW(float, count),
    };
    pc_mesh_copy(&relief->mesh, base);
    pc_mesh_neighbours(base, &relief->neighbours);
    relief->by_degree = order_by_degree(&relief->neighbours);
    relief->across = PC_NEW(float, relief->neighbours.start[count] + 1);
    relief->links = PC_NEW(float, relief->neighbours.start[count] + 1);
    relief->areas = PC_NEW(float, count);
    for (int i = 0; i < PC_COUNT(relief->scratch); i++)
        relief->scratch[i] = PC_NEW(float, count);
    for (int t = 0; t < base->triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int a = base->triangles[t].corner[c], b = base->triangles[t].corner[(c + 1) % 3];
            relief->slots[t][c][0] = slot_of(&relief->neighbours, a, b);
            relief->slots[t][c][1] = slot_of(&relief->neighbours, b, a);
        }
}

void pc_relief_free(struct pc_relief *relief)
{
    pc_mesh_free(&relief->base);
    pc_mesh_free(&relief->mesh);
    pc_groups_free(&relief->neighbours);
    for (int i = 0; i < PC_COUNT(relief->scratch); i++)
        free(relief->scratch[i]);
    PC_FREE(relief->heights, relief->by_degree, relief->slots, relief->diagonal, relief->across,
            relief->pull, relief->areas, relief->links);
}

static void measure_base(struct pc_relief *relief)
{
    const struct pc_mesh *base = &relief->base;
    PC_ZERO(relief->links, relief->neighbours.start[base->vertex_count]);
    for (int t = 0; t < base->triangle_count; t++) {
        const int *corner = base->triangles[t].corner;
        float twice_area = pc_length(pc_triangle_normal(base->positions, base->triangles[t]));
        for (int c = 0; c < 3; c++) {
            pc_vec3 apex = base->positions[corner[(c + 2) % 3]];
            float along = pc_dot(pc_sub(base->positions[corner[c]], apex),
                                 pc_sub(base->positions[corner[(c + 1) % 3]], apex));
            float weight = pc_clampf(along / twice_area, 0, MOST_COTANGENT) / 2;
            relief->links[relief->slots[t][c][0]] += weight;
            relief->links[relief->slots[t][c][1]] += weight;
        }
    }
    pc_mesh_vertex_areas(base, relief->areas);
    for (int v = 0; v < base->vertex_count; v++)
        relief->areas[v] = pc_maxf(relief->areas[v] / pc_square(relief->unit),
                                   LEAST_AREA * pc_square(relief->edge));
}

void pc_relief_start(struct pc_relief *relief, const struct pc_mesh *base, float unit)
{
    pc_box box = pc_box_of(base->positions, base->vertex_count);
    relief->centre = pc_box_middle(box);
    relief->unit = unit;
    relief->edge = pc_maxf(pc_mesh_mean_edge(base) / unit, 1e-3F);
    pc_mesh_copy(&relief->base, base);
    pc_mesh_copy(&relief->mesh, base);
    PC_ZERO(relief->heights, base->vertex_count);
    measure_base(relief);
}

static void place(struct pc_relief *relief, int v)
{
    relief->mesh.positions[v] = pc_add_scaled(relief->base.positions[v], relief->base.normals[v],
                                              relief->unit * relief->heights[v]);
}

/* The corners of each folded triangle close in on their mean height. */
static void level_folds(struct pc_relief *relief)
{
    float *h = relief->heights;
    for (const pc_triangle *t = relief->base.triangles;
         t < relief->base.triangles + relief->base.triangle_count; t++) {
        if (!pc_is_folded(relief->base.positions, relief->mesh.positions, *t))
            continue;
        float mean = (h[t->corner[0]] + h[t->corner[1]] + h[t->corner[2]]) / 3;
        for (int c = 0; c < 3; c++) {
            int v = t->corner[c];
            h[v] = relief->movable[v] ? (h[v] + mean) / 2 : 0;
            place(relief, v);
        }
    }
}

void pc_relief_raise(struct pc_relief *relief)
{
    for (int v = 0; v < relief->base.vertex_count; v++)
        place(relief, v);
    level_folds(relief);
    pc_mesh_update_normals(&relief->mesh);
}

void pc_relief_clear(struct pc_relief *relief)
{
    int count = relief->base.vertex_count;
    PC_ZERO(relief->diagonal, count);
    PC_ZERO(relief->pull, count);
    PC_ZERO(relief->across, relief->neighbours.start[count]);
}

void pc_relief_add_terms(struct pc_relief *relief, const struct pc_triangle_terms *terms)
{
    for (int t = 0; t < relief->base.triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int v = relief->base.triangles[t].corner[c];
            relief->diagonal[v] += terms[t].diagonal[c];
            relief->pull[v] += terms[t].pull[c];
            relief->across[relief->slots[t][c][0]] += terms[t].across[c];
            relief->across[relief->slots[t][c][1]] += terms[t].across[c];
        }
}

/* product = (prior + evidence H) x, with a zero for each vertex that is held. */
static void multiply(const struct pc_relief *relief, struct pc_relief_prior prior, float evidence,
                     const float *x, float *restrict laplacian, float *restrict product)
{
    const int *start = relief->neighbours.start, *items = relief->neighbours.items;
    const float *across = relief->across, *links = relief->links;
    int count = relief->base.vertex_count;
#pragma omp parallel if (count > 30000)
    {
#pragma omp for
        for (int k = 0; k < count; k++) {
            int v = relief->by_degree[k];
            float around = 0, coupled = relief->diagonal[v] * x[v];
            for (int i = start[v]; i < start[v + 1]; i++) {
                around += links[i] * (x[v] - x[items[i]]);
                coupled += across[i] * x[items[i]];
            }
            laplacian[v] = around / relief->areas[v];
            product[v] =
                evidence * coupled + prior.stay * relief->areas[v] * x[v] + prior.stretch * around;
        }
#pragma omp for
        for (int k = 0; k < count; k++) {
            int v = relief->by_degree[k];
            float around = 0;
            for (int i = start[v]; i < start[v + 1]; i++)
                around += links[i] * (laplacian[v] - laplacian[items[i]]);
            product[v] = relief->movable[v] ? product[v] + prior.bend * around : 0;
        }
    }
}

/* In eight running sums, which the compiler may keep in vectors without changing the result. */
static float dot(const float *a, const float *b, int count)
{
    float sums[8] = {0};
    int whole = count / 8 * 8;
    for (int i = 0; i < whole; i += 8)
        for (int lane = 0; lane < 8; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (int i = whole; i < count; i++)
        sums[0] += a[i] * b[i];
    return sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6] + sums[7];
}

void pc_relief_solve(struct pc_relief *relief, struct pc_relief_prior prior, int iterations,
                     float longest_step)
{
    int count = relief->base.vertex_count;
    float *restrict step = relief->scratch[0], *restrict residual = relief->scratch[1],
                    *restrict scale = relief->scratch[2];
    float *search = relief->scratch[3], *product = relief->scratch[4], *spare = relief->scratch[5];

    multiply(relief, prior, 0, relief->heights, spare, product);
    for (int v = 0; v < count; v++) {
        float degree = 0, spread = 0;
        for (int i = relief->neighbours.start[v]; i < relief->neighbours.start[v + 1]; i++) {
            degree += relief->links[i];
            spread += pc_square(relief->links[i]) / relief->areas[relief->neighbours.items[i]];
        }
        residual[v] = relief->movable[v] ? relief->pull[v] - product[v] : 0;
        scale[v] =
            1 / (relief->diagonal[v] + prior.stay * relief->areas[v] + prior.stretch * degree +
                 prior.bend * (pc_square(degree) / relief->areas[v] + spread));
        step[v] = search[v] = 0;
    }
    float before = INFINITY;
    for (int iteration = 0; iteration < iterations; iteration++) {
        for (int v = 0; v < count; v++)
            product[v] = scale[v] * residual[v];
        float size = dot(product, residual, count), keep = size / before;
        if (!(size > 1e-12F))
            break;
        for (int v = 0; v < count; v++)
            search[v] = product[v] + keep * search[v];
        multiply(relief, prior, 1, search, spare, product);
        float length = size / dot(search, product, count);
        for (int v = 0; v < count; v++) {
            step[v] += length * search[v];
            residual[v] -= length * product[v];
        }
        before = size;
    }
    for (int v = 0; v < count; v++)
        relief->heights[v] += pc_clampf(step[v], -longest_step, longest_step);
}
