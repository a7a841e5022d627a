/* To the reprojection errors of bundle/bundle.h it adds, each under a Cauchy loss:
 *
 *     (|X - X'| - L) / give     each person's bones keep their lengths L, alike on both sides
 *     (n . X - h) / ON_FLOOR    a heel or toe that is still stands on one plane, at its level h
 *     (n . x) / ROLL            cameras are held about level; x is along a picture's rows
 *     (log f - m) / SAME_MODEL  pictures of one size have like lenses; the same for k1
 *
 * and as squares, priors on L, which fix the scale, and on n, from the people's balance.
 *
 * A detector errs alike for many frames, and always in the same view of the same pose. So the poses
 * count as only a few independent ones: priors are tightened, and deviations widened, by the root
 * of their redundancy. */
#include "methods/locate/adjustment.h"

#include "base/memory.h"
#include "bundle/uncertainty.h"
#include "math/statistics.h"
#include "methods/locate/bones.h"
#include "methods/locate/floor.h"

/* In metres, for a keypoint of full confidence. Where a detector puts a hip depends much on the
 * view. Eyes and fingers add nothing. */
static const float SIGMAS[PC_HUMAN_LANDMARKS] = {
    [PC_NOSE] = 0.02F,     [PC_L_EAR] = 0.02F, [PC_L_SHOULDER] = 0.015F, [PC_L_ELBOW] = 0.015F,
    [PC_L_WRIST] = 0.015F, [PC_L_HIP] = 0.05F, [PC_L_KNEE] = 0.018F,     [PC_L_ANKLE] = 0.015F,
    [PC_L_HEEL] = 0.03F,   [PC_L_TOE] = 0.03F};
static const float LEAST_CONFIDENCE = 0.2F;

static const double ON_FLOOR = 0.012; /* metres */

/* The priors' spreads: of n and of the roll, in radians; of a bone and between lenses, as shares;
 * of k1; and of a delay, in frames. */
static const double LEAN = 0.04, ROLL = 0.03, BUILD = 0.1, SAME_MODEL = 0.03, DISTORTION = 0.25,
                    OUT_OF_STEP = 1;

/* Independent poses: in a second, and in any take. */
static const double INDEPENDENT_RATE = 2, MOST_INDEPENDENT = 15;

/* The legs and the trunk's sides, as a share of the stature. */
static const double LEG_AND_TRUNK = 0.765;

struct problem {
    struct pc_bundle bundle;
    const struct pc_seen_poses *poses;
    int (*points)[PC_HUMAN_LANDMARKS]; /* of each pose; -1 if none */
    double tightening;
    pc_dmat3 axes;                    /* by rows: across, up by balance alone, and across */
    pc_dvec3 middle;                  /* of the feet */
    int bones, tilts, levels, models; /* the first value of each kind */
};

static int left_of(int landmark)
{
    return landmark == PC_NOSE ? landmark : landmark - (landmark + 1) % 2;
}

static struct pc_partials value_partials(const struct pc_bundle *bundle, int value,
                                         double derivative)
{
    return (struct pc_partials){bundle->values[value].block, {derivative}};
}

static double value_prior(struct pc_bundle *bundle, int value, double mean, double spread)
{
    struct pc_partials partials = value_partials(bundle, value, 1 / spread);
    return pc_bundle_term(bundle, (bundle->values[value].value - mean) / spread, INFINITY,
                          &partials, 1);
}

static double bone_terms(struct problem *p, int pose)
{
    struct pc_bundle *bundle = &p->bundle;
    double energy = 0;
    for (int b = 0; b < PC_LANDMARK_BONE_COUNT; b++) {
        const struct pc_landmark_bone *bone = &PC_LANDMARK_BONES[b];
        int value = p->bones + p->poses->items[pose].person * PC_LANDMARK_BONE_COUNT + b;
        for (int side = 0; side < pc_bone_sides(bone); side++) {
            int from = p->points[pose][bone->from + side], to = p->points[pose][bone->to + side];
            if (from < 0 || to < 0)
                continue;
            double give = bone->give, length = bundle->values[value].value;
            pc_dvec3 along =
                pc_dadd_scaled(bundle->points[to].position, bundle->points[from].position, -1);
            double distance = fmax(pc_dlength(along), 1e-6);
            struct pc_partials partials[] = {
                pc_point_partials(&bundle->points[to], pc_dscale(along, 1 / (give * distance))),
                pc_point_partials(&bundle->points[from], pc_dscale(along, -1 / (give * distance))),
                value_partials(bundle, value, -1 / give)};
            energy += pc_bundle_term(bundle, (distance - length) / give, 2, partials, 3);
        }
    }
    return energy;
}

