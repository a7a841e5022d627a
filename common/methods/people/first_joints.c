#include "methods/people/first_joints.h"

#include <stdio.h>

#include "base/memory.h"
#include "methods/people/sides.h"
#include "skeleton/joint_names.h"

static const char *const HUMAN_JOINTS[] = {
    "head",    "neck",  "r_shoulder", "r_elbow", "r_wrist", "l_shoulder", "l_elbow",
    "l_wrist", "r_hip", "r_knee",     "r_ankle", "l_hip",   "l_knee",     "l_ankle"};

/* Of a person's size: how far apart rays may pass. It is wider than for a track, which can wait for
 * a better frame. */
static const float REACH = 0.05F;

/* Someone less prominent than this share of the first is a bystander. */
static const float LEAST_PROMINENCE = 0.6F;

/* The share of its confidence that a keypoint keeps when it stands for the middle of the head. */
static const float HEAD_SUBSTITUTE_CONFIDENCE = 0.3F;

/* A detector's neck is between the shoulders. The human's is this share of the way to the head. */
static const float NECK_RISE = 0.3F;

struct person {
    const struct pc_person_track *track;
    float prominence;
};

static struct pc_keypoint between(struct pc_keypoint a, struct pc_keypoint b, float weight_of_b)
{
    return (struct pc_keypoint){.pixel = {a.pixel.x + weight_of_b * (b.pixel.x - a.pixel.x),
                                          a.pixel.y + weight_of_b * (b.pixel.y - a.pixel.y)},
                                .confidence = pc_minf(a.confidence, b.confidence)};
}

/* Between the ears. In profile one ear hides the other, and so marks the place itself. */
static struct pc_keypoint head_of(const struct pc_keypoint *points)
{
    struct pc_keypoint left = points[PC_L_EAR], right = points[PC_L_EAR + 1];
    if (right.confidence > 0 && left.confidence > 0)
        return between(right, left, 0.5F);
    struct pc_keypoint head = right.confidence > 0  ? right
                              : left.confidence > 0 ? left
                                                    : points[PC_NOSE];
    head.confidence *= HEAD_SUBSTITUTE_CONFIDENCE;
    return head;
}

static struct pc_keypoint joint_of(const struct pc_keypoint_names *names,
                                   const struct pc_keypoint *points, const char *joint)
{
    for (int i = 0; i < names->landmark_count; i++)
        if (strcmp(names->landmarks[i], joint) == 0)
            return points[i];
    if (strcmp(joint, "neck") == 0)
        return between(between(points[PC_L_SHOULDER + 1], points[PC_L_SHOULDER], 0.5F),
                       joint_of(names, points, "head"), NECK_RISE);
    return strcmp(joint, "head") == 0 ? head_of(points) : (struct pc_keypoint){0};
}

/* A skeleton of several actors gives its first one's. */
static const char *wanted_joint(const struct pc_skeleton *skeleton, int j)
{
    if (!skeleton)
        return j < PC_COUNT(HUMAN_JOINTS) ? HUMAN_JOINTS[j] : NULL;
    return j < skeleton->joint_count && skeleton->joints[j].root == 0
               ? pc_own_name(skeleton->joints[j].name)
               : NULL;
}

/* How large and how surely someone appears, summed over the cameras. */
static float prominence_of(const struct pc_first_frame *first, int id)
{
    float prominence = 0;
    for (int c = 0; c < first->cameras->count; c++) {
        const struct pc_detection *detection = pc_find_detection(&first->views[c], id);
        pc_box box = PC_EMPTY_BOX;
        float confidence = 0;
        const char *joint;
        for (int j = 0; detection && (joint = wanted_joint(first->skeleton, j)); j++) {
            struct pc_keypoint point = joint_of(first->names, detection->points, joint);
            if (point.confidence > 0)
                box = pc_box_with(box, (pc_vec3){point.pixel.x, point.pixel.y, 0});
            confidence += point.confidence;
        }
        if (confidence > 0)
            prominence += confidence * pc_distance(box.low, box.high) /
                          (float)first->cameras->items[c].height;
    }
    return prominence;
}

