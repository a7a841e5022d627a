#include "methods/calibrate/adjust.h"

#include "base/memory.h"
#include "bundle/uncertainty.h"
#include "math/statistics.h"

/* How far a board is from its drawing, as shares of its diagonal: along it, and off its plane. */
static const double STRETCH = 0.001, WARP = 0.003;

static const float LEAST_SIGMA = 0.03F; /* pixels */

enum { STEPS = 25, FEW_STEPS = 6, LEAST_SHAPE_VIEWS = 8 };

/* The sets of points. Which corners a chessboard's part has is not known, so it gets flat ones. */
enum face { FRONT, BACK, FLAT, FACE_COUNT };

struct adjustment {
    struct pc_board_rig *rig;
    struct pc_bundle bundle;
    int *firsts;      /* of each view's observations */
    bool stops_folds; /* only at the end, as a hinge slows the solver */
};

static pc_dvec3 drawn_point(const struct pc_board *board, int point)
{
    int index = point % pc_board_corner_count(board);
    pc_dvec3 position =
        pc_board_point(board, (struct pc_board_corner){index % (board->across - 1),
                                                       .row = index / (board->across - 1)});
    position.z = point / pc_board_corner_count(board) == BACK ? board->thickness : 0;
    return position;
}

static double shape_energy(const struct pc_board *board, struct pc_bundle *bundle)
{
    double energy = 0, size = pc_board_diagonal(board);
    const pc_dvec3 axes[] = {
        {1 / (size * STRETCH), 0, 0}, {0, 1 / (size * STRETCH), 0}, {0, 0, 1 / (size * WARP)}};
    for (int i = 0; i < bundle->point_count; i++) {
        const struct pc_bundle_point *point = &bundle->points[i];
        for (int axis = 0; axis < 3 && !point->is_held; axis++) {
            pc_dvec3 off = pc_dadd_scaled(point->position, drawn_point(board, i), -1);
            struct pc_partials partials = pc_point_partials(point, axes[axis]);
            energy += pc_bundle_term(bundle, pc_ddot(off, axes[axis]), INFINITY, &partials, 1);
        }
    }
    return energy;
}

/* A lens puts a ray of length (or for a fisheye, angle) r at r (1 + k1 r^2 + ...). That must go on
 * rising as far as the picture's corner, though the board never went there. */
static double fold_energy(struct pc_bundle *bundle, int c)
{
    enum { SAMPLES = 32 };
    const double least_slope = 0.1, stiffness = 10, widest_ray = 3, widest_angle = 1.54;
    const struct pc_exact_camera *lens = &bundle->cameras[c].camera;
    const double k[4] = {lens->k1, lens->k2, lens->k3, lens->is_fisheye ? lens->k4 : 0};
    double corner = hypot(fmax(lens->cx, lens->width - lens->cx) / lens->fx,
                          fmax(lens->cy, lens->height - lens->cy) / lens->fy);
    double step = fmin(2 * corner, lens->is_fisheye ? widest_angle : widest_ray) / SAMPLES;
    double energy = 0, reached = 0;
    for (int i = 1; i <= SAMPLES && reached < corner; i++) {
        double r2 = i * step * i * step, power = 1, slope = 1, by[PC_CAMERA_PARAMETERS] = {0};
        double weight = stiffness * fmin(10 * (1 - reached / corner), 1); /* fading, with no jump */
        for (int term = 0; term < 3 + lens->is_fisheye; term++) {
            power *= r2;
            slope += (2 * term + 3) * k[term] * power;
            by[term < 3 ? PC_K1 + term : PC_K4] = weight * (2 * term + 3) * power;
        }
        reached += fmax(slope, least_slope) * step;
        if (slope >= least_slope)
            continue;
        struct pc_partials partials = pc_bundle_camera_partials(bundle, c, by);
        energy += pc_bundle_term(bundle, weight * (slope - least_slope), INFINITY, &partials, 1);
    }
    return energy;
}

static bool folds(struct pc_bundle *bundle)
{
    bundle->linearises = false;
    for (int c = 0; c < bundle->camera_count; c++)
        if (fold_energy(bundle, c) > 0)
            return true;
    return false;
}

static double own_terms(void *context, struct pc_bundle *bundle)
{
    const struct adjustment *a = context;
    double energy = shape_energy(a->rig->board, bundle);
    for (int c = 0; c < bundle->camera_count && a->stops_folds; c++)
        energy += fold_energy(bundle, c);
    return energy;
}

