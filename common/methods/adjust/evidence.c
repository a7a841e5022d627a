#include "methods/adjust/evidence.h"

#include "base/memory.h"
#include "math/statistics.h"

/* In a person's size. A detector errs by a third of this, but alike in all frames of a view, and
 * enough to turn a camera by two degrees. So keypoints count only where nothing else does. */
static const float KEYPOINT_SIGMA = 0.02F;

static const float ANCHOR_SIGMA = 0.025F; /* in a person's size */

/* A velocity is good to about this share, and a fast limb is blurred. */
static const float VELOCITY_ERROR = 0.06F;

/* A moving camera's: in radians, and in a person's size. */
static const double PATH_TURN_SIGMA = 0.002, PATH_SHIFT_SIGMA = 0.003;

enum { MOST_KEYPOINTS = 500 };

static double anchor_energy(const struct pc_evidence *evidence, struct pc_bundle *bundle)
{
    double energy = 0, weight = 1 / (ANCHOR_SIGMA * evidence->size);
    for (int i = evidence->keypoints.points; i < evidence->limbs.points; i++) {
        const struct pc_anchor *anchor = &evidence->anchors[i - evidence->keypoints.points];
        pc_dvec3 slide = pc_dadd_scaled(bundle->points[i].position, anchor->position, -1);
        for (int k = 0; k < 2; k++) {
            pc_dvec3 gradient = pc_dscale(anchor->directions[k], weight);
            struct pc_partials partials = pc_point_partials(&bundle->points[i], gradient);
            energy += pc_bundle_term(bundle, pc_ddot(gradient, slide), INFINITY, &partials, 1);
        }
    }
    return energy;
}

static double viewpoint_energy(const struct pc_evidence *evidence, struct pc_bundle *bundle)
{
    double energy = 0;
    for (int i = 1; i < bundle->pose_count; i++) {
        const struct pc_bundle_pose *pose = &bundle->poses[i],
                                    *given = &evidence->viewpoints[i].given;
        double change[6];
        pc_dvec3_store(change,
                       pc_drodrigues(pc_dmultiply(pose->rotation, pc_dtranspose(given->rotation))));
        pc_dvec3_store(change + 3, pc_dadd_scaled(pose->position, given->position, -1));
        for (int k = 0; k < 6; k++) {
            struct pc_partials partials = {pose->block, {0}};
            partials.values[k] = 1 / (k < 3 ? PATH_TURN_SIGMA : PATH_SHIFT_SIGMA * evidence->size);
            energy +=
                pc_bundle_term(bundle, change[k] * partials.values[k], INFINITY, &partials, 1);
        }
    }
    return energy;
}

static double prior_energy(void *context, struct pc_bundle *bundle)
{
    double energy = anchor_energy(context, bundle);
    return energy + viewpoint_energy(context, bundle);
}

/* A camera that has moved sees what the calibrated one would, had the world moved the other way.
 * This is that pose of the world, by which all the camera's frames bear on its calibration. */
static int find_viewpoint(struct pc_evidence *evidence, int frame, int number,
                          const struct pc_camera *camera)
{
    struct pc_bundle *bundle = &evidence->bundle;
    for (int i = bundle->pose_count - 1; i > 0; i--)
        if (evidence->viewpoints[i].frame == frame && evidence->viewpoints[i].camera == number)
            return i;
    const struct pc_exact_camera *given = &bundle->priors[number].camera;
    pc_dmat3 back = pc_dtranspose(pc_drotation(given->rotation));
    pc_mat3 r = camera->camera_from_world;
    int pose = pc_bundle_add_pose(
        bundle, pc_dmultiply(back, (pc_dmat3){pc_widened(r.x), pc_widened(r.y), pc_widened(r.z)}),
        pc_dapply(back, pc_dadd_scaled(pc_widened(camera->translation), given->translation, -1)),
        false);
    PC_RESERVE(evidence->viewpoints, pose + 1);
    evidence->viewpoints[pose] = (struct pc_viewpoint){frame, number, bundle->poses[pose]};
    return pose;
}

void pc_evidence_observe(struct pc_evidence *evidence, int frame, const struct pc_camera *camera,
                         struct pc_bundle_observation observation)
{
    pc_vec3 point = pc_narrowed(evidence->bundle.points[observation.point].position);
    pc_vec3 speed = pc_apply(pc_project_jacobian(camera, point), observation.velocity);
    float lag = pc_frame_lag(&evidence->clock->maps[observation.camera], frame);
    observation.pixel.x -= lag * speed.x;
    observation.pixel.y -= lag * speed.y;
    observation.sigma =
        PC_CORRELATION * hypotf(observation.sigma, VELOCITY_ERROR * hypotf(speed.x, speed.y));
    if (camera->path.count) {
        observation.body = find_viewpoint(evidence, frame, observation.camera, camera);
        observation.velocity = pc_narrowed(pc_dapply(
            evidence->bundle.poses[observation.body].rotation, pc_widened(observation.velocity)));
    }
    evidence->limbs.observations = pc_bundle_observe(&evidence->bundle, observation) + 1;
}

