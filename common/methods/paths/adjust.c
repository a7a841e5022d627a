#include "methods/paths/adjust.h"

#include "camera/triangulate.h"
#include "math/statistics.h"

static const double DEPTH_SPREAD = 2; /* s */

/* w in radians a second, and v in distances to the stage a second. */
static const double TURN_RATE = 0.3, SHIFT_RATE = 0.05;

/* How far a calibration's aim may be off, in radians. Were it held, the keypoints would bend the
 * paths to make up for that. */
static const double AIM_SPREAD = 0.01;

/* Over the distance to the stage, the spread of a position that is not to change. */
static const double PINNED = 1e-6;

static const double READOUT_SPREAD = 0.3; /* frames */

/* In sigmas: of an inlier, and of a point's mean. */
static const float MOST_ERROR = 4, MOST_MEAN_ERROR = 2.5F;

struct problem {
    struct pc_path_window *window;
    const struct pc_path_task *task;
    struct pc_bundle bundle;
    int *poses; /* in the bundle, for each of the task's frames and each camera */

    /* The bundle's first points are the background's. */
    int background_count;
    int *sources; /* their numbers in the window */
};

float pc_feature_sigma(const struct pc_camera *camera)
{
    return (float)pc_max(pc_max(camera->width, camera->height), 960) / 3000;
}

static bool is_in_task(const struct pc_path_task *task, int camera)
{
    return camera >= task->first_camera && camera < task->first_camera + task->camera_count;
}

static int *pose_number(const struct problem *p, int k, int camera)
{
    return &p->poses[k * p->window->camera_count + camera];
}

/* A residual in sigmas, which grows with a pose's three unknowns from `first` and falls with
 * another's. */
static double vector_term(struct pc_bundle *bundle, pc_dvec3 residual, double sigma, double loss,
                          const struct pc_bundle_pose *poses[2], int first)
{
    const double components[] = {residual.x, residual.y, residual.z};
    double energy = 0;
    for (int axis = 0; axis < 3; axis++) {
        struct pc_partials partials[] = {{poses[0]->block, {0}}, {poses[1]->block, {0}}};
        partials[0].values[first + axis] = 1 / sigma;
        partials[1].values[first + axis] = -1 / sigma;
        energy += pc_bundle_term(bundle, components[axis] / sigma, loss, partials, 2);
    }
    return energy;
}

static double step_energy(struct pc_bundle *bundle, const struct pc_bundle_pose *from,
                          const struct pc_bundle_pose *to, double turn, double shift, double loss)
{
    const struct pc_bundle_pose *poses[] = {to, from};
    pc_dvec3 turned = pc_drodrigues(pc_dmultiply(to->rotation, pc_dtranspose(from->rotation)));
    return vector_term(bundle, turned, turn, loss, poses, 0) +
           vector_term(bundle, pc_dadd_scaled(to->position, from->position, -1), shift, loss, poses,
                       3);
}

static double path_energy(const struct problem *p, struct pc_bundle *bundle, int c)
{
    const struct pc_path_window *window = p->window;
    const struct pc_path_camera *camera = &window->cameras[c];
    const int *frames = p->task->frames;
    double energy = 0;
    for (int k = 0; k < p->task->frame_count; k++) {
        const struct pc_bundle_pose *pose = &bundle->poses[*pose_number(p, k, c)];
        if (k > 0 && *pose_number(p, k, c) == *pose_number(p, k - 1, c))
            continue;
        bool is_start = pc_window_view(window, frames[k], c)->since == 0;
        if (is_start || window->only_turns)
            energy += step_energy(bundle, &camera->start, pose, is_start ? AIM_SPREAD : INFINITY,
                                  PINNED * camera->distance, INFINITY);
        double seconds = k ? (frames[k] - frames[k - 1]) * (double)window->interval : 0;
        if (k > 0)
            energy += step_energy(bundle, &bundle->poses[*pose_number(p, k - 1, c)], pose,
                                  TURN_RATE * seconds, SHIFT_RATE * camera->distance * seconds, 1);
    }
    return energy;
}

static double depth_energy(const struct problem *p, struct pc_bundle *bundle, int i)
{
    const struct pc_background_point *source = &p->window->points[p->sources[i]];
    pc_dvec3 arm = pc_dadd_scaled(bundle->points[i].position, source->origin, -1);
    double depth = pc_dlength(arm);
    struct pc_partials partials =
        pc_point_partials(&bundle->points[i], pc_dscale(arm, 1 / (depth * depth * DEPTH_SPREAD)));
    return pc_bundle_term(bundle, log(depth / source->usual_depth) / DEPTH_SPREAD, INFINITY,
                          &partials, 1);
}