/* The priors are as wide as lenses differ. */
static void add_camera(struct adjustment *a, int c, enum pc_rig_stage stage)
{
    const struct pc_exact_camera *camera = &a->rig->cameras[c];
    pc_bundle_add_camera(&a->bundle, camera);
    a->bundle.priors[c].camera = a->rig->guesses[c];
    double *spreads = a->bundle.spreads[c];
    spreads[PC_FOCAL] = 2 * a->rig->focal_spreads[c];
    spreads[PC_K1] = camera->is_fisheye ? 0.1 : 0.3;
    spreads[PC_K2] = camera->is_fisheye ? 0.05 : 0.3;
    if (stage == PC_ROUGH_LENS)
        return;
    spreads[PC_ASPECT] = 0.01;
    spreads[PC_CX] = spreads[PC_CY] = 0.03 * hypot(camera->width, camera->height);
    spreads[PC_K3] = camera->is_fisheye ? 0.02 : 0.2;
    spreads[PC_K4] = camera->is_fisheye ? 0.005 : 0;
    spreads[PC_P1] = spreads[PC_P2] = camera->is_fisheye ? 0 : 0.003;
    if (stage >= PC_FINAL_LENS)
        spreads[PC_READOUT_X] = spreads[PC_READOUT_Y] = 0.5;
    if (stage == PC_FINAL_RIG && c > 0) {
        pc_bundle_set_spreads(&a->bundle, c, PC_TURN_X, PC_CENTRE_Z, INFINITY);
        spreads[PC_DELAY] = 1;
    }
}

/* The velocity in the world that would move a corner across the picture as it was seen to. */
static pc_vec3 world_velocity(const struct pc_camera *camera, pc_vec3 point, pc_vec2 in_pixels)
{
    pc_mat3 jacobian = pc_project_jacobian(camera, point);
    pc_vec3 velocity;
    jacobian.z = pc_sub(point, camera->centre);
    return pc_solve3(jacobian, (pc_vec3){in_pixels.x, in_pixels.y, 0}, &velocity) &&
                   pc_is_finite(velocity)
               ? velocity
               : (pc_vec3){0};
}

static void observe(struct adjustment *a, const struct pc_camera *camera,
                    const struct pc_rig_view *view)
{
    const struct pc_board *board = a->rig->board;
    struct pc_placement placement = a->rig->placements[view->placement];
    bool is_behind = pc_placed(pc_reversed(placement), pc_widened(camera->centre)).z > 0;
    int face = view->seen.use == PC_VIEW_PART      ? FLAT
               : is_behind && board->thickness > 0 ? BACK
                                                   : FRONT;
    for (int i = 0; i < view->seen.count; i++) {
        struct pc_board_corner corner = view->seen.corners[i];
        int point = face * pc_board_corner_count(board) + pc_board_corner_index(board, corner);
        pc_vec3 world = pc_narrowed(pc_placed(placement, pc_board_point(board, corner)));
        pc_bundle_observe(&a->bundle,
                          (struct pc_bundle_observation){
                              .camera = view->seen.camera,
                              .point = point,
                              .body = view->placement + 1,
                              .pixel = corner.pixel,
                              .sigma = view->sigma,
                              .velocity = world_velocity(camera, world, view->velocities[i]),
                          });
    }
}

static void build(struct adjustment *a, enum pc_rig_stage stage)
{
    struct pc_board_rig *rig = a->rig;
    const struct pc_board *board = rig->board;
    struct pc_exact_cameras exact = {rig->camera_count, rig->cameras};
    struct pc_cameras cameras = pc_exact_round(&exact, (pc_dvec3){0});
    bool frees_shape = stage >= PC_FINAL_LENS && rig->placement_count >= LEAST_SHAPE_VIEWS;
    for (int c = 0; c < rig->camera_count; c++)
        add_camera(a, c, stage);
    for (int p = 0; p < rig->placement_count; p++)
        pc_bundle_add_pose(&a->bundle, rig->placements[p].rotation, rig->placements[p].position,
                           false);
    for (int i = 0; i < FACE_COUNT * pc_board_corner_count(board); i++)
        pc_bundle_add_point(&a->bundle, drawn_point(board, i), true);
    for (int v = 0; v < rig->view_count; v++) {
        if (rig->views[v].placement >= 0)
            observe(a, &cameras.items[rig->views[v].seen.camera], &rig->views[v]);
        a->firsts[v + 1] = a->bundle.observation_count;
    }
    for (int i = 0; i < a->bundle.observation_count && frees_shape; i++) {
        int point = a->bundle.observations[i].point;
        a->bundle.points[point].is_held = point / pc_board_corner_count(board) == FLAT;
    }
    pc_cameras_free(&cameras);
}

/* Returns the median of the views' errors. */
static float measure_views(struct adjustment *a)
{
    struct pc_board_rig *rig = a->rig;
    float *errors = PC_NEW(float, pc_max(pc_board_corner_count(rig->board), rig->view_count));
    int count = 0;
    for (int v = 0; v < rig->view_count; v++) {
        for (int i = a->firsts[v]; i < a->firsts[v + 1]; i++)
            errors[i - a->firsts[v]] = a->bundle.observations[i].error;
        rig->views[v].error = pc_quantile(errors, a->firsts[v + 1] - a->firsts[v], 0.5F);
    }
    for (int v = 0; v < rig->view_count; v++)
        if (rig->views[v].placement >= 0)
            errors[count++] = rig->views[v].error;
    float median = pc_quantile(errors, count, 0.5F);
    free(errors);
    return median;
}

/* Only an error that is well over the usual one counts against a view. */
static float sigma_of(float error, float usual)
{
    return hypotf(error, 2 * pc_maxf(usual, LEAST_SIGMA));
}

