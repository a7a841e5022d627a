#include "apps/people/given.h"

#include <stdio.h>

#include "base/memory.h"
#include "skeleton/joint_names.h"

/* Joints are a track's if they are within this share of its size, on average, at about their
 * frame. Someone who is found up to LATEST seconds after that may have walked on, at this many
 * sizes a second. */
static const float FARTHEST = 0.15F, LATEST = 1.5F, WALKING = 0.5F;

static bool is_actors_first(const struct pc_landmarks *joints, int joint)
{
    for (int i = 0; i < joint; i++)
        if (pc_is_same_actor(joints->items[i].name, joints->items[joint].name))
            return false;
    return true;
}

/* The mean distance of an actor's joints from a track's landmarks, whichever their side. */
static float distance_from(const struct pc_landmarks *joints, int first,
                           const struct pc_person_track *track,
                           const struct pc_keypoint_names *names)
{
    const char *actor = joints->items[first].name;
    float sum = 0, count = 0;
    for (const struct pc_landmark *joint = joints->items + first;
         joint < joints->items + joints->count; joint++)
        for (int i = 0; pc_is_same_actor(actor, joint->name) && i < names->landmark_count; i++) {
            const struct pc_track_point *own = &track->points[i],
                                        *mirror = &track->points[names->mirrors[i]];
            if (!own->is_known || strcmp(names->landmarks[i], pc_own_name(joint->name)) != 0)
                continue;
            sum +=
                pc_minf(pc_distance(own->position, joint->place),
                        mirror->is_known ? pc_distance(mirror->position, joint->place) : INFINITY);
            count++;
        }
    return count > 0 ? sum / count / track->size : INFINITY;
}

void pc_compare_with_given(struct pc_given_actors *given, const struct pc_person_tracks *tracks,
                           const struct pc_keypoint_names *names, const struct pc_frame *frame)
{
    float after = (float)(frame->number - given->frame) * frame->interval;
    bool is_then = fabsf(after) <= PC_TRACK_FRESH;
    for (const struct pc_person_track *track = tracks->items; track < tracks->items + tracks->count;
         track++) {
        bool is_late = track->is_new && after > 0 && after < LATEST;
        if (!is_then && !is_late)
            continue;
        given->has_seen_anybody |= is_then;
        for (int joint = 0; joint < given->joints.count; joint++) {
            float distance = is_actors_first(&given->joints, joint)
                                 ? distance_from(&given->joints, joint, track, names)
                                 : INFINITY;
            if (!(distance < FARTHEST + (is_then ? 0 : WALKING * after)))
                continue;
            PC_RESERVE(given->matches, given->match_count + 1);
            given->matches[given->match_count++] =
                (struct pc_given_match){joint, track->id, distance};
        }
    }
}

/* -1 if there is no room for the name. */
static int number_of_actor(const char *joint, struct pc_keypoint_names *names)
{
    char name[PC_NAME_SIZE] = PC_ONLY_ACTOR;
    if (pc_actor_prefix_length(joint))
        snprintf(name, sizeof name, "%.*s", pc_actor_name_length(joint), joint);
    return pc_person_number(names, name);
}

static void warn_of_missing(const struct pc_given_actors *given,
                            const struct pc_keypoint_names *names, const bool *is_found,
                            struct pc_warnings *warnings)
{
    char *whose = NULL;
    for (int actor = 0; actor < names->person_count; actor++)
        if (!is_found[actor]) {
            char *longer = pc_format("%s%s%s", whose ? whose : "", whose ? ", " : " of ",
                                     names->people[actor]);
            free(whose);
            whose = longer;
        }
    const char *of = names->person_count > 1 ? whose : "";
    if (whose && given->has_seen_anybody)
        pc_warnings_add(
            warnings,
            "%s: the joints%s miss the people whom the cameras show in frame %d; are they "
            "of another frame (see REFERENCE), or in other axes?",
            given->path, of, given->frame);
    else if (whose)
        pc_warnings_add(warnings,
                        "%s: the joints%s miss: no two cameras show anybody in frame %d, so no "
                        "keypoints are used",
                        given->path, of, given->frame);
    free(whose);
}

/* Greedily, the nearest first. */
void pc_name_given_actors(struct pc_given_actors *given, struct pc_identities *identities,
                          struct pc_keypoint_names *names, struct pc_warnings *warnings)
{
    bool is_found[PC_MAX_PEOPLE] = {false};
    for (int joint = 0; joint < given->joints.count; joint++)
        number_of_actor(given->joints.items[joint].name, names);
    for (;;) {
        const struct pc_given_match *best = NULL;
        int best_actor = -1;
        for (const struct pc_given_match *match = given->matches;
             match < given->matches + given->match_count; match++) {
            int actor = number_of_actor(given->joints.items[match->joint].name, names);
            if (actor >= 0 && !is_found[actor] && identities->items[match->id].person >= 0 &&
                identities->items[match->id].actor < 0 &&
                (!best || match->distance < best->distance)) {
                best = match;
                best_actor = actor;
            }
        }
        if (!best)
            break;
        pc_set_actor(identities, best->id, best_actor);
        is_found[best_actor] = true;
    }
    warn_of_missing(given, names, is_found, warnings);
}