static double prior_terms(void *context, struct pc_bundle *bundle)
{
    const struct problem *p = context;
    double energy = 0;
    for (int c = 0; c < p->task->camera_count; c++)
        energy += path_energy(p, bundle, p->task->first_camera + c);
    for (int i = 0; p->task->moves_points && i < p->background_count; i++)
        energy += depth_energy(p, bundle, i);
    return energy;
}

static void add_camera(struct problem *p, int c)
{
    const struct pc_path_task *task = p->task;
    const struct pc_path_camera *camera = &p->window->cameras[c];
    struct pc_bundle *bundle = &p->bundle;
    struct pc_exact_camera exact = pc_exact_of(&camera->calibrated);
    pc_bundle_add_camera(bundle, &exact);
    if (!is_in_task(task, c) && !task->uses_keypoints)
        return; /* another thread may have it */
    PC_COPY(bundle->cameras[c].readout, camera->readout, 2);

    if (task->moves_points && is_in_task(task, c))
        pc_bundle_set_spreads(bundle, c, PC_READOUT_X, PC_READOUT_Y, READOUT_SPREAD);
    for (int k = 0; k < task->frame_count; k++) {
        const struct pc_bundle_pose *pose = pc_window_pose(p->window, task->frames[k], c);
        bool is_held = pose->is_held || !is_in_task(task, c) || (task->follows && k == 0);
        *pose_number(p, k, c) =
            k > 0 && pose == pc_window_pose(p->window, task->frames[k - 1], c)
                ? *pose_number(p, k - 1, c)
                : pc_bundle_add_pose(bundle, pose->rotation, pose->position, is_held);
    }
}

static void observe_point(struct problem *p, int camera, int point, int pose, pc_vec2 pixel,
                          pc_vec3 velocity)
{
    float sigma = p->task->slack * pc_feature_sigma(&p->window->cameras[camera].calibrated);
    pc_bundle_observe(&p->bundle, (struct pc_bundle_observation){.camera = camera,
                                                                 .point = point,
                                                                 .viewpoint = pose,
                                                                 .pixel = pixel,
                                                                 .sigma = sigma,
                                                                 .velocity = velocity});
}

static int add_point(struct problem *p, int number)
{
    const struct pc_background_point *point = &p->window->points[number];
    int index = pc_bundle_add_point(&p->bundle, point->position, !p->task->moves_points);
    PC_RESERVE(p->sources, ++p->background_count);
    p->sources[index] = number;
    for (const struct pc_past_observation *past = point->past;
         p->task->moves_points && past < point->past + PC_PAST_OBSERVATIONS; past++)
        if (past->pose.is_held)
            observe_point(
                p, point->camera, index,
                pc_bundle_add_pose(&p->bundle, past->pose.rotation, past->pose.position, true),
                past->pixel, past->velocity);
    return index;
}

/* `indices` has each of the window's points' place in the bundle, plus 1. */
static void add_features(struct problem *p, int k, int c, int *indices)
{
    const struct pc_path_task *task = p->task;
    const struct pc_features *features = &pc_window_view(p->window, task->frames[k], c)->features;
    struct pc_camera_velocity velocity = pc_window_velocity(p->window, task->frames[k], c);
    for (const struct pc_feature *f = features->items; f < features->items + features->count; f++) {
        const struct pc_background_point *point = &p->window->points[f->id];
        if (point->state == PC_POINT_REJECTED ||
            (point->state == PC_POINT_GUESSED && !task->uses_guesses))
            continue;
        if (!indices[f->id])
            indices[f->id] = add_point(p, f->id) + 1;
        observe_point(p, c, indices[f->id] - 1, *pose_number(p, k, c), f->pixel,
                      pc_apparent_velocity(&velocity, point->position));
    }
}

/* The keypoints of each view rise by name. Takes those of the least name from `next` on. */
static int next_landmark(const struct problem *p, int frame, int *next, struct pc_observation *seen)
{
    int count = 0, least = PC_MAX_FRAME;
    for (int c = 0; c < p->window->camera_count; c++) {
        const struct pc_path_view *view = pc_window_view(p->window, frame, c);
        if (next[c] == view->keypoint_count || view->keypoints[next[c]].name > least)
            continue;
        const struct pc_path_keypoint *keypoint = &view->keypoints[next[c]];
        count = keypoint->name < least ? 0 : count;
        least = keypoint->name;
        seen[count++] =
            (struct pc_observation){c, keypoint->pixel, 1, MOST_ERROR * keypoint->sigma};
    }
    for (int i = 0; i < count; i++)
        next[seen[i].camera]++;
    return count;
}

