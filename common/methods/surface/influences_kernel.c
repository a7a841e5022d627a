#include "math/lanes3.h"
#include "methods/surface/influences.h"

enum { TORQUE, FORCE, TURNS, MIXED = TURNS + 3, SHIFTS = MIXED + 3, SUM_COUNT = SHIFTS + 3 };

static PC_INLINE void add_vertices(const int32_t *vertices, pc_floats share,
                                   const struct pc_lever_arms *arms, const struct pc_tugs *terms,
                                   pc_lanes3 sums[SUM_COUNT])
{
    pc_lanes3 offset = pc_sub3(pc_gather3(arms->points, vertices, 1), pc_splat3(arms->centre));
    pc_lanes3 arm = {pc_dot3(pc_splat3(arms->rotation.x), offset),
                     pc_dot3(pc_splat3(arms->rotation.y), offset),
                     pc_dot3(pc_splat3(arms->rotation.z), offset)};
    pc_floats g[3], c[6];
    for (int i = 0; i < 3; i++)
        g[i] = share * pc_gather_listed(terms->gradient[i], vertices);
    for (int i = 0; i < 6; i++)
        c[i] = share * pc_gather_listed(terms->hessian[i], vertices);
    pc_lanes3 gradient = {g[0], g[1], g[2]};
    sums[TORQUE] = pc_add3(sums[TORQUE], pc_cross3(arm, gradient));
    sums[FORCE] = pc_add3(sums[FORCE], gradient);

    const pc_lanes3 shifts[] = {{c[0], c[1], c[2]}, {c[1], c[3], c[4]}, {c[2], c[4], c[5]}};
    const pc_lanes3 m[] = {pc_cross3(arm, shifts[0]), pc_cross3(arm, shifts[1]),
                           pc_cross3(arm, shifts[2])};
    const pc_lanes3 across[] = {
        {m[0].x, m[1].x, m[2].x}, {m[0].y, m[1].y, m[2].y}, {m[0].z, m[1].z, m[2].z}};
    for (int i = 0; i < 3; i++) {
        sums[TURNS + i] = pc_add3(sums[TURNS + i], pc_cross3(arm, across[i]));
        sums[MIXED + i] = pc_add3(sums[MIXED + i], m[i]);
        sums[SHIFTS + i] = pc_add3(sums[SHIFTS + i], shifts[i]);
    }
}

void PC_KERNEL(pc_influence_kernel)(const struct pc_influences *influences, int body,
                                    const struct pc_lever_arms *arms, const struct pc_tugs *terms,
                                    struct pc_wrench *wrench)
{
    const int *bounds = &influences->vertices.start[body];
    float parts[SUM_COUNT][3][PC_MAX_LANES];
    for (int lane = 0; lane < PC_MAX_LANES; lane += PC_LANES) {
        pc_lanes3 sums[SUM_COUNT] = {0};
        for (int i = bounds[0] + lane; i < bounds[1]; i += PC_MAX_LANES)
            add_vertices(&influences->vertices.items[i], pc_load(&influences->shares[i]), arms,
                         terms, sums);
        for (int s = 0; s < SUM_COUNT; s++) {
            pc_store(&parts[s][0][lane], sums[s].x);
            pc_store(&parts[s][1][lane], sums[s].y);
            pc_store(&parts[s][2][lane], sums[s].z);
        }
    }
    pc_vec3 t[SUM_COUNT];
    for (int s = 0; s < SUM_COUNT; s++)
        t[s] = (pc_vec3){pc_lanes_total(parts[s][0]), pc_lanes_total(parts[s][1]),
                         pc_lanes_total(parts[s][2])};
    *wrench = (struct pc_wrench){t[TORQUE],
                                 t[FORCE],
                                 {t[TURNS], t[TURNS + 1], t[TURNS + 2]},
                                 {t[MIXED], t[MIXED + 1], t[MIXED + 2]},
                                 {t[SHIFTS], t[SHIFTS + 1], t[SHIFTS + 2]}};
}
