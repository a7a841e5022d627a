/* Rays, sides, tracks and identities, on made-up keypoints. */
#include "base/memory.h"
#include "check.h"
#include "math/noise.h"
#include "methods/people/identities.h"

enum { VIEWS = 4, ANKLE_ROW = 6 };

/* The left landmarks of someone who stands at the origin and faces +z. */
static const struct {
    int landmark;
    pc_vec3 place;
} BODY[] = {
    {PC_L_EAR, {0.07F, 1.62F, 0}},     {PC_L_SHOULDER, {0.18F, 1.42F, 0}},
    {PC_L_ELBOW, {0.3F, 1.15F, 0}},    {PC_L_WRIST, {0.35F, 0.95F, 0.15F}},
    {PC_L_HIP, {0.1F, 0.92F, 0}},      {PC_L_KNEE, {0.15F, 0.5F, 0.05F}},
    {PC_L_ANKLE, {0.2F, 0.08F, 0}},    {PC_L_HEEL, {0.2F, 0.02F, -0.05F}},
    {PC_L_TOE, {0.23F, 0.02F, 0.17F}},
};

struct person {
    pc_vec3 place;
    float scale;
    uint8_t grey;
};

struct stage {
    struct pc_keypoint_names *names;
    struct pc_view views[VIEWS];
    struct pc_frame frame;
    struct pc_keypoints keypoints[VIEWS];
    struct pc_person_tracks tracks;
    struct pc_identities identities;
};

static struct stage *stage_new(float scale)
{
    struct stage *stage = PC_NEW(struct stage, 1);
    stage->names = pc_keypoint_names_new();
    stage->frame = (struct pc_frame){.interval = 0.04F, .view_count = VIEWS, .views = stage->views};
    for (int c = 0; c < VIEWS; c++) {
        float angle = 0.3F + 1.4F * (float)c;
        pc_vec3 eye = {5 * sinf(angle), 1.2F + 0.4F * (float)c, 5 * cosf(angle)};
        stage->views[c].camera = pc_camera_looking_at(pc_scale(eye, scale), (pc_vec3){0, scale, 0},
                                                      (pc_vec3){0, 1, 0}, 600, 1000, 800);
    }
    return stage;
}

static void stage_free(struct stage *stage)
{
    for (int c = 0; c < VIEWS; c++)
        free(stage->keypoints[c].items);
    PC_FREE(stage->names, stage->identities.items, stage);
}

static pc_vec3 place_of(struct person person, int row, int side)
{
    pc_vec3 own = BODY[row].place;
    return pc_add_scaled(person.place, (pc_vec3){side ? -own.x : own.x, own.y, own.z},
                         person.scale);
}

/* With up to a pixel of noise. */
static struct pc_detection *show_in(struct stage *stage, int c, struct person person)
{
    struct pc_detection *detection = pc_add_detection(&stage->keypoints[c], -1);
    uint32_t key = pc_hash((uint32_t)stage->frame.number, c);
    for (int i = 0; i < 2 * PC_COUNT(BODY); i++) {
        pc_vec3 at = pc_project(&stage->views[c].camera, place_of(person, i / 2, i % 2));
        detection->points[BODY[i / 2].landmark + i % 2] = (struct pc_keypoint){
            {at.x + pc_signed_uniform(key, 2 * i), at.y + pc_signed_uniform(key, 2 * i + 1)},
            0.9F,
            {person.grey, person.grey, person.grey}};
    }
    return detection;
}

static void show(struct stage *stage, struct person person)
{
    for (int c = 0; c < VIEWS; c++)
        show_in(stage, c, person);
}

static int track(struct stage *stage)
{
    pc_predict_tracks(&stage->tracks, stage->frame.interval);
    int swaps = pc_update_tracks(&stage->tracks, stage->names, &stage->frame, stage->keypoints);
    pc_describe_tracks(&stage->identities, &stage->tracks, &stage->frame, stage->keypoints);
    return swaps;
}

static void next_frame(struct stage *stage)
{
    stage->frame.number++;
    for (int c = 0; c < VIEWS; c++)
        stage->keypoints[c].count = 0;
}

/* Returns the id of the last of them. */
static int film(struct stage *stage, const struct person *people, int count, int frames)
{
    int id = -1;
    for (int frame = 0; frame < frames; frame++, next_frame(stage)) {
        for (int p = 0; p < count; p++)
            show(stage, people[p]);
        track(stage);
        id = count ? stage->keypoints[0].items[count - 1].person : -1;
    }
    return id;
}

/* A pixel spans about 8 mm, and up to 35 in depth between two cameras. */
static void check_follows(const struct pc_person_track *own, struct person person)
{
    for (int i = 0; i < 2 * PC_COUNT(BODY); i++)
        CHECK_NEAR(pc_distance(own->points[BODY[i / 2].landmark + i % 2].position,
                               place_of(person, i / 2, i % 2)),
                   0, 0.04F * person.scale);
}

static struct pc_ray ray_through(pc_vec3 origin, pc_vec3 point)
{
    return (struct pc_ray){origin, pc_unit(pc_sub(point, origin)), 1};
}