static void add_keypoints(struct problem *p, int k)
{
    int frame = p->task->frames[k], next[PC_MAX_CAMERAS] = {0};
    struct pc_cameras cameras = {p->window->camera_count,
                                 PC_NEW(struct pc_camera, p->window->camera_count)};
    for (int c = 0; c < cameras.count; c++)
        cameras.items[c] =
            pc_camera_at_pose(&p->window->cameras[c], pc_window_pose(p->window, frame, c));
    struct pc_observation seen[PC_MAX_CAMERAS];
    for (int count; (count = next_landmark(p, frame, next, seen));) {
        pc_vec3 position;
        if (count < 2 || !pc_triangulate(&cameras, seen, count, &position))
            continue;
        int point = pc_bundle_add_point(&p->bundle, pc_widened(position), false);
        for (const struct pc_observation *s = seen; s < seen + count; s++)
            pc_bundle_observe(&p->bundle, (struct pc_bundle_observation){
                                              .camera = s->camera,
                                              .point = point,
                                              .viewpoint = *pose_number(p, k, s->camera),
                                              .pixel = s->pixel,
                                              .sigma = s->tolerance / MOST_ERROR});
    }
    pc_cameras_free(&cameras);
}

static struct pc_path_fit measure_fit(const struct problem *p, int camera)
{
    const struct pc_bundle *bundle = &p->bundle;
    struct pc_path_fit fit = {0};
    float *errors = PC_NEW(float, bundle->observation_count);
    int feature_count = 0, first_keypoint = bundle->observation_count;
    for (int i = 0; i < bundle->observation_count; i++) {
        const struct pc_bundle_observation *seen = &bundle->observations[i];
        if (seen->camera != camera)
            continue;
        float error = seen->error / seen->sigma;
        bool is_feature = seen->point < p->background_count;
        errors[is_feature ? feature_count++ : --first_keypoint] = error;
        fit.inlier_count += is_feature && error < MOST_ERROR;
    }
    fit.feature_error = p->task->slack * pc_quantile(errors, feature_count, 0.5F);
    fit.keypoint_error =
        pc_quantile(errors + first_keypoint, bundle->observation_count - first_keypoint, 0.5F);
    free(errors);
    return fit;
}

/* A point that fits much worse than its camera's usual one moves, or was mismatched. */
static void take_points(const struct problem *p, const struct pc_path_fit *fits)
{
    const struct pc_bundle *bundle = &p->bundle;
    float *sums = PC_NEW(float, bundle->point_count);
    int *counts = PC_NEW(int, bundle->point_count);
    for (int i = 0; i < bundle->observation_count; i++) {
        const struct pc_bundle_observation *seen = &bundle->observations[i];
        sums[seen->point] += seen->error / seen->sigma, counts[seen->point]++;
    }
    for (int i = 0; i < p->background_count; i++) {
        struct pc_background_point *point = &p->window->points[p->sources[i]];
        float usual = pc_maxf(fits[point->camera].feature_error / p->task->slack, 1);
        point->position = bundle->points[i].position;
        point->state = sums[i] > MOST_MEAN_ERROR * usual * (float)counts[i] ? PC_POINT_REJECTED
                       : counts[i] > 1                                      ? PC_POINT_ADJUSTED
                                                                            : PC_POINT_GUESSED;
    }
    PC_FREE(sums, counts);
}

static void take_camera(const struct problem *p, int c)
{
    for (int k = 0; k < p->task->frame_count; k++) {
        struct pc_bundle_pose *pose = pc_window_pose(p->window, p->task->frames[k], c);
        pose->rotation = p->bundle.poses[*pose_number(p, k, c)].rotation;
        pose->position = p->bundle.poses[*pose_number(p, k, c)].position;
    }
    for (int axis = 0; axis < 2; axis++) /* no shutter takes longer than a frame */
        p->window->cameras[c].readout[axis] = fmax(fmin(p->bundle.cameras[c].readout[axis], 1), -1);
}

void pc_adjust_paths(struct pc_path_window *window, const struct pc_path_task *task,
                     struct pc_path_fit *fits)
{
    struct problem p = {window, task,
                        .poses = PC_NEW(int, task->frame_count * window->camera_count)};
    p.bundle.terms = prior_terms;
    p.bundle.context = &p;
    int end = task->first_camera + task->camera_count, *indices = PC_NEW(int, window->point_count);
    for (int c = 0; c < window->camera_count; c++)
        add_camera(&p, c);
    for (int c = task->first_camera; c < end; c++)
        for (int k = task->follows; k < task->frame_count; k++)
            add_features(&p, k, c, indices);
    for (int k = task->follows; task->uses_keypoints && k < task->frame_count; k++)
        add_keypoints(&p, k);

    pc_bundle_adjust(&p.bundle, task->steps);

    for (int c = task->first_camera; c < end; c++) {
        take_camera(&p, c);
        fits[c] = measure_fit(&p, c);
    }
    if (task->moves_points)
        take_points(&p, fits);
    pc_bundle_free(&p.bundle);
    PC_FREE(p.poses, p.sources, indices);
}
