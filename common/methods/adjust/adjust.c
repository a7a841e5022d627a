/* The energy is that of bundle/bundle.h, over three kinds of points:
 *
 *     keypoints           many and far-reaching, but biased, so they weigh little (evidence.c)
 *     sections of limbs   which move, and so give the delays (limbs.h)
 *     patches of floor    which span the stage, and so give the angles and the lenses (floor.h)
 *
 * The given cameras are the priors. The floor is matched in rounds,
 * each under the cameras of the last. In the end a given calibration is kept unless the new one
 * clearly fits the pictures better, and a delay or a readout unless it clearly differs. */
#include "methods/adjust/adjust.h"

#include "base/memory.h"
#include "bundle/parameters.h"
#include "bundle/uncertainty.h"
#include "io/take/footage.h"
#include "math/similarity.h"
#include "math/statistics.h"
#include "methods/adjust/floor.h"
#include "methods/adjust/limbs.h"

/* How far a calibration may be off. The centre's is a share of its distance from the actors, and
 * the principal point's of the picture's longer side. */
struct spreads {
    double degrees, centre, focal, principal_point, k1;
};

static const struct spreads GIVEN = {0.7, 0.007, 0.01, 0, 0}, ROUGH = {3, 0.05, 0.05, 0.008, 0.15};
static const double DELAY_SPREAD = 3, READOUT_SPREAD = 0.7; /* frames */

/* The least change of a delay that is worth making: in frames, and in deviations. For readouts: in
 * frames, and in the energy that they gain for each camera. */
static const double LEAST_DELAY = 0.08, SIGNIFICANCE = 2, LEAST_READOUT = 0.15, READOUT_GAIN = 1;

/* Keypoints show a camera to be off if new cameras leave less than this share of its median error.
 * In a person's size, an error is worth a warning from the first of these on, and harms a skeleton
 * from the second. So does a delay of so many frames. */
static const double SUSPECT_SHARE = 0.5, NOTABLE_ERROR = 0.012, HARMFUL_ERROR = 0.025,
                    HARMFUL_DELAY = 0.3;

/* New cameras must lower the energy by so much each, and leave less than that share of the errors
 * in the pictures. Bending a true calibration to a body's lopsided limbs gains up to 3, and leaves
 * 0.95. */
static const double GIVEN_GAIN = 10, GIVEN_SHARE = 0.75, ROUGH_GAIN = 3, ROUGH_SHARE = 0.95;

/* For each camera: a step that gains less energy is the last. A move by one deviation is worth a
 * half. */
static const double LEAST_GAIN = 0.02;

/* Frames are sampled to give about so many views, and half as many in a quick look. */
enum { VIEWS = 320, LEAST_SAMPLES = 20, MOST_SAMPLES = 80 };
enum { LEAST_KEYPOINTS = 40, LEAST_OBSERVATIONS = 30, MOST_STEPS = 12 };

static const struct pc_floor_search COARSE = {0.012F, 10},
                                    FINE[] = {{0.012F, 6}, {0.006F, 5}, {0.006F, 3}};

struct adjustment {
    const struct pc_adjust_params *params;
    const struct pc_cameras *cameras;
    struct pc_samples samples;
    struct pc_evidence evidence;

    struct pc_stills stills[PC_MAX_CAMERAS];
    double keypoint_deviations[PC_MAX_CAMERAS]; /* of the delays, by the keypoints alone */
    struct pc_camera_errors *errors;
    struct pc_warnings *warnings;
};

/* The loss's scale is in what one observation errs by. */
static double solve(struct pc_bundle *bundle, double loss_scale, int most_steps)
{
    bundle->loss_scale = loss_scale / PC_CORRELATION;
    bundle->least_gain = LEAST_GAIN * bundle->camera_count;
    return pc_bundle_adjust(bundle, most_steps);
}

/* Where someone is, halfway through the take. */
static pc_vec3 actors_place(const struct adjustment *self)
{
    return pc_narrowed(self->evidence.bundle.points[self->evidence.keypoints.points / 2].position);
}

