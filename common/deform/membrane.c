/* The displacements d minimise
 *
 *   sum over springs w (m . d_v - g)^2  +  sum over edges |d_a - d_b|^2  +  sum A |d_v / decay|^2,
 *
 * with m a spring's direction, g where along it the vertex should be, and A a vertex's area.
 * Only the displacements are smoothed, so the mesh keeps its detail. The normal equations change
 * with the springs, but the last term keeps them well conditioned: a few conjugate gradient steps,
 * scaled by the diagonal, cost less than one substitution with a factor. */
#include "deform/membrane.h"

#include "base/memory.h"
#include "mesh/topology.h"

static void lay_rings(struct pc_membrane *membrane)
{
    const struct pc_groups *neighbours = &membrane->neighbours;
    PC_RESERVE(membrane->rings, membrane->count);
    for (int v = 0; v < membrane->count; v++) {
        const int *others = &neighbours->items[neighbours->start[v]];
        int valence = pc_group_size(neighbours, v);
        for (int i = 0; i < PC_USUAL_VALENCE; i++)
            membrane->rings[v][i] = i < valence ? others[i] : v;
        for (int i = PC_USUAL_VALENCE; i < valence; i++) {
            PC_RESERVE(membrane->leftovers, membrane->leftover_count + 1);
            int *pair = membrane->leftovers[membrane->leftover_count++];
            pair[0] = v, pair[1] = others[i];
        }
    }
}

void pc_membrane_init(struct pc_membrane *membrane, const struct pc_mesh *mesh)
{
    int count = mesh->vertex_count;
    *membrane = (struct pc_membrane){
        .count = count,
        .scale = PC_NEW(float, count),
        .sprung = PC_NEW(int, count),
        .springs_of = PC_NEW(int, count),
        .springs = PC_NEW(struct pc_pull, count),
        .displacement = PC_NEW(pc_quad, count),
        .residual = PC_NEW(pc_quad, count),
        .search = PC_NEW(pc_quad, count),
        .product = PC_NEW(pc_quad, count),
    };
    pc_mesh_neighbours(mesh, &membrane->neighbours);
    lay_rings(membrane);
    pc_fill_bytes(membrane->springs_of, -1, (size_t)count * sizeof(int));
}

void pc_membrane_reset(struct pc_membrane *membrane, float area, float decay)
{
    membrane->anchor = area / (float)membrane->count / pc_square(decay);
    PC_ZERO(membrane->displacement, membrane->count);
}

void pc_membrane_free(struct pc_membrane *membrane)
{
    pc_groups_free(&membrane->neighbours);
    PC_FREE(membrane->rings, membrane->leftovers, membrane->scale, membrane->sprung,
            membrane->springs_of, membrane->springs, membrane->displacement, membrane->residual,
            membrane->search, membrane->product);
}

static struct pc_pull *springs_at(struct pc_membrane *membrane, int vertex)
{
    if (membrane->springs_of[vertex] < 0) {
        membrane->springs[membrane->sprung_count] = (struct pc_pull){0};
        membrane->sprung[membrane->sprung_count] = vertex;
        membrane->springs_of[vertex] = membrane->sprung_count++;
    }
    return &membrane->springs[membrane->springs_of[vertex]];
}

void pc_membrane_add_pull(struct pc_membrane *membrane, int vertex, pc_mat3 curvature,
                          pc_vec3 slope)
{
    struct pc_pull *springs = springs_at(membrane, vertex);
    springs->stiffness[0] += pc_quad_of(curvature.x);
    springs->stiffness[1] += pc_quad_of(curvature.y);
    springs->stiffness[2] += pc_quad_of(curvature.z);
    springs->force +=
        pc_quad_of(pc_sub(pc_apply(curvature, pc_membrane_displacement(membrane, vertex)), slope));
}

void pc_membrane_add_spring(struct pc_membrane *membrane, int vertex, pc_vec3 direction, float gap,
                            float weight)
{
    pc_pull_along(springs_at(membrane, vertex), direction,
                  gap + pc_dot(direction, pc_membrane_displacement(membrane, vertex)), weight);
}

