#include "apps/check/placement.h"

#include "apps/check/photo_metric.h"
#include "base/memory.h"
#include "math/statistics.h"
#include "methods/rig/colour.h"
#include "skeleton/template_sdf.h"

enum { PAIR_COUNT = 2000 };

static const float OUTSIDE = 0.04F; /* of the body's size */
static const float LEAST_IN_MASKS = 0.75F;

bool pc_check_joints_inside(const struct pc_skin *skin, struct pc_error *err)
{
    const struct pc_skeleton *body = &skin->body;
    struct pc_template_sdf template_sdf;
    struct pc_kinematics start = {0};
    pc_template_sdf_init(&template_sdf, &skin->template, 1);
    pc_forward_kinematics(&start, body, body->start);
    float limit = OUTSIDE * pc_skeleton_size(body);
    for (int j = 0; j < body->joint_count; j++) {
        float height = pc_template_sdf_distance(&template_sdf, start.bones[j].position, NULL);
        if (body->joints[j].is_landmark && height > limit)
            pc_fail(err, "joint %s is %.2f m outside the template", body->joints[j].name, height);
    }
    pc_kinematics_free(&start);
    pc_template_sdf_free(&template_sdf);
    return !pc_failed(err);
}

static bool check_views(const struct pc_point_pairs *points, const struct pc_image_set *masks,
                        struct pc_error *err)
{
    float shares[PC_MAX_CAMERAS];
    int seeing = 0;
    for (int c = 0; c < points->cameras->count; c++) {
        int seen = 0, masked = 0;
        for (const struct pc_point_pair *pair = points->pairs; pair < points->pairs + points->count;
             pair++) {
            if (!pair->is_seen[c])
                continue;
            pc_vec3 at = pc_project(&points->cameras->items[c], pair->ends[0]);
            seen++;
            masked +=
                !masks || pc_mask_at(&masks->images[c], (int)(at.x + 0.5F), (int)(at.y + 0.5F));
        }
        if (seen > 0)
            shares[seeing++] = (float)masked / (float)seen;
    }
    if (seeing < pc_min(points->cameras->count, 2))
        return pc_fail(err, "%d of the cameras have it in view", seeing);
    float share = pc_quantile(shares, seeing, 0.5F);
    return share >= LEAST_IN_MASKS ||
           pc_fail(err, "only %.0f%% of it is within the masks", 100 * share);
}

bool pc_check_placement(const struct pc_skin *skin, const struct pc_cameras *cameras,
                        const struct pc_image_set *pictures, const struct pc_image_set *masks,
                        struct pc_error *err)
{
    struct pc_point_pairs points = pc_sample_point_pairs(
        &skin->template, pc_skeleton_size(&skin->body), PAIR_COUNT, cameras, pictures);
    points.has_colours = !pc_is_uncoloured(&skin->template);
    /* Masks decide it, even for an actor without texture. */
    if (!check_views(&points, masks, err) || (!masks && !pc_check_photo_consistency(&points, err)))
        pc_fail_at(err, "it is not where the cameras see the actor at frame %d", pictures->frame);
    free(points.pairs);
    return !pc_failed(err);
}