static void free_cameras(struct adjustment *self)
{
    const struct spreads *spreads = self->params->is_rough ? &ROUGH : &GIVEN;
    struct pc_bundle *bundle = &self->evidence.bundle;
    pc_vec3 actor = actors_place(self);
    for (int c = 0; c < bundle->camera_count; c++) {
        const struct pc_camera *camera = &self->cameras->items[c];
        pc_bundle_set_spreads(bundle, c, PC_TURN_X, PC_TURN_Z, spreads->degrees * M_PI / 180);
        pc_bundle_set_spreads(bundle, c, PC_CENTRE_X, PC_CENTRE_Z,
                              spreads->centre * pc_distance(actor, camera->centre));
        pc_bundle_set_spreads(bundle, c, PC_CX, PC_CY,
                              spreads->principal_point * pc_max(camera->width, camera->height));
        bundle->spreads[c][PC_FOCAL] = spreads->focal;
        bundle->spreads[c][PC_K1] = spreads->k1;
        bundle->spreads[c][PC_DELAY] = c ? DELAY_SPREAD : 0;
    }
}

/* Puts back the given lens and pose. */
static void hold_camera(struct pc_bundle *bundle, int c)
{
    bundle->cameras[c].camera = bundle->priors[c].camera;
    pc_bundle_set_spreads(bundle, c, PC_TURN_X, PC_CENTRE_Z, 0);
    pc_bundle_set_spreads(bundle, c, PC_FOCAL, PC_K4, 0);
}

static void hold_all(struct pc_bundle *bundle)
{
    for (int c = 0; c < bundle->camera_count; c++) {
        hold_camera(bundle, c);
        pc_bundle_set_spreads(bundle, c, PC_DELAY, PC_READOUT_Y, 0);
    }
}

/* The pixels within which four in five errors in the pictures are. A median would miss one bad
 * camera among good ones. */
static double picture_error(const struct pc_evidence *evidence)
{
    const struct pc_bundle *bundle = &evidence->bundle;
    int first = evidence->keypoints.observations;
    int count = bundle->observation_count - first;
    float *errors = PC_NEW(float, count);
    for (int i = 0; i < count; i++)
        errors[i] = bundle->observations[first + i].error;
    float quantile = pc_quantile(errors, count, 0.8F);
    free(errors);
    return quantile;
}

/* The first camera is held meanwhile, so that the deviations leave out where the whole rig is. */
static void find_errors(struct adjustment *self)
{
    struct pc_bundle *bundle = &self->evidence.bundle;
    double spreads[PC_CAMERA_PARAMETERS];
    PC_COPY(spreads, bundle->spreads[0], PC_CAMERA_PARAMETERS);
    pc_bundle_set_spreads(bundle, 0, PC_TURN_X, PC_CENTRE_Z, 0);
    pc_bundle_errors(bundle, self->errors);
    PC_COPY(bundle->spreads[0], spreads, PC_CAMERA_PARAMETERS);
    for (int c = 0; c < bundle->camera_count; c++)
        if (bundle->trusts_sigmas)
            self->errors[c].deviations[PC_DELAY] =
                fmin(self->errors[c].deviations[PC_DELAY], self->keypoint_deviations[c]);
}

static bool is_significant(const struct adjustment *self, int c, enum pc_camera_parameter p,
                           double change, double least)
{
    return fabs(change) > fmax(least, SIGNIFICANCE * self->errors[c].deviations[p]);
}

/* Adjusts to the keypoints alone. Their bias hardly touches a delay, so its deviation goes by their
 * errors, and not by their wide sigmas. Gives how far off they show each camera to be, in metres at
 * the actors. */
static void fit_keypoints(struct adjustment *self, double *faults)
{
    const double loss_scale = 0.7;
    struct pc_bundle *bundle = &self->evidence.bundle;
    solve(bundle, loss_scale, 2);
    find_errors(self);
    for (int c = 0; c < bundle->camera_count; c++)
        faults[c] = self->errors[c].median;
    free_cameras(self);
    solve(bundle, loss_scale, MOST_STEPS / 2);
    bundle->loss_scale = 0;
    find_errors(self);
    bundle->trusts_sigmas = true;
    for (int c = 0; c < bundle->camera_count; c++) {
        self->keypoint_deviations[c] = self->errors[c].deviations[PC_DELAY] *= PC_CORRELATION;
        faults[c] =
            self->errors[c].median < SUSPECT_SHARE * faults[c]
                ? faults[c] / pc_pixels_per_metre(&self->cameras->items[c], actors_place(self))
                : 0;
    }
}

