#include "methods/calibrate/calibrate.h"

#include "base/memory.h"
#include "methods/calibrate/adjust.h"
#include "methods/calibrate/pose_graph.h"
#include "methods/calibrate/world.h"

enum { MOST_LENS_VIEWS = 20, DOUBTFUL_COVERAGE = 20 /* percent */ };

/* Past these a result is doubted: errors as shares of the focal length, and the deviations of the
 * focal length and of the turn, in radians. */
static const double DOUBTFUL_ERROR = 0.002, WRONG_ERROR = 0.01;
static const double DOUBTFUL_FOCAL = 0.02, DOUBTFUL_TURN = M_PI / 180;

static struct pc_exact_camera with_model(struct pc_exact_camera guess, bool is_fisheye)
{
    if (guess.is_fisheye != is_fisheye) {
        guess.k1 = guess.k2 = guess.k3 = guess.k4 = guess.k5 = guess.k6 = guess.p1 = guess.p2 = 0;
        guess.fx *= is_fisheye ? 0.5 : 2;
        guess.fy *= is_fisheye ? 0.5 : 2;
    }
    guess.is_fisheye = is_fisheye;
    guess.rotation = guess.translation = (pc_dvec3){0};
    return guess;
}

/* Fits one camera's lens to a few of its views. Returns their median error. */
static float fit_lens(const struct pc_board_rig *rig, int c, struct pc_exact_camera guess,
                      struct pc_exact_camera *lens)
{
    struct pc_rig_view views[MOST_LENS_VIEWS];
    struct pc_board_view seen[MOST_LENS_VIEWS];
    struct pc_placement placements[MOST_LENS_VIEWS];
    struct pc_board_rig own = {
        rig->board, 1, .cameras = lens, &guess, &rig->focal_spreads[c], views, placements};
    int total = 0;
    for (int v = 0; v < rig->view_count; v++)
        total += rig->views[v].seen.camera == c;
    for (int v = 0, passed = 0; v < rig->view_count; v++)
        if (rig->views[v].seen.camera == c &&
            passed++ * MOST_LENS_VIEWS >= own.view_count * total) {
            views[own.view_count] = rig->views[v];
            views[own.view_count].seen.camera = 0;
            seen[own.view_count++] = rig->views[v].seen;
        }
    *lens = guess;
    lens->fx = pc_search_focal_length(rig->board, pc_exact_rounded(&guess, (pc_dvec3){0}),
                                      &(struct pc_board_views){own.view_count, seen});
    lens->fy *= lens->fx / guess.fx;
    float error = INFINITY;
    for (enum pc_rig_stage stage = PC_ROUGH_LENS; stage <= PC_WHOLE_LENS; stage++) {
        pc_pose_views(&own);
        pc_place_apart(&own);
        for (int v = 0; v < own.view_count; v++)
            views[v].sigma = pc_maxf(views[v].poses.errors[0], 0.3F);
        error = own.placement_count ? pc_adjust_rig(&own, stage, NULL) : INFINITY;
    }
    return error;
}

/* A lens that barrels strongly, or fits badly, is tried as a fisheye too. */
static void choose_lens(struct pc_board_rig *rig, int c, enum pc_lens_choice choice)
{
    const float barrel = -0.2F, poor_error = 0.5F, gain = 0.8F;
    struct pc_exact_camera *lens = &rig->cameras[c], *guess = &rig->guesses[c], fisheye;
    *guess =
        with_model(*lens, choice == PC_ANY_LENS ? lens->is_fisheye : choice == PC_FISHEYE_LENS);
    float error = fit_lens(rig, c, *guess, lens);
    if (choice == PC_ANY_LENS && !lens->is_fisheye && (lens->k1 < barrel || error > poor_error) &&
        fit_lens(rig, c, with_model(*guess, true), &fisheye) < gain * error) {
        *guess = with_model(*guess, true);
        *lens = fisheye;
    }
}

static bool check_seen(const struct pc_board_rig *rig, bool needs_pose, struct pc_error *err)
{
    for (int c = 0; c < rig->camera_count; c++) {
        bool sees = false;
        for (const struct pc_rig_view *v = rig->views; v < rig->views + rig->view_count; v++)
            sees |= v->seen.camera == c && (!needs_pose || isfinite(v->poses.errors[0]));
        if (!sees)
            return pc_fail(err,
                           "camera %s never sees %s. Hold it nearer to that camera, or leave the "
                           "camera out",
                           rig->cameras[c].name, needs_pose ? "enough of the board" : "the board");
    }
    return true;
}

/* The names of the cameras in or out of the first's group. The caller frees them. */
static char *name_group(const struct pc_board_rig *rig, const int *groups, bool is_first)
{
    char *names = NULL;
    for (int c = 0; c < rig->camera_count; c++) {
        if ((groups[c] == 0) != is_first)
            continue;
        char *longer =
            pc_format("%s%s%s", names ? names : "", names ? ", " : "", rig->cameras[c].name);
        free(names);
        names = longer;
    }
    return names;
}

/* True if all are linked. It is an error if only some are. */
static bool link_all(struct pc_board_rig *rig, struct pc_warnings *warnings, struct pc_error *err)
{
    int *groups = PC_NEW(int, rig->camera_count), group_count = 0;
    pc_link_cameras(rig, groups, err);
    for (int c = 0; c < rig->camera_count; c++)
        group_count += groups[c] == c;
    if (group_count == rig->camera_count) {
        if (group_count > 1)
            pc_warnings_add(warnings,
                            "no two cameras see the board in one place at one time, so it "
                            "gives their lenses but not their poses");
    } else if (group_count > 1) {
        char *some = name_group(rig, groups, true), *others = name_group(rig, groups, false);
        pc_fail(err,
                "nothing links %s to %s. Film the board where a camera of each group sees %s at "
                "the same time",
                some, others, rig->board->marker_bits ? "it" : "all of it");
        PC_FREE(some, others);
    }
    free(groups);
    return group_count == 1 && rig->camera_count > 1 && !pc_failed(err);
}