/* product = (L + anchor) x, where L x sums each vertex's differences from its neighbours. Returns
 * x . product, axis by axis. */
static pc_quad stretch(const struct pc_membrane *membrane, float anchor, const pc_quad *x,
                       pc_quad *restrict product)
{
    pc_quad energy = {0};
    for (int v = 0, count = membrane->count; v < count; v++) {
        const int *ring = membrane->rings[v];
        pc_quad around =
            (x[ring[0]] + x[ring[1]] + x[ring[2]]) + (x[ring[3]] + x[ring[4]] + x[ring[5]]);
        product[v] = (PC_USUAL_VALENCE + anchor) * x[v] - around;
        energy += product[v] * x[v];
    }
    for (int i = 0, count = membrane->leftover_count; i < count; i++) {
        int v = membrane->leftovers[i][0];
        pc_quad difference = x[v] - x[membrane->leftovers[i][1]];
        product[v] += difference;
        energy += difference * x[v];
    }
    return energy;
}

/* product = A x; returns x . A x */
static float multiply(const struct pc_membrane *membrane, const pc_quad *x,
                      pc_quad *restrict product)
{
    pc_quad energy = stretch(membrane, membrane->anchor, x, product);
    for (int i = 0; i < membrane->sprung_count; i++) {
        int v = membrane->sprung[i];
        const pc_quad *k = membrane->springs[i].stiffness;
        pc_quad pull = k[0] * x[v][0] + k[1] * x[v][1] + k[2] * x[v][2];
        product[v] += pull;
        energy += pull * x[v];
    }
    return pc_quad_sum(energy);
}

static float diagonal(const struct pc_membrane *membrane, int v)
{
    return (float)pc_group_size(&membrane->neighbours, v) + membrane->anchor;
}

static void start_residual(struct pc_membrane *membrane)
{
    multiply(membrane, membrane->displacement, membrane->product);
    for (int v = 0; v < membrane->count; v++) {
        membrane->residual[v] = -membrane->product[v];
        membrane->scale[v] = 1 / diagonal(membrane, v);
        membrane->search[v] = (pc_quad){0};
    }
    for (int i = 0; i < membrane->sprung_count; i++) {
        int v = membrane->sprung[i];
        const pc_quad *k = membrane->springs[i].stiffness;
        membrane->residual[v] += membrane->springs[i].force;
        membrane->scale[v] = 1 / (diagonal(membrane, v) + k[0][0] + k[1][1] + k[2][2]);
    }
}

void pc_membrane_solve(struct pc_membrane *membrane, int iterations)
{
    start_residual(membrane);
    pc_quad *restrict d = membrane->displacement, *restrict r = membrane->residual;
    pc_quad *p = membrane->search, *q = membrane->product;
    const float *scale = membrane->scale;
    int count = membrane->count;
    float step = 0, before = INFINITY;
    for (int iteration = 0;; iteration++) {
        pc_quad sum = {0};
        for (int v = 0; v < count; v++) {
            d[v] += step * p[v];
            r[v] -= step * q[v];
            sum += scale[v] * r[v] * r[v];
        }
        float size = pc_quad_sum(sum), keep = size / before;
        if (iteration == iterations || size < 1e-20F)
            break;
        for (int v = 0; v < count; v++)
            p[v] = scale[v] * r[v] + keep * p[v];
        step = size / multiply(membrane, p, q);
        before = size;
    }
    while (membrane->sprung_count > 0)
        membrane->springs_of[membrane->sprung[--membrane->sprung_count]] = -1;
}

void pc_membrane_smooth(struct pc_membrane *membrane)
{
    stretch(membrane, 0, membrane->displacement, membrane->product);
    for (int v = 0; v < membrane->count; v++)
        membrane->displacement[v] -=
            membrane->product[v] / (float)(1 + pc_group_size(&membrane->neighbours, v));
}