/* Returns true if the keypoints show no fault that would harm a skeleton, and warns of a lesser
 * one. */
static bool passes_quick_test(const struct adjustment *self, const double *faults)
{
    const struct pc_bundle *bundle = &self->evidence.bundle;
    int worst = 0;
    for (int c = 0; c < bundle->camera_count; c++) {
        if (faults[c] > HARMFUL_ERROR * self->samples.size ||
            is_significant(self, c, PC_DELAY, bundle->cameras[c].delay, HARMFUL_DELAY))
            return false;
        worst = faults[c] > faults[worst] ? c : worst;
    }
    if (faults[worst] > NOTABLE_ERROR * self->samples.size)
        pc_warnings_add(self->warnings,
                        "%s seems to be off by %.0f mm at the actors; ADJUST=on takes the time to "
                        "refine the cameras",
                        self->cameras->items[worst].name, 1000 * faults[worst]);
    return true;
}

static void keep_stills(struct adjustment *self, const struct pc_image_set *pictures)
{
    const struct pc_cameras *cameras = self->cameras;
    float pixel = FINE[PC_COUNT(FINE) - 1].texel / 2 * self->samples.size; /* metres */
    pc_vec3 actor = actors_place(self);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        float most = (float)pc_min(camera->width, camera->height) / 64;
        pc_stills_add(&self->stills[c], &pictures->images[c],
                      (int)pc_maxf(pc_minf(pixel * pc_pixels_per_metre(camera, actor), most), 1));
    }
}

/* Of cameras that move, only frame 0 shows the floor as the calibration has it. */
static void keep_first_stills(struct adjustment *self, struct pc_error *err)
{
    struct pc_image_set pictures = {0};
    struct pc_footage *footage = pc_footage_open(self->params->take, PC_FOOTAGE_PICTURES,
                                                 self->cameras, (struct pc_span){0, 0}, err);
    if (footage && pc_footage_read(footage, &pictures, err))
        keep_stills(self, &pictures);
    pc_footage_close(footage);
    pc_image_set_free(&pictures);
}

static bool read_pictures(struct adjustment *self, struct pc_error *err)
{
    const struct pc_samples *samples = &self->samples;
    struct pc_footage *footage = pc_footage_open(self->params->take, PC_FOOTAGE_PICTURES,
                                                 self->cameras, self->params->frames, err);
    struct pc_image_set pictures = {0};
    pc_footage_defer_conversion(footage);
    for (int s = 0; footage && s < samples->count &&
                    pc_footage_read_at(footage, samples->items[s].frame, &pictures, err);
         s++) {
        pc_add_limb_sections(&self->evidence, &samples->items[s], &pictures);
        if (!pc_cameras_have_paths(self->cameras) &&
            s * PC_STILLS / samples->count >= self->stills->count)
            keep_stills(self, &pictures);
    }
    pc_image_set_free(&pictures);
    pc_footage_close(footage);
    if (!pc_failed(err) && pc_cameras_have_paths(self->cameras))
        keep_first_stills(self, err);
    return !pc_failed(err);
}

/* Feet may stand on a beam or in grass, so a few heights are tried until the floor shows. */
static bool find_floor(struct adjustment *self, struct pc_floor *floor)
{
    static const float heights[] = {0, -0.035F, 0.035F, -0.07F}; /* in a person's size */
    struct pc_floor guess;
    if (!pc_guess_floor(&self->samples, self->cameras, &guess))
        return false;
    int most = 0;
    for (int i = 0; i < PC_COUNT(heights) && most < LEAST_OBSERVATIONS; i++) {
        struct pc_floor tried = guess;
        tried.middle = pc_add_scaled(guess.middle, guess.up, heights[i] * self->samples.size);
        pc_match_floor(&self->evidence, &tried, self->stills, COARSE);
        int count = pc_fit_floor(&self->evidence, &tried);
        if (count > most)
            most = count, *floor = tried;
    }
    return most > 0;
}

