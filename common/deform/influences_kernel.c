#include "deform/influences.h"
#include "math/lanes3.h"

/* Two halves of the gradient, then the rows of the Hessian's blocks A C A^T, C A^T and C. */
enum { BY_ROTATION, BY_TRANSLATION, ROTATIONS };
enum { MIXED = ROTATIONS + 3, TRANSLATIONS = MIXED + 3, SUM_COUNT = TRANSLATIONS + 3 };

static PC_INLINE pc_floats fetch(const float *values, const int32_t *vertices, bool is_run)
{
    return is_run ? pc_load(&values[*vertices]) : pc_gather_listed(values, vertices);
}

static PC_INLINE void add_vertices(const int32_t *vertices, bool is_run, pc_floats share,
                                   const struct pc_lever_arms *arms,
                                   const struct pc_vertex_terms *terms, pc_lanes3 sums[SUM_COUNT])
{
    pc_lanes3 point =
        is_run ? pc_load3(&arms->points[*vertices]) : pc_gather3(arms->points, vertices, 1);
    pc_lanes3 offset = pc_sub3(point, pc_splat3(arms->centre));
    pc_lanes3 arm = {pc_dot3(pc_splat3(arms->rotation.x), offset),
                     pc_dot3(pc_splat3(arms->rotation.y), offset),
                     pc_dot3(pc_splat3(arms->rotation.z), offset)};
    pc_floats g[3], c[6];
    for (int i = 0; i < 3; i++)
        g[i] = share * fetch(terms->gradient[i], vertices, is_run);
    for (int i = 0; i < 6; i++)
        c[i] = share * fetch(terms->hessian[i], vertices, is_run);
    pc_lanes3 gradient = {g[0], g[1], g[2]};
    sums[BY_ROTATION] = pc_add3(sums[BY_ROTATION], pc_cross3(arm, gradient));
    sums[BY_TRANSLATION] = pc_add3(sums[BY_TRANSLATION], gradient);

    const pc_lanes3 hessian[] = {{c[0], c[1], c[2]}, {c[1], c[3], c[4]}, {c[2], c[4], c[5]}};
    const pc_lanes3 m[] = {pc_cross3(arm, hessian[0]), pc_cross3(arm, hessian[1]),
                           pc_cross3(arm, hessian[2])};
    const pc_lanes3 across[] = {
        {m[0].x, m[1].x, m[2].x}, {m[0].y, m[1].y, m[2].y}, {m[0].z, m[1].z, m[2].z}};
    for (int i = 0; i < 3; i++) {
        sums[ROTATIONS + i] = pc_add3(sums[ROTATIONS + i], pc_cross3(arm, across[i]));
        sums[MIXED + i] = pc_add3(sums[MIXED + i], m[i]);
        sums[TRANSLATIONS + i] = pc_add3(sums[TRANSLATIONS + i], hessian[i]);
    }
}

void PC_KERNEL(pc_influence_kernel)(const struct pc_influences *influences, int body,
                                    const struct pc_lever_arms *arms,
                                    const struct pc_vertex_terms *terms, struct pc_twist_term *sum)
{
    const int *bounds = &influences->vertices.start[body];
    float parts[SUM_COUNT][3][PC_MAX_LANES];
    for (int lane = 0; lane < PC_MAX_LANES; lane += PC_LANES) {
        pc_lanes3 sums[SUM_COUNT] = {0};
        for (int i = bounds[0] + lane; i < bounds[1]; i += PC_MAX_LANES) {
            pc_floats share = pc_load(&influences->shares[i]);
            if (PC_LANES == PC_MAX_LANES || pc_any(pc_less(pc_splat(0), pc_lanes_abs(share))))
                add_vertices(&influences->vertices.items[i], influences->are_runs, share, arms,
                             terms, sums);
        }
        for (int s = 0; s < SUM_COUNT; s++) {
            pc_store(&parts[s][0][lane], sums[s].x);
            pc_store(&parts[s][1][lane], sums[s].y);
            pc_store(&parts[s][2][lane], sums[s].z);
        }
    }
    *sum = (struct pc_twist_term){0};
    for (int i = 0; i < 3; i++) {
        sum->gradient[i] = pc_lanes_total(parts[BY_ROTATION][i]);
        sum->gradient[3 + i] = pc_lanes_total(parts[BY_TRANSLATION][i]);
        for (int j = 0; j < 3; j++) {
            sum->hessian[i][j] = pc_lanes_total(parts[ROTATIONS + i][j]);
            sum->hessian[3 + i][j] = pc_lanes_total(parts[MIXED + i][j]);
            sum->hessian[3 + i][3 + j] = pc_lanes_total(parts[TRANSLATIONS + i][j]);
        }
    }
}