/* Cameras that are a little out of step disagree on all the corners of an instant. So its views
 * share one sigma, which grows with their errors, and none can win the board over by fitting it. */
static void reweigh(struct adjustment *a)
{
    const float largest = 1e3F;
    const struct pc_board_rig *rig = a->rig;
    float usual = measure_views(a);
    float *sums = PC_NEW(float, rig->placement_count),
          *counts = PC_NEW(float, rig->placement_count);
    for (const struct pc_rig_view *view = rig->views; view < rig->views + rig->view_count; view++)
        if (view->placement >= 0) {
            sums[view->placement] += pc_minf(view->error, largest);
            counts[view->placement]++;
        }
    for (int i = 0; i < a->bundle.observation_count; i++) {
        struct pc_bundle_observation *seen = &a->bundle.observations[i];
        seen->sigma = sigma_of(sums[seen->body - 1] / counts[seen->body - 1], usual);
    }
    PC_FREE(sums, counts);
}

/* Adds the second sum of adjust.h, for the views that fit far better by themselves. */
static void observe_apart(struct adjustment *a)
{
    enum { LEAST_CORNERS = 6 };
    const float least_gain = 1.5F;
    const struct pc_board_rig *rig = a->rig;
    struct pc_bundle *bundle = &a->bundle;
    float *errors = PC_NEW(float, rig->view_count);
    for (int v = 0; v < rig->view_count; v++)
        errors[v] = rig->views[v].poses.errors[0];
    float usual = pc_quantile(errors, rig->view_count, 0.5F);
    for (int v = 0; v < rig->view_count; v++) {
        if (a->firsts[v + 1] - a->firsts[v] < LEAST_CORNERS)
            continue;
        float own = sigma_of(rig->views[v].poses.errors[0], usual);
        float shared = bundle->observations[a->firsts[v]].sigma;
        if (shared < least_gain * own)
            continue;
        struct pc_bundle_pose start = bundle->poses[rig->views[v].placement + 1];
        int body = pc_bundle_add_pose(bundle, start.rotation, start.position, false);
        for (int i = a->firsts[v]; i < a->firsts[v + 1]; i++) {
            struct pc_bundle_observation again = bundle->observations[i];
            again.body = body;
            again.sigma = 1 / sqrtf(1 / (own * own) - 1 / (shared * shared));
            pc_bundle_observe(bundle, again);
        }
    }
    free(errors);
}

/* The deviations are those of the whole energy, but each corner's error counts once. */
static void report(struct adjustment *a, struct pc_camera_errors *errors)
{
    struct pc_camera_errors *whole = PC_NEW(struct pc_camera_errors, a->rig->camera_count);
    pc_bundle_errors(&a->bundle, whole);
    a->bundle.observation_count = a->firsts[a->rig->view_count];
    a->bundle.pose_count = a->rig->placement_count + 1;
    pc_bundle_errors(&a->bundle, errors);
    for (int c = 0; c < a->rig->camera_count; c++)
        PC_COPY(errors[c].deviations, whole[c].deviations, PC_CAMERA_PARAMETERS);
    free(whole);
}

/* Terms that stand in for one another are all undetermined at first, so the least needed go first.
 */
static void hold_undetermined(struct pc_bundle *bundle)
{
    static const enum pc_camera_parameter order[][2] = {{PC_DELAY, PC_READOUT_Y},
                                                        {PC_K3, PC_K4},
                                                        {PC_K2, PC_K2},
                                                        {PC_ASPECT, PC_CY},
                                                        {PC_K1, PC_K1}};
    for (int i = 0; i < PC_COUNT(order); i++)
        pc_bundle_hold_undetermined(bundle, order[i][0], order[i][1]);
}

float pc_adjust_rig(struct pc_board_rig *rig, enum pc_rig_stage stage,
                    struct pc_camera_errors *errors)
{
    struct adjustment a = {
        rig, {.terms = own_terms, .context = &a}, .firsts = PC_NEW(int, rig->view_count + 1)};
    build(&a, stage);
    for (int round = 0; round < (stage >= PC_FINAL_LENS ? 3 : 1); round++) {
        pc_bundle_adjust(&a.bundle, FEW_STEPS);
        reweigh(&a);
    }
    if (stage == PC_FINAL_RIG)
        observe_apart(&a);
    pc_bundle_adjust(&a.bundle, stage >= PC_FINAL_LENS ? STEPS : FEW_STEPS);
    if (stage >= PC_FINAL_LENS)
        hold_undetermined(&a.bundle);
    a.stops_folds = stage > PC_ROUGH_LENS;
    if (a.stops_folds && folds(&a.bundle))
        pc_bundle_adjust(&a.bundle, STEPS);
    if (stage >= PC_FINAL_LENS)
        report(&a, errors);
    float median = measure_views(&a);
    for (int c = 0; c < rig->camera_count; c++)
        rig->cameras[c] = a.bundle.cameras[c].camera;
    for (int p = 0; p < rig->placement_count; p++)
        rig->placements[p] =
            (struct pc_placement){a.bundle.poses[p + 1].rotation, a.bundle.poses[p + 1].position};
    pc_bundle_free(&a.bundle);
    free(a.firsts);
    return median;
}