static void test_rays(void)
{
    pc_vec3 point = {0.3F, 1, -0.2F}, found;
    struct pc_ray rays[] = {ray_through((pc_vec3){4, 1, 0}, point),
                            ray_through((pc_vec3){0, 2, 4}, point),
                            ray_through((pc_vec3){-3, 1, -3}, point),
                            ray_through((pc_vec3){-4, 2, 1}, (pc_vec3){0, 0, 0})};
    CHECK(pc_cross_rays(&rays[0], &rays[1], &found));
    CHECK_NEAR(pc_distance(found, point), 0, 1e-5);
    CHECK(!pc_cross_rays(&rays[0], &rays[0], &found));
    struct pc_ray backwards = {rays[1].origin, pc_scale(rays[1].direction, -1), 1};
    CHECK(!pc_cross_rays(&rays[0], &backwards, &found));
    CHECK_NEAR(
        pc_ray_distance_squared(&(struct pc_ray){.direction = {0, 0, 1}}, (pc_vec3){3, 4, 2}), 25,
        1e-5);

    /* The last ray is an outlier, and the prediction is far off. */
    struct pc_point_fit fit = {
        .scale = 0.06F, .prior_scale = 0.15F, .prior_weight = 0.5F, .predicted = {0.3F, 1.5F, 0}};
    pc_fit_point(&fit, rays, PC_COUNT(rays));
    CHECK_NEAR(pc_distance(fit.point, point), 0, 0.002);
    CHECK_NEAR(fit.support, 3, 0.02);
}

static void swap_sides(struct pc_detection *detection, int from)
{
    for (int left = from; left < PC_HUMAN_LANDMARKS; left += 2) {
        struct pc_keypoint point = detection->points[left];
        detection->points[left] = detection->points[left + 1];
        detection->points[left + 1] = point;
    }
}

static void test_sides(void)
{
    struct stage *stage = stage_new(1);
    struct person person = {.scale = 1};

    /* The first camera is wrong from the start, and later half of them are. */
    for (int frame = 0; frame < 10; frame++, next_frame(stage)) {
        show(stage, person);
        swap_sides(stage->keypoints[0].items, PC_L_EYE);
        if (frame > 4)
            swap_sides(stage->keypoints[2].items, PC_L_HIP);
        CHECK(track(stage) == 1 + (frame > 4));
        CHECK(stage->tracks.count == 1);
        check_follows(stage->tracks.items, person);
        for (int c = 0; c < VIEWS; c++)
            CHECK_NEAR(stage->keypoints[c].items->points[PC_L_ANKLE].pixel.x,
                       pc_project(&stage->views[c].camera, place_of(person, ANKLE_ROW, 0)).x, 1.01);
    }
    stage_free(stage);
}

/* The rays of two cameras at one height cross with either labelling. The first frame has a swap. */
static void test_sides_in_two_cameras(void)
{
    struct stage *stage = stage_new(1);
    struct person person = {.scale = 1};
    stage->frame.view_count = 2;
    for (int c = 0; c < 2; c++)
        stage->views[c].camera =
            pc_camera_looking_at((pc_vec3){c ? 2 : -2, 1.3F, 8}, (pc_vec3){0, 1, 0},
                                 (pc_vec3){0, 1, 0}, 1000, 1000, 800);
    for (int frame = 0; frame < 12; frame++, next_frame(stage)) {
        show(stage, person);
        if (frame == 0)
            swap_sides(stage->keypoints[0].items, PC_L_EYE);
        track(stage);
    }
    CHECK(stage->tracks.count == 1);
    check_follows(stage->tracks.items, person);
    stage_free(stage);
}

/* Of the two, the swapped one must be put right, whichever it is, and the other left alone. */
static void test_swap_in_one_of_two(int swapped, int from)
{
    struct stage *stage = stage_new(1);
    struct person person = {.scale = 1};
    stage->frame.view_count = 2;
    for (int frame = 0; frame < 12; frame++, next_frame(stage)) {
        bool is_wrong = frame >= 4;
        show(stage, person);
        if (is_wrong)
            swap_sides(stage->keypoints[swapped].items, from);
        CHECK(track(stage) == is_wrong);
        CHECK(stage->tracks.count == 1);
        check_follows(stage->tracks.items, person);
        for (int c = 0; c < 2; c++)
            for (int row = 0; row < PC_COUNT(BODY); row++)
                CHECK_NEAR(stage->keypoints[c].items->points[BODY[row].landmark].pixel.x,
                           pc_project(&stage->views[c].camera, place_of(person, row, 0)).x, 1.01);
    }
    stage_free(stage);
}

/* Only the body's own shape tells against cameras that all agree. */
static void test_legs_swapped_in_all(void)
{
    struct stage *stage = stage_new(1);
    struct person person = {.scale = 1};
    for (int frame = 0; frame < 12; frame++, next_frame(stage)) {
        show(stage, person);
        for (int c = 0; c < VIEWS; c++)
            swap_sides(stage->keypoints[c].items, PC_L_HIP);
        CHECK(track(stage) == VIEWS);
        check_follows(stage->tracks.items, person);
    }
    stage_free(stage);
}

