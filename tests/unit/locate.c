/* Calibration from people, on made-up keypoints. */
#include <gsl/gsl_randist.h>

#include "apps/locate/locate.h"
#include "base/memory.h"
#include "check.h"

enum { CAMERAS = 4, FRAMES = 240 };
static const float RATE = 30, STATURE = 1.72F;

struct scene {
    int camera_count, person_count;
    float delays[CAMERAS];
    float pace;   /* 0 for people who stand still */
    int stranger; /* the camera, counting from 1, that films another take */
};

static pc_vec3 swung(pc_vec3 from, float length, float forwards, float outwards)
{
    return pc_add_scaled(
        from, pc_unit((pc_vec3){sinf(outwards), -cosf(forwards) * cosf(outwards), sinf(forwards)}),
        length);
}

/* Someone who wanders with arms that never repeat. Every other second he stops, with both feet on
 * the floor. */
static void pose_person(int person, float time, pc_vec3 *points)
{
    float t = time * (1 + 0.3F * (float)person) + 20.0F * (float)person;
    float whole = floorf(t / 2), part = pc_minf(t - 2 * whole, 1),
          way = whole + part * part * (3 - 2 * part);
    for (int side = 0; side < 2; side++) {
        float sign = side ? -1 : 1,
              kick = 0.5F * sign * sinf(2 * PC_PI * part) * sinf(PC_PI * part);
        float reach = 1.2F * sinf((2.3F + sign * 0.6F) * t) + 0.5F * sinf(0.7F * t * t / 9);
        points[PC_L_HIP + side] = (pc_vec3){0.1F * sign, 0.9F, 0};
        points[PC_L_KNEE + side] = swung(points[PC_L_HIP + side], 0.41F, kick, 0);
        points[PC_L_ANKLE + side] = swung(points[PC_L_KNEE + side], 0.41F, kick - fabsf(kick), 0);
        points[PC_L_HEEL + side] = pc_add(points[PC_L_ANKLE + side], (pc_vec3){0, -0.05F, -0.05F});
        points[PC_L_TOE + side] = pc_add(points[PC_L_ANKLE + side], (pc_vec3){0, -0.06F, 0.12F});
        points[PC_L_SHOULDER + side] = (pc_vec3){0.165F * sign, 1.39F, 0};
        points[PC_L_ELBOW + side] = swung(points[PC_L_SHOULDER + side], 0.275F, reach, 0.4F * sign);
        points[PC_L_WRIST + side] = swung(points[PC_L_ELBOW + side], 0.24F,
                                          reach + 0.8F + 0.6F * sinf(3.1F * t), 0.2F * sign);
        points[PC_L_EAR + side] = (pc_vec3){0.07F * sign, 1.59F, 0};
    }
    points[PC_NOSE] = (pc_vec3){0, 1.58F, 0.11F};
    pc_mat3 turn = pc_rotation((pc_vec3){0, 1.7F * way, 0});
    pc_vec3 place = {0.5F * cosf(1.7F * way) + (person ? 0.9F : -0.4F), 0, sinf(1.3F * way)};
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++)
        points[i] = pc_add(place, pc_scale(pc_apply(turn, points[i]), person ? 0.9F : 1));
}

static struct pc_camera true_camera(int c)
{
    float angle = 1.45F * (float)c;
    pc_vec3 eye = {4.5F * sinf(angle), 1 + 0.4F * (float)c, 4.5F * cosf(angle)};
    struct pc_camera camera =
        pc_camera_looking_at(eye, (pc_vec3){0, 0.9F, 0}, (pc_vec3){0, 1, 0}, 900, 1280, 720);
    camera.name[0] = (char)('a' + c);
    return camera;
}