/* Not quite of unit length. */
static pc_dvec3 floor_normal(const struct problem *p)
{
    const struct pc_bundle_value *tilts = &p->bundle.values[p->tilts];
    return pc_dapply(pc_dtranspose(p->axes), (pc_dvec3){tilts[0].value, 1, tilts[1].value});
}

/* -1 if that sole does not stand. */
static int standing_point(const struct problem *p, int pose, int kind, int side)
{
    int landmark = pc_standing_landmark(&p->poses->items[pose], kind, side, p->poses->rate);
    return landmark < 0 ? -1 : p->points[pose][landmark];
}

static double floor_terms(struct problem *p, int pose)
{
    struct pc_bundle *bundle = &p->bundle;
    pc_dvec3 normal = floor_normal(p);
    double energy = 0;
    for (int k = 0; k < 2 * PC_SOLE_KINDS; k++) {
        int point = standing_point(p, pose, k / 2, k % 2), level = p->levels + k / 2;
        if (point < 0)
            continue;
        pc_dvec3 place = pc_dadd_scaled(bundle->points[point].position, p->middle, -1);
        struct pc_partials partials[] = {
            pc_point_partials(&bundle->points[point], pc_dscale(normal, 1 / ON_FLOOR)),
            value_partials(bundle, p->tilts, pc_ddot(p->axes.x, place) / ON_FLOOR),
            value_partials(bundle, p->tilts + 1, pc_ddot(p->axes.z, place) / ON_FLOOR),
            value_partials(bundle, level, -1 / ON_FLOOR)};
        energy += pc_bundle_term(bundle,
                                 (pc_ddot(normal, place) - bundle->values[level].value) / ON_FLOOR,
                                 1, partials, 4);
    }
    return energy;
}

/* The first camera whose pictures have about that size, whichever way up. */
static int model_of(const struct pc_bundle *bundle, int camera)
{
    const struct pc_exact_camera *own = &bundle->cameras[camera].camera;
    for (int c = 0;; c++) {
        const struct pc_exact_camera *other = &bundle->cameras[c].camera;
        if (fabs(hypot(other->width, other->height) / hypot(own->width, own->height) - 1) < 0.01)
            return c;
    }
}

static double model_terms(struct problem *p, int camera)
{
    struct pc_bundle *bundle = &p->bundle;
    const struct pc_exact_camera *lens = &bundle->cameras[camera].camera;
    double energy = 0, spread = SAME_MODEL / p->tightening;
    for (int k = 0; k < 2; k++) {
        int value = p->models + 2 * model_of(bundle, camera) + k;
        double by[PC_CAMERA_PARAMETERS] = {0},
               difference = (k ? lens->k1 : log(lens->fx)) - bundle->values[value].value;
        by[k ? PC_K1 : PC_FOCAL] = 1 / spread;
        struct pc_partials partials[] = {pc_bundle_camera_partials(bundle, camera, by),
                                         value_partials(bundle, value, -1 / spread)};
        energy += pc_bundle_term(bundle, difference / spread, 2 * p->tightening, partials, 2);
    }
    return energy;
}

/* The picture's rows are level, or its columns if it is on its side. */
static double roll_term(struct problem *p, int camera)
{
    struct pc_bundle *bundle = &p->bundle;
    pc_dmat3 rotation = pc_drotation(bundle->cameras[camera].camera.rotation);
    pc_dvec3 up = pc_dapply(rotation, floor_normal(p));
    double spread = ROLL / p->tightening, by[PC_CAMERA_PARAMETERS] = {0};
    pc_dvec3 level =
        fabs(up.x) < fabs(up.y) ? (pc_dvec3){1 / spread, 0, 0} : (pc_dvec3){0, 1 / spread, 0};
    pc_dvec3 by_normal = pc_dapply(p->axes, pc_dapply(pc_dtranspose(rotation), level));
    pc_dvec3_store(&by[PC_TURN_X], pc_dcross(up, level));
    struct pc_partials partials[] = {pc_bundle_camera_partials(bundle, camera, by),
                                     value_partials(bundle, p->tilts, by_normal.x),
                                     value_partials(bundle, p->tilts + 1, by_normal.z)};
    return pc_bundle_term(bundle, pc_ddot(level, up), 2 * p->tightening, partials, 3);
}

