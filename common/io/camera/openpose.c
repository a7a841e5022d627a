#include "io/camera/openpose.h"

#include "base/memory.h"
#include "io/camera/openpose_folder.h"
#include "io/text/tree.h"

enum { HEAD, NECK, R_SHOULDER, L_SHOULDER = 5, LIMB_JOINTS = 12 };
const char *const pc_person_joint_names[PC_PERSON_JOINTS] = {
    "head",    "neck",  "r_shoulder", "r_elbow", "r_wrist", "l_shoulder", "l_elbow",
    "l_wrist", "r_hip", "r_knee",     "r_ankle", "l_hip",   "l_knee",     "l_ankle"};

/* A file does not name its model, so the number of keypoints has to. The nose is always first. */
static const struct layout {
    size_t count;
    int limbs[LIMB_JOINTS], ears[2];
} LAYOUTS[] = {
    {25, {2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14}, {17, 18}}, /* BODY_25 */
    {18, {2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13}, {16, 17}},  /* OpenPose's COCO */
    {17, {6, 8, 10, 5, 7, 9, 12, 14, 16, 11, 13, 15}, {4, 3}}, /* COCO's own */
    {26, {6, 8, 10, 5, 7, 9, 12, 14, 16, 11, 13, 15}, {4, 3}}, /* Halpe, as Pose2Sim writes it */
};

/* Below this a detector is guessing. */
static const float MIN_CONFIDENCE = 0.1F;

/* The fraction of its confidence that a keypoint keeps when it stands for the middle of the head.
 */
static const float HEAD_SUBSTITUTE_CONFIDENCE = 0.3F;

/* A detector's neck is between the shoulders. The human's is this fraction of the way to the head.
 */
static const float NECK_RISE = 0.3F;

static struct pc_keypoint keypoint_at(const json_t *numbers, int index)
{
    float values[3];
    for (size_t i = 0; i < 3; i++)
        values[i] = (float)json_number_value(json_array_get(numbers, 3 * (size_t)index + i));
    bool found = values[2] >= MIN_CONFIDENCE && isfinite(values[0] + values[1]) &&
                 (values[0] != 0 || values[1] != 0);
    return (struct pc_keypoint){.pixel = {values[0], values[1]},
                                .confidence = found ? pc_minf(values[2], 1) : 0};
}

static struct pc_keypoint between(struct pc_keypoint a, struct pc_keypoint b, float weight_of_b)
{
    return (struct pc_keypoint){.pixel = {a.pixel.x + weight_of_b * (b.pixel.x - a.pixel.x),
                                          a.pixel.y + weight_of_b * (b.pixel.y - a.pixel.y)},
                                .confidence = pc_minf(a.confidence, b.confidence)};
}

/* Between the ears. In profile one ear hides the other, and so marks the place itself. */
static struct pc_keypoint head_of(const json_t *numbers, const struct layout *layout)
{
    struct pc_keypoint right = keypoint_at(numbers, layout->ears[0]);
    struct pc_keypoint left = keypoint_at(numbers, layout->ears[1]);
    if (right.confidence > 0 && left.confidence > 0)
        return between(right, left, 0.5F);
    struct pc_keypoint head = right.confidence > 0  ? right
                              : left.confidence > 0 ? left
                                                    : keypoint_at(numbers, 0);
    head.confidence *= HEAD_SUBSTITUTE_CONFIDENCE;
    return head;
}

static bool add_person(const json_t *entry, int camera, struct pc_people *people,
                       struct pc_error *err)
{
    const json_t *numbers = json_object_get(entry, "pose_keypoints_2d");
    if (!numbers)
        numbers = json_object_get(entry, "pose_keypoints"); /* as early versions have it */
    size_t count = json_array_size(numbers);
    if (!count) /* trackers leave a gap for someone who has gone */
        return true;
    const struct layout *layout = NULL;
    for (int i = 0; i < PC_COUNT(LAYOUTS); i++)
        layout = 3 * LAYOUTS[i].count == count ? &LAYOUTS[i] : layout;
    if (!layout)
        return pc_fail(err,
                       "a person has %zu numbers; wants x, y and a confidence for each of 17, "
                       "18, 25 or 26 keypoints",
                       count);
    for (size_t i = 0; i < count; i++)
        if (!json_is_number(json_array_get(numbers, i)) &&
            !json_is_null(json_array_get(numbers, i)))
            return pc_fail(err, "keypoint %zu of a person is not made of numbers", i / 3);

    struct pc_person person = {.camera = camera};
    struct pc_keypoint *joints = person.joints;
    for (int j = 0; j < LIMB_JOINTS; j++)
        joints[R_SHOULDER + j] = keypoint_at(numbers, layout->limbs[j]);
    joints[HEAD] = head_of(numbers, layout);
    joints[NECK] =
        between(between(joints[R_SHOULDER], joints[L_SHOULDER], 0.5F), joints[HEAD], NECK_RISE);
    float reach = 0;
    for (int j = 0; j < PC_PERSON_JOINTS; j++)
        if (joints[j].confidence > 0)
            reach = pc_maxf(reach, pc_maxf(fabsf(joints[j].pixel.x), fabsf(joints[j].pixel.y)));
    if (reach > 0) {
        PC_RESERVE(people->items, people->count + 1);
        people->items[people->count++] = person;
    }
    return reach == 0 || reach > 1 ||
           pc_fail(err, "the keypoints are scaled to within 1; wants pixels (--keypoint_scale 0)");
}

static bool read_file(const char *path, int camera, struct pc_people *people, struct pc_error *err)
{
    json_t *root = pc_read_tree(path, pc_parse_json, err);
    if (!root)
        return false;
    const json_t *entries = json_object_get(root, "people");
    if (!json_is_array(entries))
        pc_fail(err, "there is no list of \"people\" in it, as OpenPose writes");
    for (size_t i = 0; i < json_array_size(entries) && !pc_failed(err); i++)
        add_person(json_array_get(entries, i), camera, people, err);
    json_decref(root);
    pc_prefix_error(err, "%s", path);
    return !pc_failed(err);
}

bool pc_read_openpose(const char *folder, const struct pc_cameras *cameras, int frame,
                      struct pc_people *people, struct pc_error *err)
{
    int found = 0;
    for (int c = 0; c < cameras->count && !pc_failed(err); c++) {
        char *path = pc_openpose_path(folder, cameras->items[c].name, frame, err);
        found += path && read_file(path, c, people, err);
        free(path);
    }
    if (found < 2)
        pc_fail(err,
                "%s: it has files for %d of the cameras, and two are needed: as %s.json, or in "
                "%s/ or %s_json/",
                folder, found, cameras->items[0].name, cameras->items[0].name,
                cameras->items[0].name);
    return !pc_failed(err);
}