static void test_births(void)
{
    struct stage *stage = stage_new(1);
    struct person person = {.scale = 1};
    show_in(stage, 1, person);
    track(stage);
    CHECK(stage->tracks.count == 0);

    /* One wrist is agreed to be metres away. */
    next_frame(stage);
    for (int c = 0; c < 2; c++) {
        pc_vec3 at = pc_project(&stage->views[c].camera, (pc_vec3){-3, 1, -2});
        show_in(stage, c, person)->points[PC_L_WRIST].pixel = (pc_vec2){at.x, at.y};
    }
    track(stage);
    CHECK(stage->tracks.count == 1);
    stage_free(stage);

    const float tiny = 0.02F;
    for (int is_animal = 0; is_animal < 2; is_animal++) {
        stage = stage_new(tiny);
        stage->tracks.is_any_size = is_animal;
        person.scale = tiny;
        film(stage, &person, 1, 3);
        CHECK(stage->tracks.count == is_animal);
        if (is_animal)
            check_follows(stage->tracks.items, person);
        stage_free(stage);
    }
}

/* Two of one size pass 45 cm apart. One camera reports the first twice and the second never;
 * another gives the second the first's wrist. */
static void test_passing(void)
{
    struct stage *stage = stage_new(1);
    for (int frame = 0; frame < 50; frame++, next_frame(stage)) {
        float x = 0.05F * (float)(frame - 25);
        struct person people[2] = {{{x, 0, 0}, 1, 0}, {{-x, 0, 0.45F}, 1, 0}};
        bool is_confused = frame > 10;
        for (int c = 0; c < VIEWS; c++) {
            show_in(stage, c, people[0]);
            show_in(stage, c, people[is_confused && c == 0 ? 0 : 1]);
        }
        struct pc_detection *mixed = stage->keypoints[1].items;
        if (frame == 25)
            mixed[1].points[PC_L_WRIST] = mixed[0].points[PC_L_WRIST];
        track(stage);
        CHECK(stage->tracks.count == 2 && stage->tracks.next_id == 2);
        int first = stage->tracks.items[0].points[PC_L_HIP].position.z > 0.2F;
        for (int p = 0; p < 2; p++) {
            check_follows(&stage->tracks.items[p ^ first], people[p]);
            CHECK(stage->keypoints[3].items[p].person == (p ^ first));
        }
        CHECK((pc_find_detection(&stage->keypoints[0], !first) == NULL) == is_confused);
        CHECK((mixed[1].points[PC_L_WRIST].confidence == 0) == (frame == 25));
    }
    stage_free(stage);
}

/* Both leave, and return in the other order to each other's places. A third is glimpsed. */
static void test_identities(struct person anna, struct person ben)
{
    struct stage *stage = stage_new(1);
    pc_vec3 left = {-1, 0, 0}, right = {1, 0, 0};
    anna.place = left;
    ben.place = right;
    int annas[2], bens[2], left_out;
    annas[0] = film(stage, &anna, 1, 10);
    bens[0] = film(stage, (struct person[]){anna, ben}, 2, 30);
    film(stage, NULL, 0, 40);
    CHECK(stage->tracks.count == 0);
    anna.place = right;
    ben.place = left;
    bens[1] = film(stage, &ben, 1, 10);
    annas[1] = film(stage, (struct person[]){ben, anna}, 2, 20);
    int third = film(stage, (struct person[]){ben, anna, {{0, 0, 1.5F}, 1, 255}}, 3, 5);
    film(stage, &anna, 1, 15);

    pc_join_tracks(&stage->identities, stage->frame.interval);
    struct pc_identity *items = stage->identities.items;
    CHECK(stage->identities.count == 5);
    CHECK(pc_choose_main_people(&stage->identities, 0, &left_out) == 2 && left_out == 0);
    for (int i = 0; i < 2; i++)
        CHECK(items[annas[i]].actor == 0 && items[bens[i]].actor == 1);
    CHECK(items[third].actor == -1);

    for (int id = 0; id < stage->identities.count; id++)
        items[id].actor = -1;
    CHECK(pc_choose_main_people(&stage->identities, 1, &left_out) == 1 && left_out == 1);
    CHECK(items[annas[1]].actor == 0 && items[bens[0]].actor == -1);
    stage_free(stage);
}

int main(void)
{
    test_rays();
    test_sides();
    test_sides_in_two_cameras();
    for (int swapped = 0; swapped < 2; swapped++) {
        test_swap_in_one_of_two(swapped, PC_L_EYE);
        test_swap_in_one_of_two(swapped, PC_L_HIP);
    }
    test_legs_swapped_in_all();
    test_births();
    test_passing();
    test_identities((struct person){.scale = 1, .grey = 60},
                    (struct person){.scale = 1, .grey = 160});
    test_identities((struct person){.scale = 1}, (struct person){.scale = 0.88F});
    return 0;
}