static void judge(const struct pc_exact_camera *camera, const struct pc_camera_errors *errors,
                  struct pc_warnings *warnings, struct pc_error *err)
{
    static const char causes[] =
        "The board may be bent or unlike board.txt, the camera may have "
        "moved, zoomed or been out of step, or its lens may need the other model";
    const double *deviations = errors->deviations;
    double turn = pc_dlength(pc_dvec3_at(&deviations[PC_TURN_X]));
    if (!(errors->median < WRONG_ERROR * camera->fx))
        pc_fail(err, "camera %s misses the corners by %.1f pixels. %s", camera->name,
                errors->median, causes);
    else if (errors->median > DOUBTFUL_ERROR * camera->fx)
        pc_warnings_add(warnings, "camera %s misses the corners by %.1f pixels. %s", camera->name,
                        errors->median, causes);
    if (deviations[PC_FOCAL] > DOUBTFUL_FOCAL)
        pc_warnings_add(warnings,
                        "camera %s's focal length is known only to %.0f%%. Film the board nearer, "
                        "and tilted in several ways",
                        camera->name, 100 * fmin(deviations[PC_FOCAL], 1));
    else if (turn > DOUBTFUL_TURN)
        pc_warnings_add(
            warnings,
            "camera %s's direction is known only to %.1f degrees. Film the board in more "
            "places that it shares with others",
            camera->name, fmin(turn / pc_radians(1), 180));
    pc_exact_check(camera, err);
}

/* A median does not show a camera that was bumped part of the way through. */
static void judge_steadiness(const struct pc_board_rig *rig, int c, double median,
                             struct pc_warnings *warnings)
{
    const double most_share = 0.1, far = fmax(10 * median, 2 * DOUBTFUL_ERROR * rig->cameras[c].fx);
    int count = 0, misfits = 0;
    for (const struct pc_rig_view *v = rig->views; v < rig->views + rig->view_count; v++)
        if (v->seen.camera == c && v->seen.use == PC_VIEW_SHARED && v->placement >= 0)
            count++, misfits += v->error > far;
    if (misfits > most_share * count)
        pc_warnings_add(warnings,
                        "%d of camera %s's %d views do not fit the rest. It or a neighbour may "
                        "have moved meanwhile",
                        misfits, rig->cameras[c].name, count);
}

/* One warning serves for all, since the cause is the same. */
static void judge_coverage(const struct pc_camera_errors *errors, int count,
                           struct pc_warnings *warnings)
{
    const int cells = PC_COVERAGE_CELLS * PC_COVERAGE_CELLS;
    const struct pc_camera_errors *worst = errors;
    for (int c = 1; c < count; c++)
        if (__builtin_popcountll(errors[c].coverage) < __builtin_popcountll(worst->coverage))
            worst = &errors[c];
    int percent = 100 * __builtin_popcountll(worst->coverage) / cells;
    if (percent < DOUBTFUL_COVERAGE)
        pc_warnings_add(warnings,
                        "a lens is known only where the board went, which for camera %s is %d%% of "
                        "its picture. Take the board to the edges too",
                        worst->name, percent);
}

static void solve(struct pc_board_rig *rig, const struct pc_calibrate_params *params,
                  struct pc_camera_errors *errors, struct pc_warnings *warnings,
                  struct pc_error *err)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < rig->camera_count; c++)
        choose_lens(rig, c, params->lens);
    pc_pose_views(rig);
    if (!check_seen(rig, true, err))
        return;
    if (!params->lenses_only && link_all(rig, warnings, err)) {
        pc_place_together(rig);
        pc_adjust_rig(rig, PC_FINAL_RIG, errors);
        pc_level_rig(rig, warnings);
    } else if (!pc_failed(err)) {
        pc_place_apart(rig);
        for (int v = 0; v < rig->view_count; v++)
            rig->views[v].sigma = 1;
        pc_adjust_rig(rig, PC_FINAL_LENS, errors);
    }
    for (int c = 0; c < rig->camera_count && !pc_failed(err); c++) {
        judge(&rig->cameras[c], &errors[c], warnings, err);
        judge_steadiness(rig, c, errors[c].median, warnings);
    }
    if (!pc_failed(err))
        judge_coverage(errors, rig->camera_count, warnings);
}

bool pc_calibrate(const struct pc_board *board, const struct pc_board_views *views,
                  const struct pc_calibrate_params *params, struct pc_exact_cameras *cameras,
                  struct pc_camera_errors *errors, struct pc_warnings *warnings,
                  struct pc_error *err)
{
    struct pc_board_rig rig = {board, cameras->count, .cameras = cameras->items,
                               PC_NEW(struct pc_exact_camera, cameras->count),
                               params->focal_spreads};
    pc_choose_views(&rig, views);
    if (check_seen(&rig, false, err))
        solve(&rig, params, errors, warnings, err);
    for (int v = 0; v < rig.view_count; v++)
        PC_FREE(rig.views[v].seen.corners, rig.views[v].velocities);
    PC_FREE(rig.views, rig.placements, rig.guesses);
    return !pc_failed(err);
}
