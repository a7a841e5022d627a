#include "math/lanes3.h"
#include "methods/track/model.h"

static inline pc_lanes3 rotate(pc_mat3 rotation, pc_lanes3 a)
{
    return (pc_lanes3){pc_dot3(pc_splat3(rotation.x), a), pc_dot3(pc_splat3(rotation.y), a),
                       pc_dot3(pc_splat3(rotation.z), a)};
}

static inline pc_lanes3 predict(const struct pc_patches *patches, const struct pc_patch_pose *poses,
                                int k, pc_lanes3 rest)
{
    return pc_add3(rotate(poses[k].rotation, pc_sub3(rest, pc_splat3(patches->items[k].centre))),
                   pc_splat3(poses[k].centre));
}

void PC_KERNEL(pc_pose_surfels)(struct pc_surfel_model *model, const struct pc_patches *patches,
                                const struct pc_patch_pose *poses, int patch)
{
    int end = model->first[patch + 1], degree = pc_csr_row_size(&patches->neighbours, patch);
    const int *neighbours = &patches->neighbours.items[patches->neighbours.start[patch]];
    float *disagreements = &model->disagreements[patches->neighbours.start[patch]];
    float per_surfel = 1 / (float)pc_max(end - model->first[patch], 1);
    const float *shares = &model->shares[model->first_share[patch]];
    for (int first = model->first[patch]; first < end;
         first += PC_MAX_LANES, shares += (1 + degree) * PC_MAX_LANES) {
        enum { PARTS = PC_MAX_LANES / PC_LANES };
        pc_lanes3 rests[PARTS], places[PARTS];
        pc_vec3 positions[PC_MAX_LANES], normals[PC_MAX_LANES];
        int count = pc_min(end - first, PC_MAX_LANES);
        for (int i = 0; i < count; i += PC_LANES) {
            pc_lanes3 rest = rests[i / PC_LANES] = pc_load3(&model->rest_positions[first + i]);
            pc_lanes3 sum = pc_scale3(predict(patches, poses, patch, rest), pc_load(&shares[i]));
            for (int n = 0; n < degree; n++)
                sum = pc_add_scaled3(sum, predict(patches, poses, neighbours[n], rest),
                                     pc_load(&shares[(1 + n) * PC_MAX_LANES + i]));
            pc_store3(&positions[i], places[i / PC_LANES] = sum);
            pc_store3(&normals[i],
                      rotate(poses[patch].rotation, pc_load3(&model->rest_normals[first + i])));
        }
        for (int n = 0; n < degree; n++) {
            float squares[PC_MAX_LANES] = {0};
            for (int i = 0; i < count; i += PC_LANES) {
                pc_lanes3 offset =
                    pc_sub3(predict(patches, poses, neighbours[n], rests[i / PC_LANES]),
                            places[i / PC_LANES]);
                pc_mask is_own =
                    pc_less(pc_to_floats(pc_lane_numbers()), pc_splat((float)(count - i)));
                pc_store(&squares[i], pc_select(is_own, pc_dot3(offset, offset), pc_splat(0)));
            }
            float before = first > model->first[patch] ? disagreements[n] : 0;
            disagreements[n] = before + per_surfel * pc_lanes_total(squares);
        }
        for (int i = 0; i < count; i++) {
            model->posed[first + i].position = positions[i];
            model->posed[first + i].normal = normals[i];
            model->posed[first + i].colour = model->rest[first + i].colour;
        }
    }
}