static double own_terms(void *context, struct pc_bundle *bundle)
{
    struct problem *p = context;
    double energy = 0;
    for (int pose = 0; pose < p->poses->count; pose++)
        energy += bone_terms(p, pose) + floor_terms(p, pose);
    for (int c = 0; c < bundle->camera_count; c++)
        energy += model_terms(p, c) + roll_term(p, c);
    for (int v = 0; v < p->poses->person_count * PC_LANDMARK_BONE_COUNT; v++) {
        double usual = PC_LANDMARK_BONES[v % PC_LANDMARK_BONE_COUNT].length;
        energy += value_prior(bundle, p->bones + v, usual, BUILD * usual / p->tightening);
    }
    for (int v = 0; v < 2; v++)
        energy += value_prior(bundle, p->tilts + v, 0, LEAN / p->tightening);
    return energy;
}

static void add_cameras(struct problem *p, const struct pc_located_cameras *located)
{
    struct pc_bundle *bundle = &p->bundle;
    for (int c = 0; c < located->cameras.count; c++) {
        struct pc_exact_camera camera = pc_exact_of(&located->cameras.items[c]);
        pc_bundle_add_camera(bundle, &camera);
        bundle->priors[c].camera = pc_exact_of(&located->guess->items[c]);
        bundle->priors[c].camera.rotation = camera.rotation;
        bundle->priors[c].camera.translation = camera.translation;
        double *spreads = bundle->spreads[c],
               lens = located->focal_spreads[c] > 0 ? 1 / p->tightening : 0;
        pc_bundle_set_spreads(bundle, c, PC_TURN_X, PC_CENTRE_Z, c ? INFINITY : 0);
        spreads[PC_DELAY] = c ? OUT_OF_STEP / p->tightening : 0;
        spreads[PC_FOCAL] = lens * located->focal_spreads[c];
        spreads[PC_K1] = lens * DISTORTION;
    }
    p->models = bundle->value_count;
    for (int c = 0; c < bundle->camera_count; c++) {
        pc_bundle_add_value(bundle, log(bundle->cameras[c].camera.fx), model_of(bundle, c) != c);
        pc_bundle_add_value(bundle, bundle->cameras[c].camera.k1, model_of(bundle, c) != c);
    }
}

static int add_landmark(struct pc_bundle *bundle, const struct pc_cameras *cameras,
                        const struct pc_seen_pose *pose, int landmark)
{
    int first = bundle->observation_count;
    float sigma = SIGMAS[left_of(landmark)];
    pc_vec3 position = pose->positions[landmark];
    for (int c = 0; c < cameras->count && sigma > 0 && pc_is_finite(position); c++) {
        const struct pc_keypoint *point = &pose->views[c].points[landmark];
        float pixels_a_metre =
            pc_camera_focal(&cameras->items[c]) / pc_distance(position, cameras->items[c].centre);
        if (point->confidence > LEAST_CONFIDENCE)
            pc_bundle_observe(bundle, (struct pc_bundle_observation){
                                          c, bundle->point_count, .pixel = point->pixel,
                                          .sigma = sigma * pixels_a_metre / point->confidence,
                                          .velocity = pose->velocities[landmark]});
    }
    if (bundle->observation_count - first > 1)
        return pc_bundle_add_point(bundle, pc_widened(position), false);
    bundle->observation_count = first;
    return -1;
}

/* Gives the heights of a sole where it stands, and returns how many. */
static int standing_heights(const struct problem *p, int sole, float *heights)
{
    int count = 0;
    for (int k = 0; k < 2 * p->poses->count; k++) {
        int point = standing_point(p, k / 2, sole, k % 2);
        if (point >= 0)
            heights[count++] = (float)pc_ddot(
                floor_normal(p), pc_dadd_scaled(p->bundle.points[point].position, p->middle, -1));
    }
    return count;
}

static void add_people(struct problem *p, const struct pc_cameras *cameras, float *scratch)
{
    struct pc_bundle *bundle = &p->bundle;
    for (int pose = 0; pose < p->poses->count; pose++)
        for (int i = 0; i < PC_HUMAN_LANDMARKS; i++)
            p->points[pose][i] = add_landmark(bundle, cameras, &p->poses->items[pose], i);
    p->bones = bundle->value_count;
    for (int v = 0; v < p->poses->person_count * PC_LANDMARK_BONE_COUNT; v++)
        pc_bundle_add_value(bundle, PC_LANDMARK_BONES[v % PC_LANDMARK_BONE_COUNT].length, false);
    struct pc_floor_guess floor = pc_floor_under_feet(p->poses);
    pc_mat3 axes = pc_upright(floor.balance);
    pc_vec3 normal = pc_apply(axes, floor.normal);
    p->axes = (pc_dmat3){pc_widened(axes.x), pc_widened(axes.y), pc_widened(axes.z)};
    p->middle = pc_widened(floor.middle);
    p->tilts = pc_bundle_add_value(bundle, normal.x / normal.y, false);
    pc_bundle_add_value(bundle, normal.z / normal.y, false);
    p->levels = bundle->value_count;
    for (int sole = 0; sole < PC_SOLE_KINDS; sole++)
        pc_bundle_add_value(bundle, pc_quantile(scratch, standing_heights(p, sole, scratch), 0.4F),
                            false);
}

