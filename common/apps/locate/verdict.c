#include "apps/locate/verdict.h"

#include "math/doubles.h"

/* In metres. A detector's rays pass within about 15 mm of one another. */
static const float FAR_MISS = 0.03F;
static const float ODD_ONE_OUT = 2.5F; /* times the best camera's */

/* In metres: the root mean square distance of a landmark from its mean place, of someone who hardly
 * moves. */
static const float LITTLE_MOTION = 0.12F;

/* Standard deviations beyond which joints are centimetres off: degrees, and a share of the focal
 * length. */
static const double LOOSE_TURN = 2, LOOSE_FOCAL = 0.1;

enum { LEAST_OBSERVATIONS = 60 };

static const char ADVICE[] = "film someone who walks round the whole stage, near the cameras and "
                             "far, and waves the arms; or film a board";

static float motion_of(const struct pc_seen_poses *poses)
{
    float variance = 0, count = 0;
    for (int person = 0; person < poses->person_count; person++)
        for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
            pc_vec3 mean = {0};
            float known = 0;
            for (const struct pc_seen_pose *pose = poses->items; pose < poses->items + poses->count;
                 pose++)
                if (pose->person == person && pc_is_finite(pose->positions[i])) {
                    pc_vec3 off = pc_sub(pose->positions[i], mean); /* Welford's update */
                    mean = pc_add_scaled(mean, off, 1 / ++known);
                    variance += pc_dot(off, pc_sub(pose->positions[i], mean));
                }
            count += known;
        }
    return sqrtf(variance / pc_maxf(count, 1));
}

static void judge_deviations(const struct pc_located_cameras *located,
                             const struct pc_seen_poses *poses, struct pc_warnings *warnings)
{
    const struct pc_camera_errors *loosest = located->errors;
    double turn = 0, focal = 0;
    bool has_guess = false;
    for (int c = 0; c < located->cameras.count; c++) {
        const double *deviations = located->errors[c].deviations;
        double degrees = pc_dlength(pc_dvec3_at(&deviations[PC_TURN_X])) * 180 / M_PI;
        loosest = degrees > turn ? &located->errors[c] : loosest;
        turn = fmax(turn, degrees);
        focal = fmax(focal, deviations[PC_FOCAL]);
        has_guess |= located->focal_spreads[c] > LOOSE_FOCAL;
    }
    if (motion_of(poses) < LITTLE_MOTION)
        pc_warnings_add(warnings,
                        "the actors hardly move, which leaves the lenses, the delays and the "
                        "floor's slope undetermined, "
                        "and the cameras' directions in doubt by %.1f degrees or more; %s",
                        turn, ADVICE);
    else if (located->cameras.count == 2 && has_guess)
        pc_warnings_add(warnings, "two cameras with unknown lenses do not determine their focal "
                                  "lengths or the angle between them, so "
                                  "depths and joint angles may be distorted; add a third camera, "
                                  "or film a board with each");
    else if (turn > LOOSE_TURN || focal > LOOSE_FOCAL)
        pc_warnings_add(warnings,
                        "the actors determine the direction of camera %s only to %.1f degrees, and "
                        "focal lengths to %.0f%%; %s",
                        loosest->name, turn, 100 * focal, ADVICE);
}

bool pc_judge_located_cameras(const struct pc_located_cameras *located,
                              const struct pc_seen_poses *poses, struct pc_warnings *warnings,
                              struct pc_error *err)
{
    float least_miss = INFINITY;
    for (int c = 0; c < located->cameras.count; c++)
        least_miss = pc_minf(least_miss, located->misses[c]);
    for (int c = 0; c < located->cameras.count; c++) {
        const struct pc_camera *camera = &located->cameras.items[c];
        const struct pc_camera_errors *errors = &located->errors[c];
        if (errors->observation_count - errors->outlier_count < LEAST_OBSERVATIONS)
            return pc_fail(err,
                           "camera %s agrees with the others on too few keypoints to be "
                           "calibrated; leave it out, or %s",
                           camera->name, ADVICE);
        if (located->misses[c] > pc_maxf(FAR_MISS, ODD_ONE_OUT * least_miss))
            return pc_fail(err,
                           "camera %s misses the actors' joints by %.0f mm, where another comes "
                           "within %.0f; is its video of this take, "
                           "and neither zoomed while filming nor mirrored?",
                           camera->name, 1000 * located->misses[c], 1000 * least_miss);
        if (located->misses[c] > FAR_MISS)
            pc_warnings_add(warnings,
                            "camera %s misses the actors' joints by %.0f mm even when calibrated; "
                            "it may have moved or zoomed, "
                            "or show a mirror image",
                            camera->name, 1000 * located->misses[c]);
    }
    judge_deviations(located, poses, warnings);
    if (!located->has_floor)
        pc_warnings_add(warnings, "no foot is seen to stand, so the floor's height and slope are "
                                  "guesses; keep the feet in two pictures");
    return true;
}