static void fit_floor(struct adjustment *self)
{
    struct pc_evidence *evidence = &self->evidence;
    struct pc_floor floor;
    for (int c = 0; c < self->cameras->count; c++)
        pc_stills_merge(&self->stills[c]);
    bool shows = find_floor(self, &floor);
    for (int round = 0; shows && round < PC_COUNT(FINE); round++) {
        pc_match_floor(evidence, &floor, self->stills, FINE[round]);
        solve(&evidence->bundle, round ? 2.5 : 6, MOST_STEPS / 2);
        shows = pc_fit_floor(evidence, &floor) > 0;
    }
    if (!shows)
        pc_forget_floor(evidence);
}

static int picture_observations(const struct pc_evidence *evidence, int c)
{
    int count = 0;
    for (int i = evidence->keypoints.observations; i < evidence->bundle.observation_count; i++)
        count += evidence->bundle.observations[i].camera == c;
    return count;
}

static void fit_pictures(struct adjustment *self)
{
    struct pc_bundle *bundle = &self->evidence.bundle;
    solve(bundle, 10, 3);
    solve(bundle, 2.5, MOST_STEPS / 2);
    if (self->stills->count)
        fit_floor(self);
    pc_evidence_weigh(&self->evidence);
    for (int c = 0; c < bundle->camera_count; c++) {
        if (!self->params->is_rough &&
            picture_observations(&self->evidence, c) < LEAST_OBSERVATIONS)
            hold_camera(bundle, c);
    }
    solve(bundle, 2, MOST_STEPS);
    find_errors(self);
}

static void hold_parameter(struct pc_bundle *bundle, int c, enum pc_camera_parameter p)
{
    double back[PC_CAMERA_PARAMETERS], step[PC_CAMERA_PARAMETERS] = {0};
    pc_parameter_difference(&bundle->priors[c], &bundle->cameras[c], back);
    step[p] = back[p];
    pc_move_parameters(&bundle->cameras[c], step);
    bundle->spreads[c][p] = 0;
}

/* Holds the terms of a lens that the data leave open, unless they clearly differ all the same. */
static void hold_undetermined(struct adjustment *self)
{
    const double determined = 0.4, clearly = 3; /* of the spread, and in deviations */
    struct pc_bundle *bundle = &self->evidence.bundle;
    for (int c = 0; c < bundle->camera_count; c++) {
        double change[PC_CAMERA_PARAMETERS];
        pc_parameter_difference(&bundle->cameras[c], &bundle->priors[c], change);
        for (int p = PC_CX; p <= PC_K4; p++)
            if (self->errors[c].deviations[p] > determined * bundle->spreads[c][p] &&
                fabs(change[p]) < clearly * self->errors[c].deviations[p])
                hold_parameter(bundle, c, p);
    }
}

/* A readout that all cameras share, with a point in the same row of each, neither shows nor harms.
 * So no one readout is well determined, and they are judged together, by what they gain. */
static void fit_readouts(struct adjustment *self)
{
    struct pc_bundle *bundle = &self->evidence.bundle;
    double gain = solve(bundle, 2, MOST_STEPS);
    for (int c = 0; c < bundle->camera_count; c++)
        pc_bundle_set_spreads(bundle, c, PC_READOUT_X, PC_READOUT_Y, READOUT_SPREAD);
    gain -= solve(bundle, 2, MOST_STEPS / 3);
    for (int c = 0; c < bundle->camera_count; c++)
        for (int axis = 0; axis < 2; axis++) {
            double change = bundle->cameras[c].readout[axis] - bundle->priors[c].readout[axis];
            if (gain < READOUT_GAIN * bundle->camera_count || fabs(change) < LEAST_READOUT)
                hold_parameter(bundle, c, PC_READOUT_X + axis);
        }
    solve(bundle, 2, MOST_STEPS / 3);
    find_errors(self);
}

/* The priors are too loose to fix the world. So the joints are put back where they were, which
 * keeps the floor and up. A rough calibration has its scale from the actors' height, and gets that
 * back too. */