int pc_evidence_add_section(struct pc_evidence *evidence, pc_vec3 position, pc_vec3 axis,
                            pc_vec3 sight)
{
    int number = evidence->limbs.points++ - evidence->keypoints.points;
    PC_RESERVE(evidence->anchors, number + 1);
    evidence->anchors[number] =
        (struct pc_anchor){pc_widened(position), {pc_widened(axis), pc_widened(sight)}};
    return pc_bundle_add_point(&evidence->bundle, pc_widened(position), false);
}

/* The landmarks of a face, a hand or a foot crowd together and err together. */
static bool is_joint(int landmark)
{
    return (landmark >= PC_L_SHOULDER && landmark < PC_L_INDEX) ||
           (landmark >= PC_L_HIP && landmark < PC_L_HEEL) || landmark >= PC_HUMAN_LANDMARKS;
}

static void add_keypoints(struct pc_evidence *evidence, const struct pc_cameras *cameras, int frame,
                          const struct pc_sampled_person *person, int landmark)
{
    const struct pc_sampled_landmark *own = &person->landmarks[landmark];
    int point = pc_bundle_add_point(&evidence->bundle, pc_widened(own->position), false);
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_keypoint *seen = &person->detections[c].points[landmark];
        float sigma = KEYPOINT_SIGMA * evidence->size *
                      pc_pixels_per_metre(&cameras->items[c], own->position);
        if (seen->confidence > PC_SURE_KEYPOINT)
            pc_evidence_observe(evidence, frame, &cameras->items[c],
                                (struct pc_bundle_observation){.camera = c,
                                                               .point = point,
                                                               .pixel = seen->pixel,
                                                               .sigma = sigma / seen->confidence,
                                                               .velocity = own->velocity});
    }
}

/* Adds every so many of the joints, or with a stride of 0 none. Returns how many there are. */
static int add_joints(struct pc_evidence *evidence, const struct pc_samples *samples, int stride)
{
    int count = 0;
    for (int s = 0; s < samples->count; s++)
        for (int p = 0; p < samples->items[s].person_count; p++)
            for (int i = 0; i < samples->landmark_count; i++) {
                const struct pc_sampled_person *person = &samples->items[s].people[p];
                if (!is_joint(i) || !person->landmarks[i].is_known)
                    continue;
                if (stride && (s + i) % stride == 0)
                    add_keypoints(evidence, &samples->items[s].cameras, samples->items[s].frame,
                                  person, i);
                count++;
            }
    return count;
}

void pc_evidence_init(struct pc_evidence *evidence, const struct pc_exact_cameras *exact,
                      const struct pc_cameras *cameras, const struct pc_clock *clock,
                      const struct pc_samples *samples)
{
    *evidence = (struct pc_evidence){.bundle = {.terms = prior_energy, .context = evidence},
                                     .clock = clock,
                                     .size = samples->size};
    struct pc_bundle *bundle = &evidence->bundle;
    for (int c = 0; c < cameras->count; c++) {
        pc_vec2 readout = pc_frame_readout(&clock->maps[c]);
        pc_bundle_add_camera(bundle, &exact->items[pc_exact_find(exact, cameras->items[c].name)]);
        bundle->cameras[c].readout[0] = readout.x;
        bundle->cameras[c].readout[1] = readout.y;
        bundle->priors[c] = bundle->cameras[c];
    }
    if (samples->size > 0)
        add_joints(evidence, samples, 1 + add_joints(evidence, samples, 0) / MOST_KEYPOINTS);
    evidence->keypoints = evidence->limbs =
        (struct pc_evidence_mark){bundle->point_count, bundle->observation_count};
}

/* Scales the sigmas so that the median error is that share of what one observation errs by. */
static void weigh(struct pc_bundle *bundle, int first, int end, float median_share)
{
    const float least = 0.2F, most = 4;
    float *errors = PC_NEW(float, end - first);
    for (int i = first; i < end; i++)
        errors[i - first] =
            PC_CORRELATION * bundle->observations[i].error / bundle->observations[i].sigma;
    float factor = pc_clampf(pc_quantile(errors, end - first, 0.5F) / median_share, least, most);
    for (int i = first; i < end; i++)
        bundle->observations[i].sigma *= factor;
    free(errors);
}

/* Grain on a flat floor matches to a twentieth of a texel, and things that lie about on it to a
 * whole one. An outline's error has one dimension, and its section absorbs more of it than a patch
 * does. */
void pc_evidence_weigh(struct pc_evidence *evidence)
{
    struct pc_bundle *bundle = &evidence->bundle;
    weigh(bundle, evidence->keypoints.observations, evidence->limbs.observations, 0.4F);
    weigh(bundle, evidence->limbs.observations, bundle->observation_count, 0.7F);
}

void pc_evidence_free(struct pc_evidence *evidence)
{
    pc_bundle_free(&evidence->bundle);
    PC_FREE(evidence->anchors, evidence->viewpoints);
}

void pc_evidence_cameras(const struct pc_evidence *evidence, struct pc_cameras *cameras)
{
    cameras->count = evidence->bundle.camera_count;
    PC_RESERVE(cameras->items, cameras->count);
    for (int c = 0; c < cameras->count; c++)
        cameras->items[c] = pc_exact_rounded(&evidence->bundle.cameras[c].camera, (pc_dvec3){0});
}
