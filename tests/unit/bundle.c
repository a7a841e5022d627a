/* The bundle adjustment: its gradient, what it recovers, and what it says that it cannot. */
#include <gsl/gsl_randist.h>

#include "base/memory.h"
#include "bundle/energy.h"
#include "bundle/parameters.h"
#include "bundle/uncertainty.h"
#include "check.h"
#include "io/camera/errors_file.h"

enum { CAMERAS = 3 };
static const float NOISE = 0.3F;
static gsl_rng *rng;

static pc_dvec3 random_vector(double size)
{
    double x = gsl_ran_flat(rng, -size, size), y = gsl_ran_flat(rng, -size, size);
    return (pc_dvec3){x, y, gsl_ran_flat(rng, -size, size)};
}

static struct pc_exact_camera true_camera(int c, bool is_fisheye)
{
    pc_vec3 eye = {4 * cosf((float)c), 0.5F * (float)c, 4 * sinf((float)c)};
    struct pc_camera camera =
        pc_camera_looking_at(eye, (pc_vec3){0}, (pc_vec3){0, 1, 0}, 700, 800, 600);
    camera.name[0] = (char)('a' + c);
    camera.is_fisheye = is_fisheye;
    camera.k1 = -0.2F;
    camera.p1 = is_fisheye ? 0 : 0.002F;
    return pc_exact_of(&camera);
}

/* Moving points within `size` of the origin, as the product's own projection sees them. Camera c is
 * c / 5 of a frame late, and one observation in 20 is wild. */
static struct pc_bundle scene(int point_count, double size, bool is_fisheye)
{
    struct pc_bundle bundle = {0};
    for (int i = 0; i < point_count; i++)
        pc_bundle_add_point(&bundle, random_vector(size), true);
    for (int c = 0; c < CAMERAS; c++) {
        struct pc_exact_camera exact = true_camera(c, is_fisheye);
        struct pc_camera camera = pc_exact_rounded(&exact, (pc_dvec3){0});
        pc_bundle_add_camera(&bundle, &exact);
        for (int i = 0; i < point_count; i++) {
            pc_vec3 velocity = {0.05F * sinf((float)i), 0.05F * cosf(3.0F * (float)i), 0};
            pc_vec3 seen = pc_project(&camera, pc_add_scaled(pc_narrowed(bundle.points[i].position),
                                                             velocity, (float)-c / 5));
            seen.x += (float)gsl_ran_gaussian(rng, NOISE) + (i % 20 == c ? 50.0F : 0);
            seen.y += (float)gsl_ran_gaussian(rng, NOISE);
            pc_bundle_observe(&bundle,
                              (struct pc_bundle_observation){c, i, .pixel = {seen.x, seen.y},
                                                             .sigma = 1, .velocity = velocity});
        }
    }
    return bundle;
}

/* Moves the unknown of that number, in the order of the blocks. */
static void nudge(struct pc_bundle *bundle, int unknown, double by)
{
    double step[PC_CAMERA_PARAMETERS] = {0};
    int after_cameras = unknown - CAMERAS * PC_CAMERA_PARAMETERS, after_poses = after_cameras - 12;
    if (after_cameras < 0) {
        step[unknown % PC_CAMERA_PARAMETERS] = by;
        pc_move_parameters(&bundle->cameras[unknown / PC_CAMERA_PARAMETERS], step);
    } else if (after_poses < 0) {
        struct pc_bundle_pose *pose = &bundle->poses[1 + after_cameras / 6];
        step[after_cameras % 6] = by;
        pose->rotation = pc_dmultiply(pc_drotation(pc_dvec3_at(step)), pose->rotation);
        pose->position = pc_dadd_scaled(pose->position, pc_dvec3_at(step + 3), 1);
    } else {
        pc_dvec3 *position = &bundle->points[after_poses / 3].position;
        step[after_poses % 3] = by;
        *position = pc_dadd_scaled(*position, pc_dvec3_at(step), 1);
    }
}

