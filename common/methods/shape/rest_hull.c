#include "methods/shape/rest_hull.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "mesh/isosurface.h"

/* Of the body's size: a voxel, and how far from the spheres clothes may be. */
static const float VOXEL = 0.008F, REACH = 0.12F;

/* A point is empty if this share of the frames say so. One frame would do if the poses and masks
 * had no errors, and clothes kept still. */
static const float EMPTY_SHARE = 0.35F;

static const float LEAST_CONFIDENCE = 0.3F; /* of a bone, for its frame to count */

struct carver {
    const struct pc_skeleton *body;
    const struct pc_posed_masks *frames, *origin;
    int frame_count;
    struct pc_kinematics start;
    pc_vec3 *centres; /* of the spheres, in the start pose */
    float reach;
};

/* From 0 to 1. A view with no mask at all has missed the actor, and says nothing. */
static float occupancy_in_frame(const struct pc_posed_masks *frame, pc_vec3 point)
{
    int least = 255;
    for (int c = 0; c < frame->cameras.count && least > 0; c++) {
        const struct pc_image *mask = &frame->masks.images[c];
        pc_vec3 at = pc_project(&frame->cameras.items[c], point);
        if (!pc_image_bytes(mask) || !pc_in_view(&frame->cameras.items[c], at, 0))
            continue;
        int x = (int)(at.x + 0.5F), y = (int)(at.y + 0.5F);
        least = pc_min(least, pc_window_holds(mask->window, x, y) ? *pc_pixel(mask, x, y) : 0);
    }
    return (float)least / 255;
}

/* Of a point of the start pose that goes with a joint's bone; NaN if no frame is sure of that. */
static float occupancy_on_bone(const struct carver *carver, pc_vec3 point, int joint, float *votes)
{
    pc_vec3 rest = pc_rest_from_world(carver->body, carver->start.bones, joint, point);
    int count = 0, empty = 0;
    for (const struct pc_posed_masks *frame = carver->frames;
         frame < carver->frames + carver->frame_count; frame++) {
        if (frame->pose.confidences[joint] < LEAST_CONFIDENCE)
            continue;
        votes[count] = occupancy_in_frame(
            frame, pc_world_from_rest(carver->body, frame->pose.bones, joint, rest));
        empty += votes[count++] == 0;
        if ((float)empty > EMPTY_SHARE * (float)carver->frame_count + 1)
            return 0;
    }
    return count ? pc_quantile(votes, count, EMPTY_SHARE) : NAN;
}

/* A point may be flesh, and go with the nearest bone; or cloth that hangs from the root. Where no
 * frame says which, the spheres stand in. */
static float occupancy(const struct carver *carver, pc_vec3 point, float *votes)
{
    const struct pc_skeleton *body = carver->body;
    float at_start = occupancy_in_frame(carver->origin, point), nearest = carver->reach;
    int joint = -1;
    for (int i = 0; i < body->sphere_count && at_start > 0; i++) {
        float distance = pc_distance(point, carver->centres[i]) - body->spheres[i].radius;
        if (distance < nearest)
            nearest = distance, joint = body->spheres[i].joint;
    }
    if (joint < 0)
        return 0;
    float most = occupancy_on_bone(carver, point, joint, votes);
    if (!(most >= at_start))
        most = fmaxf(most, occupancy_on_bone(carver, point, body->joints[joint].root, votes));
    return pc_minf(at_start, isnan(most) ? (float)(nearest < 0) : most);
}

static void carve_box(const struct carver *carver, pc_box box, float voxel, struct pc_mesh *piece)
{
    int size[3];
    for (int axis = 0; axis < 3; axis++)
        size[axis] = 2 + (int)(pc_component(pc_sub(box.high, box.low), axis) / voxel);
    float *values = PC_NEW(float, size[0] * size[1] * size[2]);
#pragma omp parallel for schedule(dynamic)
    for (int z = 0; z < size[2]; z++) {
        float *votes = PC_NEW(float, carver->frame_count);
        for (int y = 0, i = z * size[0] * size[1]; y < size[1]; y++)
            for (int x = 0; x < size[0]; x++, i++) {
                bool is_border =
                    !x || !y || !z || x == size[0] - 1 || y == size[1] - 1 || z == size[2] - 1;
                pc_vec3 point =
                    pc_add_scaled(box.low, (pc_vec3){(float)x, (float)y, (float)z}, voxel);
                values[i] = (is_border ? 0 : occupancy(carver, point, votes)) - 0.5F;
            }
        free(votes);
    }
    struct pc_isosurface *surface = pc_isosurface_new();
    pc_isosurface_begin(surface, piece, box.low, voxel);
    pc_isosurface_add(surface, (int[3]){0}, size, values);
    pc_isosurface_free(surface);
    free(values);
}

void pc_carve_rest_hull(const struct pc_skeleton *body, const struct pc_posed_masks *frames,
                        int frame_count, int origin, struct pc_mesh *hull)
{
    float size = pc_skeleton_size(body);
    struct carver carver = {body,
                            frames,
                            frames + origin,
                            frame_count,
                            .centres = PC_NEW(pc_vec3, body->sphere_count),
                            .reach = REACH * size};
    pc_forward_kinematics(&carver.start, body, body->start);
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < body->sphere_count; i++) {
        const struct pc_sphere *sphere = &body->spheres[i];
        carver.centres[i] =
            pc_world_from_rest(body, carver.start.bones, sphere->joint, sphere->centre);
        for (int side = -1; side <= 1; side += 2)
            box = pc_box_with(box, pc_add_scaled(carver.centres[i], (pc_vec3){1, 1, 1},
                                                 (float)side * (sphere->radius + carver.reach)));
    }
    carve_box(&carver, box, VOXEL * size, hull);
    pc_kinematics_free(&carver.start);
    free(carver.centres);
}
