#include "io/camera/openpose.h"

#include "base/memory.h"
#include "io/text/tree.h"

enum { PAIRS = PC_HUMAN_LANDMARKS / 2 };

/* Where the left and right of each pair of landmarks are. The nose is always first, so 0 is none.
 */
static const struct layout {
    int count;
    enum pc_model_of_25 model;
    uint8_t places[2 * PAIRS];
} LAYOUTS[] = {
    // clang-format off
    /*                     eye    ear    shoulder elbow wrist  index   pinky    hip    knee   ankle  heel   toe    small toe */
    {25,  PC_BODY_25,    {16,15, 18,17,  5,2,    6,3,  7,4,   0,0,    0,0,     12,9,  13,10, 14,11, 21,24, 19,22, 20,23}},
    {25,  PC_BODY_25B,   {1,2,   3,4,    5,6,    7,8,  9,10,  0,0,    0,0,     11,12, 13,14, 15,16, 21,24, 19,22, 20,23}},
    /* OpenPose's COCO, COCO's own, Halpe and COCO-WholeBody */
    {18,  PC_UNKNOWN_25, {15,14, 17,16,  5,2,    6,3,  7,4,   0,0,    0,0,     11,8,  12,9,  13,10}},
    {17,  PC_UNKNOWN_25, {1,2,   3,4,    5,6,    7,8,  9,10,  0,0,    0,0,     11,12, 13,14, 15,16}},
    {26,  PC_UNKNOWN_25, {1,2,   3,4,    5,6,    7,8,  9,10,  0,0,    0,0,     11,12, 13,14, 15,16, 24,25, 20,21, 22,23}},
    {133, PC_UNKNOWN_25, {1,2,   3,4,    5,6,    7,8,  9,10,  96,117, 108,129, 11,12, 13,14, 15,16, 19,22, 17,20, 18,21}},
    // clang-format on
};

/* In metres on an adult. Each is on both sides; one from a landmark to itself joins the sides. */
static const struct span {
    int from, to;
    float length;
} SPANS[] = {
    {PC_L_EYE, PC_L_EYE, 0.07F},       {PC_L_EYE, PC_L_EAR, 0.1F},
    {PC_L_EAR, PC_L_EAR, 0.16F},       {PC_L_EAR, PC_L_SHOULDER, 0.25F},
    {PC_L_EYE, PC_L_SHOULDER, 0.3F},   {PC_L_SHOULDER, PC_L_SHOULDER, 0.36F},
    {PC_L_SHOULDER, PC_L_ELBOW, 0.3F}, {PC_L_ELBOW, PC_L_WRIST, 0.26F},
    {PC_L_SHOULDER, PC_L_HIP, 0.52F},  {PC_L_HIP, PC_L_HIP, 0.22F},
    {PC_L_HIP, PC_L_KNEE, 0.43F},      {PC_L_KNEE, PC_L_ANKLE, 0.43F},
    {PC_L_ANKLE, PC_L_HEEL, 0.1F},     {PC_L_ANKLE, PC_L_TOE, 0.2F},
};

/* The wrong model makes a whole person 2 to 6 times as large. */
static const float CLEARLY_LARGER = 1.4F;
enum { LEAST_SPANS = 4 };

static const struct layout *layout_of(int count, enum pc_model_of_25 model)
{
    for (const struct layout *layout = LAYOUTS; layout < LAYOUTS + PC_COUNT(LAYOUTS); layout++)
        if (layout->count == count && (!layout->model || layout->model == model))
            return layout;
    return NULL;
}

void pc_openpose_landmarks(const struct pc_openpose_person *person, enum pc_model_of_25 model,
                           struct pc_detection *detection)
{
    const struct layout *layout = layout_of(person->count, model);
    detection->points[PC_NOSE] = person->points[0];
    for (int i = 0; i < 2 * PAIRS; i++)
        if (layout->places[i])
            detection->points[PC_L_EYE + i] = person->points[layout->places[i]];
}