static void restore_world(struct adjustment *self, const pc_vec3 *joints,
                          struct pc_exact_cameras *found)
{
    int count = self->evidence.keypoints.points;
    pc_vec3 *moved = PC_NEW(pc_vec3, count);
    float *weights = PC_NEW(float, count);
    for (int i = 0; i < count; i++) {
        moved[i] = pc_narrowed(self->evidence.bundle.points[i].position);
        weights[i] = pc_distance(moved[i], joints[i]) < 0.1F * self->samples.size;
    }
    struct pc_similarity back =
        pc_fit_similarity(moved, joints, weights, count, self->params->is_rough);
    pc_exact_transform(found, back.scale, pc_drotation(pc_widened(pc_rodrigues(back.rotation))),
                       pc_widened(back.translation));
    PC_FREE(moved, weights);
}

static void describe_change(const struct adjustment *self, const struct pc_exact_cameras *found,
                            double before, double after)
{
    double most = 0;
    int worst = 0;
    for (int c = 0; c < found->count; c++) {
        pc_dmat3 given = pc_drotation(self->evidence.bundle.priors[c].camera.rotation);
        double turn = pc_dlength(pc_drodrigues(
            pc_dmultiply(pc_drotation(found->items[c].rotation), pc_dtranspose(given))));
        if (turn > most)
            most = turn, worst = c;
    }
    pc_warnings_add(self->warnings,
                    "the cameras are refined, %s the most, by %.2f degrees; four in five of "
                    "their errors are within %.2f pixels, and were within %.2f",
                    found->items[worst].name, most * 180 / M_PI, after, before);
}

/* Compares the new cameras with the given ones, and leaves the errors of whichever are kept. */
static void settle_cameras(struct adjustment *self, const pc_vec3 *joints,
                           struct pc_exact_cameras *calibration)
{

    bool is_rough = self->params->is_rough;
    struct pc_bundle *bundle = &self->evidence.bundle;
    int count = bundle->camera_count, first = self->evidence.keypoints.observations;
    struct pc_exact_cameras found = {count, PC_NEW(struct pc_exact_camera, count)};
    for (int c = 0; c < count; c++)
        found.items[c] = bundle->cameras[c].camera;
    restore_world(self, joints, &found);
    double gain = -solve(bundle, 2, 0), after = picture_error(&self->evidence);
    hold_all(bundle);
    gain += solve(bundle, 2, MOST_STEPS / 2);
    double before = picture_error(&self->evidence);
    if (bundle->observation_count - first >= count * LEAST_OBSERVATIONS / 2 &&
        gain > count * (is_rough ? ROUGH_GAIN : GIVEN_GAIN) &&
        after < (is_rough ? ROUGH_SHARE : GIVEN_SHARE) * before) {
        describe_change(self, &found, before, after);
        for (int c = 0; c < count; c++)
            calibration->items[pc_exact_find(calibration, found.items[c].name)] = found.items[c];
    } else {
        struct pc_camera_errors *given = PC_NEW(struct pc_camera_errors, count);
        pc_bundle_errors(bundle, given);
        for (int c = 0; c < count; c++) {
            PC_COPY(&given[c].deviations[PC_DELAY], &self->errors[c].deviations[PC_DELAY], 3);
            self->errors[c] = given[c];
        }
        free(given);
    }
    free(found.items);
}

static double rounded(double frames)
{
    return round(frames * 1000) / 1000;
}

/* The camera that is most out of step, of those that clearly are; or -1. */
static int most_out_of_step(const struct adjustment *self)
{
    const struct pc_bundle *bundle = &self->evidence.bundle;
    int worst = -1;
    for (int c = 0; c < bundle->camera_count; c++) {
        double delay = bundle->cameras[c].delay;
        if (is_significant(self, c, PC_DELAY, delay, LEAST_DELAY) &&
            (worst < 0 || fabs(delay) > fabs(bundle->cameras[worst].delay)))
            worst = c;
    }
    return worst;
}

/* A new delay is taken if it is surer than the given one is likely to be. Given delays are trusted
 * unless one is clearly wrong; those that come with a rough calibration are only estimates. */
