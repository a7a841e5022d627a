#include "methods/pose/confidence.h"

static float matching_share(const struct pc_skeleton *body, int joint, const float *seen,
                            const float *mismatches)
{
    float total = 0, mismatch = 0;
    for (int bone = joint; bone >= 0 && (total <= 0 || bone == body->joints[joint].parent);
         bone = body->joints[bone].parent)
        for (int q = 0; q < body->sphere_count; q++)
            if (body->spheres[q].joint == bone) {
                total += seen[q];
                mismatch += mismatches[q];
            }
    return total > 0 ? pc_clampf(1 - mismatch / total, 0, 1) : 0;
}

void pc_joint_confidences(const struct pc_skeleton *body, const struct pc_cameras *cameras,
                          const struct pc_bone *bones, const float *seen, const float *mismatches,
                          float *confidences)
{
    for (int j = 0; j < body->joint_count; j++) {
        int view_count = 0;
        for (int c = 0; c < cameras->count; c++)
            view_count += pc_in_view(&cameras->items[c],
                                     pc_project(&cameras->items[c], bones[j].position), 0);
        confidences[j] =
            matching_share(body, j, seen, mismatches) * (float)pc_min(view_count, 2) / 2;
    }
}