/* With 2 pixels of noise, and the sides swapped in every 17th picture. */
static void film(const struct scene *scene, int c, gsl_rng *rng, struct pc_tracklets *people)
{
    struct pc_camera camera = true_camera(c);
    struct pc_keypoints view = {0};
    *people = (struct pc_tracklets){.rate = RATE};
    for (int frame = 0; frame < FRAMES; frame++, view.count = 0) {
        for (int p = 0; p < scene->person_count; p++) {
            pc_vec3 points[PC_HUMAN_LANDMARKS];
            for (int i = 0; i < PC_HUMAN_LANDMARKS; i++)
                points[i].x = points[i].y = points[i].z = NAN;
            float time = 10.3F + scene->pace * ((float)frame - scene->delays[c]) / RATE;
            pose_person((p + c) % scene->person_count, scene->stranger == c + 1 ? 3 * time : time,
                        points);
            struct pc_detection *detection = pc_add_detection(&view, -1);
            for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
                pc_vec3 at = pc_project(
                    &camera, points[i && (frame + 5 * c) % 17 == 0 ? ((i - 1) ^ 1) + 1 : i]);
                double x = at.x + gsl_ran_gaussian(rng, 2), y = at.y + gsl_ran_gaussian(rng, 2);
                detection->points[i] = pc_reported_keypoint(x, y, isnan(at.z) ? 0 : 0.9);
            }
        }
        pc_extend_tracklets(people, (float)frame, &view);
    }
    pc_finish_tracklets(people);
    free(view.items);
}

/* The guess has focal lengths that are 15% too long. Returns the first warning or error, which the
 * caller frees. */
static char *locate(struct scene scene, struct pc_located_cameras *located)
{
    static const double spreads[CAMERAS] = {0.25, 0.25, 0.25, 0.25};
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    struct pc_tracklets people[CAMERAS];
    struct pc_camera lenses[CAMERAS];
    for (int c = 0; c < scene.camera_count; c++) {
        film(&scene, c, rng, &people[c]);
        lenses[c] = pc_camera_looking_at((pc_vec3){0}, (pc_vec3){1, 0, 0}, (pc_vec3){0, 0, 1}, 1035,
                                         1280, 720);
        lenses[c].name[0] = (char)('a' + c);
    }
    struct pc_warnings warnings = {0};
    struct pc_error err = {0};
    *located = (struct pc_located_cameras){
        .guess = &(struct pc_cameras){scene.camera_count, lenses}, .focal_spreads = spreads};
    pc_locate_cameras(located, people, STATURE, &warnings, &err);
    char *said = pc_format("%s", pc_failed(&err)  ? err.message
                                 : warnings.count ? warnings.lines[warnings.count - 1]
                                                  : "");
    for (int c = 0; c < scene.camera_count; c++)
        pc_tracklets_free(&people[c]);
    pc_warnings_free(&warnings);
    gsl_rng_free(rng);
    return said;
}

static void check_recovery(struct scene scene)
{
    struct pc_located_cameras located;
    char *said = locate(scene, &located);
    CHECK(!*said);
    struct pc_camera first = true_camera(0);
    for (int c = 0; c < CAMERAS; c++) {
        struct pc_camera truth = true_camera(c), *found = &located.cameras.items[c];
        pc_mat3 turn = pc_multiply(found->camera_from_world,
                                   pc_transpose(located.cameras.items[0].camera_from_world));
        pc_mat3 true_turn =
            pc_multiply(truth.camera_from_world, pc_transpose(first.camera_from_world));
        CHECK_NEAR(pc_length(pc_rodrigues(pc_multiply(turn, pc_transpose(true_turn)))), 0,
                   pc_radians(0.4F));
        CHECK_NEAR(found->fx, truth.fx, 15);
        CHECK_NEAR(located.delays[c], scene.delays[c], 0.06);
        CHECK_NEAR(found->centre.y, truth.centre.y, 0.06);
        CHECK_NEAR(pc_distance(found->centre, located.cameras.items[0].centre),
                   pc_distance(truth.centre, first.centre), 0.15);
    }
    free(said);
    pc_located_cameras_free(&located);
}

static void check_message(struct scene scene, const char *wanted)
{
    struct pc_located_cameras located;
    char *said = locate(scene, &located);
    if (!strstr(said, wanted))
        fprintf(stderr, "said: %s\n", said);
    CHECK(strstr(said, wanted));
    free(said);
    pc_located_cameras_free(&located);
}

int main(void)
{
    check_recovery((struct scene){CAMERAS, 1, {0, 0.3F, -0.4F, 0}, .pace = 1});
    check_recovery((struct scene){CAMERAS, 2, {0, 95.3F, -70.6F, 12}, .pace = 1});
    check_message((struct scene){2, 1, .pace = 1}, "two cameras with unknown lenses");
    check_message((struct scene){3, 1, .pace = 0}, "hardly move");
    check_message((struct scene){3, 1, .pace = 1, .stranger = 2},
                  "camera b does not show the same motion");
}