static int by_prominence(const void *first, const void *second)
{
    const struct person *a = first, *b = second;
    return a->prominence > b->prominence   ? -1
           : a->prominence < b->prominence ? 1
                                           : a->track->id - b->track->id;
}

/* Returns how many people two cameras agree on. The most prominent comes first. */
static int match_people(const struct pc_first_frame *first, struct pc_person_tracks *tracks,
                        struct person *people)
{
    struct pc_frame frame = {.interval = 1,
                             .view_count = first->cameras->count,
                             .views = PC_NEW(struct pc_view, first->cameras->count)};
    for (int c = 0; c < frame.view_count; c++)
        frame.views[c].camera = first->cameras->items[c];
    tracks->is_any_size = true;
    tracks->birth_reach = REACH;
    pc_update_tracks(tracks, first->names, &frame, first->views);
    int count = tracks->count;
    for (int t = 0; t < count; t++)
        people[t] = (struct person){&tracks->items[t], prominence_of(first, tracks->items[t].id)};
    qsort(people, (size_t)count, sizeof *people, by_prominence);
    free(frame.views);
    return count;
}

/* From one pair of landmarks to another, summed over the sides that have both. */
static pc_vec3 way_between(const struct pc_track_point *points, int from, int to)
{
    pc_vec3 sum = {0};
    for (int side = 0; side < 2; side++) {
        const struct pc_track_point *a = &points[from + side],
                                    *b = &points[to + side * (to != PC_NOSE)];
        if (a->is_known && b->is_known)
            sum = pc_add(sum, pc_sub(b->position, a->position));
    }
    return sum;
}

/* True if, by the sides of this pair, the nose, the toes and the bent knees point backwards. */
static bool faces_backwards(const struct pc_track_point *points, int pair)
{
    pc_vec3 up = way_between(points, PC_L_HIP, PC_L_SHOULDER);
    pc_vec3 knees = pc_add(way_between(points, PC_L_HIP, PC_L_KNEE),
                           way_between(points, PC_L_ANKLE, PC_L_KNEE));
    pc_vec3 ahead = pc_add_scaled(
        pc_add(way_between(points, PC_L_EAR, PC_NOSE), way_between(points, PC_L_ANKLE, PC_L_TOE)),
        knees, 0.5F);
    pc_vec3 left = pc_sub(points[pair].position, points[pair + 1].position);
    return points[pair].is_known && points[pair + 1].is_known &&
           pc_dot(pc_cross(left, up), ahead) < 0;
}

static void swap_part(const struct pc_keypoint_names *names, int part, struct pc_keypoint *points)
{
    for (int i = 0; i < names->landmark_count; i++)
        if (pc_sided_part(i) == part && names->mirrors[i] > i) {
            struct pc_keypoint held = points[i];
            points[i] = points[names->mirrors[i]];
            points[names->mirrors[i]] = held;
        }
}

/* The place of someone's detection in a camera, or -1. */
static int place_of(const struct pc_keypoints *view, int id)
{
    const struct pc_detection *detection = pc_find_detection(view, id);
    return detection ? (int)(detection - view->items) : -1;
}

/* 1 if matching has swapped a part's sides in a camera, -1 if it has not, 0 if it is not seen. */
static int vote_of(const struct pc_first_frame *first, const struct pc_keypoints *given, int camera,
                   int id, int part)
{
    int d = place_of(&first->views[camera], id), vote = 0;
    for (int i = 0; d >= 0 && vote <= 0 && i < first->names->landmark_count; i++) {
        struct pc_keypoint a = first->views[camera].items[d].points[i],
                           b = given[camera].items[d].points[i];
        if (pc_sided_part(i) == part && a.confidence > 0)
            vote = a.pixel.x != b.pixel.x || a.pixel.y != b.pixel.y ? 1 : -1;
    }
    return vote;
}

/* `given` has the views as they were before matching. Where the cameras are evenly divided, the
 * body's own handedness decides. */