/* Pixels to a metre, as the root mean square over the spans; 0 if too few were found. */
static float apparent_scale(const struct pc_openpose_person *person, enum pc_model_of_25 model)
{
    struct pc_detection detection = {0};
    pc_openpose_landmarks(person, model, &detection);
    float sum = 0;
    int count = 0;
    for (const struct span *span = SPANS; span < SPANS + PC_COUNT(SPANS); span++)
        for (int side = 0, across = span->from == span->to; side + across < 2; side++) {
            struct pc_keypoint a = detection.points[span->from + side];
            struct pc_keypoint b = detection.points[span->to + side + across];
            if (a.confidence > 0 && b.confidence > 0) {
                sum +=
                    pc_square(hypotf(a.pixel.x - b.pixel.x, a.pixel.y - b.pixel.y) / span->length);
                count++;
            }
        }
    return count >= LEAST_SPANS ? sqrtf(sum / (float)count) : 0;
}

/* Projection only shortens a span, but the wrong model stretches some from head to foot. */
enum pc_model_of_25 pc_likelier_model(const struct pc_openpose_person *person)
{
    if (person->count != 25)
        return PC_UNKNOWN_25;
    float plain = apparent_scale(person, PC_BODY_25), b = apparent_scale(person, PC_BODY_25B);
    return plain > 0 && b > CLEARLY_LARGER * plain ? PC_BODY_25
           : b > 0 && plain > CLEARLY_LARGER * b   ? PC_BODY_25B
                                                   : PC_UNKNOWN_25;
}

static bool add_person(const json_t *entry, struct pc_openpose_people *people, struct pc_error *err)
{
    const json_t *numbers = json_object_get(entry, "pose_keypoints_2d");
    if (!numbers)
        numbers = json_object_get(entry, "pose_keypoints"); /* as early versions have it */
    size_t count = json_array_size(numbers);
    if (!count) /* trackers leave a gap for someone who has gone */
        return true;
    if (count % 3 || !layout_of((int)(count / 3), PC_BODY_25))
        return pc_fail(err,
                       "a person has %zu numbers; wants x, y and a confidence for each of 17, "
                       "18, 25, 26 or 133 keypoints",
                       count);

    struct pc_openpose_person person = {.count = (int)(count / 3)};
    float reach = 0;
    for (int k = 0; k < person.count; k++) {
        double values[3];
        for (int i = 0; i < 3; i++) {
            const json_t *value = json_array_get(numbers, 3 * (size_t)k + (size_t)i);
            if (!json_is_number(value) && !json_is_null(value))
                return pc_fail(err, "keypoint %d of a person is not made of numbers", k);
            values[i] = json_number_value(value);
        }
        struct pc_keypoint point = pc_reported_keypoint(values[0], values[1], values[2]);
        reach = pc_maxf(reach, pc_maxf(fabsf(point.pixel.x), fabsf(point.pixel.y)));
        person.points[k] = point;
    }
    if (reach > 0) {
        PC_RESERVE(people->items, people->count + 1);
        people->items[people->count++] = person;
    }
    return reach == 0 || reach > 1 ||
           pc_fail(err, "the keypoints are scaled to within 1; wants pixels (--keypoint_scale 0)");
}

bool pc_read_openpose(const char *path, struct pc_openpose_people *people, struct pc_error *err)
{
    people->count = 0;
    json_t *root = pc_read_tree(path, pc_parse_json, err);
    if (!root)
        return false;
    const json_t *entries = json_object_get(root, "people");
    if (!json_is_array(entries))
        pc_fail(err, "there is no list of \"people\" in it, as OpenPose writes");
    for (size_t i = 0; i < json_array_size(entries) && !pc_failed(err); i++)
        add_person(json_array_get(entries, i), people, err);
    json_decref(root);
    return !pc_failed(err) || pc_fail_at(err, "%s", path);
}