static void check_gradient(bool is_fisheye)
{
    const double h = 1e-7;
    struct pc_bundle bundle = scene(12, 1.2, is_fisheye);
    const struct pc_exact_camera *first = &bundle.cameras[0].camera;
    int body =
        pc_bundle_add_pose(&bundle, pc_drotation(random_vector(0.01)), random_vector(0.01), false);
    int viewpoint = pc_bundle_add_pose(&bundle, pc_dtranspose(pc_drotation(first->rotation)),
                                       pc_exact_centre(first), false);
    for (int i = 0; i < bundle.observation_count; i++) {
        struct pc_bundle_observation *seen = &bundle.observations[i];
        seen->body = i % 2 ? body : 0;
        seen->viewpoint = i < 6 ? viewpoint : 0;
        seen->normal = i % 5 ? (pc_vec2){0} : (pc_vec2){0.6F, -0.8F};
        bundle.points[seen->point].is_held = false;
    }
    for (int c = 0; c < CAMERAS; c++) {
        pc_bundle_set_spreads(&bundle, c, PC_TURN_X, PC_K4, 0.5);
        bundle.cameras[c].readout[1] = 0.4;
        bundle.cameras[c].camera.skew = 2;
        bundle.cameras[c].camera.k4 = 0.05;
    }
    pc_bundle_assign_blocks(&bundle);
    pc_bundle_energy(&bundle, true);
    for (int i = 0; i < bundle.system.unknown_count; i++) {
        nudge(&bundle, i, h);
        double above = pc_bundle_energy(&bundle, false);
        nudge(&bundle, i, -2 * h);
        double slope = (above - pc_bundle_energy(&bundle, false)) / (2 * h);
        nudge(&bundle, i, h);
        CHECK_NEAR(bundle.system.gradient[i], slope, 1e-4 * fabs(slope) + 1e-3);
    }
    pc_bundle_free(&bundle);
}

/* Each parameter comes back to within four of the deviations that are reported for it. */
static void check_recovery(bool is_fisheye, struct pc_camera_errors *errors)
{
    struct pc_bundle bundle = scene(400, 1.3, is_fisheye);
    for (int c = 0; c < CAMERAS; c++) {
        pc_bundle_set_spreads(&bundle, c, PC_TURN_X, PC_DELAY, INFINITY);
        pc_bundle_set_spreads(&bundle, c, PC_FOCAL, PC_K1, INFINITY);
        pc_move_parameters(&bundle.cameras[c],
                           (double[PC_CAMERA_PARAMETERS]){
                               0.02, [PC_CENTRE_Y] = 0.1, [PC_FOCAL] = 0.1, [PC_K1] = 0.2});
    }
    pc_bundle_adjust(&bundle, 50);
    pc_bundle_errors(&bundle, errors);
    for (int c = 0; c < CAMERAS; c++) {
        double off[PC_CAMERA_PARAMETERS];
        pc_parameter_difference(&bundle.cameras[c], &bundle.priors[c], off);
        off[PC_DELAY] -= c / 5.0;
        for (int p = 0; p < PC_CAMERA_PARAMETERS; p++)
            CHECK_NEAR(off[p], 0, 4 * errors[c].deviations[p]);
        CHECK(errors[c].deviations[PC_FOCAL] < 0.002 && errors[c].deviations[PC_DELAY] < 0.005);
        CHECK(errors[c].observation_count == 400 && errors[c].outlier_count == 20);
        CHECK_NEAR(errors[c].mean, NOISE * sqrt(M_PI / 2), 0.04);
    }
    pc_bundle_free(&bundle);
}

/* Points in the middle of the picture say where a camera looks, but not how its lens distorts. */
static void check_holding(void)
{
    struct pc_bundle bundle = scene(100, 0.1, false);
    pc_bundle_set_spreads(&bundle, 0, PC_TURN_X, PC_TURN_Z, 0.1);
    pc_bundle_set_spreads(&bundle, 0, PC_K1, PC_K2, 0.1);
    pc_bundle_adjust(&bundle, 20);
    CHECK(pc_bundle_hold_undetermined(&bundle, PC_TURN_X, PC_K4) == 2);
    CHECK_NEAR(bundle.cameras[0].camera.k1, bundle.priors[0].camera.k1, 1e-12);
    struct pc_camera_errors errors[CAMERAS];
    pc_bundle_errors(&bundle, errors);
    CHECK(errors[0].deviations[PC_K2] == 0 && errors[0].deviations[PC_TURN_X] > 0);
    CHECK(errors[0].coverage == 0x1818000000ULL);
    pc_bundle_free(&bundle);
}

static void check_round_trip(struct pc_camera_errors *errors)
{
    struct pc_error err = {0};
    struct pc_camera_errors *read;
    int count;
    errors[1].deviations[PC_K3] = INFINITY;
    CHECK(pc_write_camera_errors("errors.tsv", errors, CAMERAS, &err));
    CHECK(pc_read_camera_errors("errors.tsv", &read, &count, &err) && count == CAMERAS);
    CHECK(isinf(read[1].deviations[PC_K3]) && read[2].name[0] == 'c' &&
          read[2].coverage == errors[2].coverage);
    for (int p = 0; p < PC_CAMERA_PARAMETERS; p++)
        CHECK_NEAR(read[0].deviations[p], errors[0].deviations[p], 0.01 * errors[0].deviations[p]);
    remove("errors.tsv");
    free(read);
}

int main(void)
{
    struct pc_camera_errors errors[CAMERAS];
    rng = gsl_rng_alloc(gsl_rng_mt19937);
    for (int is_fisheye = 0; is_fisheye < 2; is_fisheye++) {
        check_gradient(is_fisheye);
        check_recovery(is_fisheye, errors);
    }
    check_holding();
    check_round_trip(errors);
    gsl_rng_free(rng);
}