static void settle_sides(const struct pc_first_frame *first, const struct pc_keypoints *given,
                         const struct pc_person_track *track, const char *actor,
                         struct pc_warnings *warnings)
{
    int count = first->cameras->count;
    bool is_swapped[PC_MAX_CAMERAS] = {false}, is_tied = false;
    for (int part = 0; part < PC_SIDED_PARTS; part++) {
        int balance = 0, voters = 0;
        for (int c = 0; c < count; c++) {
            int vote = vote_of(first, given, c, track->id, part);
            balance += vote;
            voters += vote != 0;
        }
        is_tied |= voters && !balance;
        bool overturns =
            voters && !balance &&
            faces_backwards(track->points,
                            part == pc_sided_part(PC_L_HIP) ? PC_L_HIP : PC_L_SHOULDER);
        for (int c = 0; c < count; c++) {
            int d = place_of(&first->views[c], track->id);
            if (overturns && d >= 0)
                swap_part(first->names, part, first->views[c].items[d].points);
            is_swapped[c] |= vote_of(first, given, c, track->id, part) > 0;
        }
    }
    char list[256] = "";
    for (int c = 0; c < count; c++)
        if (is_swapped[c])
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", *list ? ", " : "",
                     first->cameras->items[c].name);
    if (*list)
        pc_warnings_add(warnings, "%s%sleft and right are swapped in %s, and are put right%s",
                        actor, *actor ? " " : "", list,
                        is_tied ? "; as many cameras say either, so check the result" : "");
}

static void add_clicks(const struct pc_first_frame *first, int id, const char *actor,
                       struct pc_clicks *clicks)
{
    const char *joint;
    for (int j = 0; (joint = wanted_joint(first->skeleton, j)); j++) {
        char *name = pc_format("%s%s", actor, joint);
        for (int c = 0; c < first->cameras->count; c++) {
            const struct pc_detection *own = pc_find_detection(&first->views[c], id);
            struct pc_keypoint point =
                own ? joint_of(first->names, own->points, joint) : (struct pc_keypoint){0};
            if (point.confidence > 0)
                pc_add_click(clicks, name, c, point.pixel, point.confidence);
        }
        free(name);
    }
}

bool pc_choose_actors(const struct pc_first_frame *first, int wanted, struct pc_warnings *warnings,
                      struct pc_clicks *clicks, struct pc_error *err)
{
    int camera_count = first->cameras->count, seeing = 0, kept = 0;
    struct pc_keypoints *given = PC_NEW(struct pc_keypoints, camera_count);
    for (int c = 0; c < camera_count; c++) {
        int count = first->views[c].count;
        PC_COPY(PC_RESERVE(given[c].items, count), first->views[c].items, count);
        seeing += count > 0;
    }
    struct person people[PC_MAX_TRACKS];
    struct pc_person_tracks *tracks = PC_NEW(struct pc_person_tracks, 1);
    int found = match_people(first, tracks, people);
    while (kept < found &&
           (wanted ? kept < wanted
                   : people[kept].prominence >= LEAST_PROMINENCE * people[0].prominence))
        kept++;

    if (seeing < 2)
        pc_fail(err, "nobody was found in %s; start at another frame, with FRAMES= or REFERENCE=",
                seeing ? "more than one camera" : "any camera");
    else if (!found)
        pc_fail(err, "no two cameras agree on a person; are the files those of these cameras?");
    else if (kept < wanted)
        pc_fail(err, "%d actors are wanted, but the cameras agree on only %d", wanted, found);
    else if (kept < found && !wanted)
        pc_warnings_add(warnings,
                        "%d of %d people left out as bystanders; to keep them, give the number "
                        "of actors",
                        found - kept, found);
    for (int a = 0; a < kept && !pc_failed(err); a++) {
        char *actor = kept > 1 ? pc_format("actor%d:", a + 1) : pc_format("%s", "");
        settle_sides(first, given, people[a].track, actor, warnings);
        add_clicks(first, people[a].track->id, actor, clicks);
        free(actor);
    }
    for (int c = 0; c < camera_count; c++)
        free(given[c].items);
    PC_FREE(given, tracks);
    return !pc_failed(err);
}
