#include "camera/keypoints.h"

#include <stdio.h>

#include "base/memory.h"

struct pc_keypoint_names *pc_keypoint_names_new(void)
{
    static const char *const paired[] = {"eye",   "ear",   "shoulder", "elbow", "wrist",
                                         "index", "pinky", "hip",      "knee",  "ankle",
                                         "heel",  "toe",   "small_toe"};
    struct pc_keypoint_names *names = PC_NEW(struct pc_keypoint_names, 1);
    pc_landmark_number(names, "nose");
    for (int i = 0; i < 2 * PC_COUNT(paired); i++) {
        char name[PC_NAME_SIZE];
        snprintf(name, sizeof name, "%s_%s", i % 2 ? "r" : "l", paired[i / 2]);
        pc_landmark_number(names, name);
    }
    return names;
}

static int number_of(char (*list)[PC_NAME_SIZE], int *count, int most, const char *name)
{
    for (int i = 0; i < *count; i++)
        if (strcmp(list[i], name) == 0)
            return i;
    if (*count == most)
        return -1;
    snprintf(list[*count], PC_NAME_SIZE, "%s", name);
    return (*count)++;
}

static bool is_left_of(const char *left, const char *right)
{
    static const char *const prefixes[][2] = {{"l_", "r_"}, {"left", "right"}};
    for (int i = 0; i < PC_COUNT(prefixes); i++) {
        size_t l = strlen(prefixes[i][0]), r = strlen(prefixes[i][1]);
        if (!strncmp(left, prefixes[i][0], l) && !strncmp(right, prefixes[i][1], r) &&
            !strcmp(left + l, right + r))
            return true;
    }
    return false;
}

int pc_landmark_number(struct pc_keypoint_names *names, const char *name)
{
    int known = names->landmark_count;
    int number = number_of(names->landmarks, &names->landmark_count, PC_MAX_LANDMARKS, name);
    if (number != known)
        return number;
    names->mirrors[number] = number;
    for (int other = 0; other < known; other++)
        if (is_left_of(names->landmarks[other], name) ||
            is_left_of(name, names->landmarks[other])) {
            names->mirrors[number] = other;
            names->mirrors[other] = number;
        }
    return number;
}

int pc_person_number(struct pc_keypoint_names *names, const char *name)
{
    return number_of(names->people, &names->person_count, PC_MAX_PEOPLE, name);
}

struct pc_keypoint pc_reported_keypoint(double x, double y, double score)
{
    const double least_score = 0.1;
    if (!(score >= least_score && fabs(x) <= PC_FARTHEST_PIXEL && fabs(y) <= PC_FARTHEST_PIXEL) ||
        (x == 0 && y == 0))
        return (struct pc_keypoint){0};
    return (struct pc_keypoint){.pixel = {(float)x, (float)y}, .confidence = (float)fmin(score, 1)};
}

struct pc_detection *pc_add_detection(struct pc_keypoints *keypoints, int person)
{
    struct pc_detection *detection =
        &PC_RESERVE(keypoints->items, keypoints->count + 1)[keypoints->count];
    keypoints->count++;
    *detection = (struct pc_detection){.person = person};
    return detection;
}

const struct pc_detection *pc_find_detection(const struct pc_keypoints *keypoints, int person)
{
    for (int i = 0; keypoints && i < keypoints->count; i++)
        if (keypoints->items[i].person == person)
            return &keypoints->items[i];
    return NULL;
}