static void settle_delays(const struct adjustment *self, struct pc_clock *clock)
{
    const double rough_error = 0.25; /* frames */
    const struct pc_bundle *bundle = &self->evidence.bundle;
    int worst = most_out_of_step(self);
    double most = worst < 0 ? 0 : fabs(bundle->cameras[worst].delay);
    double given_error = fmax(most, self->params->is_rough ? rough_error : 0);
    for (int c = 0; c < bundle->camera_count; c++) {
        struct pc_time_map *map = &clock->maps[c];
        double delay = fmin(fmax(bundle->cameras[c].delay, -PC_MOST_DELAY_CHANGE + 0.01),
                            PC_MOST_DELAY_CHANGE - 0.01);
        if (self->errors[c].deviations[PC_DELAY] < given_error)
            map->offset.delay += rounded(delay / map->period);
        for (int axis = 0; axis < 2; axis++)
            if (bundle->spreads[c][PC_READOUT_X + axis] > 0)
                map->offset.readout[axis] =
                    fmin(fmax(rounded(bundle->cameras[c].readout[axis] / map->period), -1), 1);
    }
    if (worst < 0)
        return;
    pc_warnings_add(
        self->warnings, "%s is %.2f frames out of step with %s; %s",
        self->cameras->items[worst].name, most, self->cameras->items[0].name,
        most < 1 ? "the delays are refined"
                 : "that is too much to correct in full, so use SYNC=auto or give offsets.txt");
}

static void keep_given(struct adjustment *self)
{
    struct pc_bundle *bundle = &self->evidence.bundle;
    PC_COPY(bundle->cameras, bundle->priors, bundle->camera_count);
    hold_all(bundle);
    solve(bundle, 2, 2);
    find_errors(self);
}

static void refine(struct adjustment *self, struct pc_exact_cameras *calibration,
                   struct pc_clock *clock, struct pc_error *err)
{
    struct pc_bundle *bundle = &self->evidence.bundle;
    pc_vec3 *joints = PC_NEW(pc_vec3, bundle->point_count);
    for (int i = 0; i < bundle->point_count; i++)
        joints[i] = pc_narrowed(bundle->points[i].position);
    double faults[PC_MAX_CAMERAS] = {0};
    fit_keypoints(self, faults);
    if (self->params->is_quick && !self->params->is_rough && passes_quick_test(self, faults)) {
        keep_given(self);
    } else if (read_pictures(self, err)) {
        fit_pictures(self);
        hold_undetermined(self);
        fit_readouts(self);
        settle_delays(self, clock);
        settle_cameras(self, joints, calibration);
    }
    free(joints);
}

/* The bundle corrects a moving camera in its own axes, and its path then carries that correction in
 * the world's. The two agree only while it has turned little. */
static bool turn_little(const struct adjustment *self)
{
    const float most_degrees = 15;
    for (int c = 0; c < self->cameras->count; c++) {
        const struct pc_camera_path *path = &self->cameras->items[c].path;
        for (int i = 1; i < path->count; i++) {
            pc_mat3 turn = pc_multiply(path->poses[i].camera_from_world,
                                       pc_transpose(path->poses->camera_from_world));
            if (pc_length(pc_rodrigues(turn)) > pc_radians(most_degrees)) {
                pc_warnings_add(self->warnings,
                                "%s turns by over %g degrees, so neither the cameras nor their "
                                "delays are refined",
                                self->cameras->items[c].name, most_degrees);
                return false;
            }
        }
    }
    return true;
}

bool pc_adjust_cameras(const struct pc_adjust_params *params, const struct pc_cameras *cameras,
                       struct pc_exact_cameras *calibration, struct pc_clock *clock,
                       struct pc_camera_errors *errors, struct pc_warnings *warnings,
                       struct pc_error *err)
{
    struct adjustment *self = PC_NEW(struct adjustment, 1);
    *self = (struct adjustment){params, cameras, .errors = errors, .warnings = warnings};
    int most_samples =
        pc_clamp(VIEWS / cameras->count, LEAST_SAMPLES, MOST_SAMPLES) / (params->is_quick ? 2 : 1);
    if (pc_read_samples(&self->samples, params->keypoints, cameras, params->frames, most_samples,
                        err)) {
        pc_evidence_init(&self->evidence, calibration, cameras, clock, &self->samples);
        if (self->evidence.keypoints.points >= LEAST_KEYPOINTS && turn_little(self))
            refine(self, calibration, clock, err);
        else
            find_errors(self);
    }
    for (int c = 0; c < cameras->count; c++)
        pc_stills_free(&self->stills[c]);

    pc_evidence_free(&self->evidence);
    pc_samples_free(&self->samples);
    free(self);
    return !pc_failed(err);
}