/* Someone who has under a quarter of the most poses may be a passer-by. */
static float tallest_stature(const struct problem *p)
{
    int *counts = PC_NEW(int, p->poses->person_count), most = 0;
    double tallest = 0;
    for (int pose = 0; pose < p->poses->count; pose++)
        most = pc_max(most, ++counts[p->poses->items[pose].person]);
    for (int person = 0; person < p->poses->person_count; person++) {
        double sum = 0;
        for (int b = 0; b < PC_LANDMARK_BONE_COUNT; b++)
            sum += PC_LANDMARK_BONES[b].of_stature *
                   p->bundle.values[p->bones + person * PC_LANDMARK_BONE_COUNT + b].value;
        tallest = 4 * counts[person] > most ? fmax(tallest, sum / LEG_AND_TRUNK) : tallest;
    }
    free(counts);
    return (float)tallest;
}

/* The first camera looks along -z. Without feet, the floor is a leg below the hips. */
static void find_levelling(const struct problem *p, struct pc_located_cameras *located,
                           float *scratch)
{
    enum { FEW = 8 };
    int most = FEW;
    float floor = -0.53F * located->stature;
    for (int sole = 0; sole < PC_SOLE_KINDS; sole++) {
        int count = standing_heights(p, sole, scratch);
        floor = count > most ? pc_quantile(scratch, count, 0.3F) - pc_sole_height(sole) : floor;
        most = pc_max(most, count);
    }
    located->has_floor = most > FEW;
    pc_vec3 up = pc_unit(pc_narrowed(floor_normal(p))),
            origin = pc_add_scaled(pc_narrowed(p->middle), up, floor);
    pc_vec3 right = pc_unit(pc_cross(up, pc_sub(located->cameras.items[0].centre, origin)));
    pc_mat3 rotation = {right, up, pc_cross(right, up)};
    located->levelling =
        (struct pc_similarity){rotation, pc_scale(pc_apply(rotation, origin), -1), 1};
}

static float median_miss(const struct pc_bundle *bundle, const struct pc_cameras *cameras, int c,
                         float *scratch)
{
    const struct pc_camera *camera = &cameras->items[c];
    int count = 0;
    for (int i = 0; i < bundle->observation_count; i++) {
        const struct pc_bundle_observation *seen = &bundle->observations[i];
        if (seen->camera == c)
            scratch[count++] =
                seen->error *
                pc_distance(camera->centre, pc_narrowed(bundle->points[seen->point].position)) /
                pc_camera_focal(camera);
    }
    return pc_quantile(scratch, count, 0.5F);
}

void pc_adjust_on_people(struct pc_located_cameras *located, const struct pc_seen_poses *poses)
{
    enum { STEPS = 25 };
    double independent = fmin(1 + INDEPENDENT_RATE * poses->seconds, MOST_INDEPENDENT);
    struct problem p = {.bundle = {.loss_scale = 1.2, .terms = own_terms, .context = &p},
                        .poses = poses,
                        .points = pc_allocate((size_t)poses->count, sizeof *p.points),
                        .tightening = sqrt(fmax(poses->count / independent, 1))};
    struct pc_cameras *cameras = &located->cameras;
    float *scratch = PC_NEW(float, poses->count * cameras->count * PC_HUMAN_LANDMARKS);
    add_cameras(&p, located);
    add_people(&p, cameras, scratch);
    pc_bundle_adjust(&p.bundle, STEPS);
    pc_bundle_hold_undetermined(&p.bundle, PC_K1, PC_K1);
    pc_bundle_hold_undetermined(&p.bundle, PC_DELAY, PC_DELAY);
    pc_bundle_errors(&p.bundle, located->errors);
    for (int c = 0; c < cameras->count; c++) {
        cameras->items[c] = pc_exact_rounded(&p.bundle.cameras[c].camera, (pc_dvec3){0});
        located->misses[c] = median_miss(&p.bundle, cameras, c, scratch);
        located->delays[c] += (float)p.bundle.cameras[c].delay;
        for (int k = 0; k < PC_CAMERA_PARAMETERS; k++)
            located->errors[c].deviations[k] *= p.tightening;
    }
    located->stature = tallest_stature(&p);
    find_levelling(&p, located, scratch);
    pc_bundle_free(&p.bundle);
    PC_FREE(p.points, scratch);
}
