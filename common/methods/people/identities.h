/* From tracks to actors. A person who leaves and returns has several tracks, which are joined by
 * their limb lengths and colours (re-identification). The actors are those who are seen best and
 * longest. */
#pragma once

#include "methods/people/tracks.h"

enum { PC_DESCRIBED_PARTS = 6 };

/* What is known of one track, or of several that have been joined. */
struct pc_identity {
    int first_frame, last_frame;
    pc_vec3 first_place, last_place;
    float seconds;    /* for which two cameras or more confirmed it */
    float prominence; /* the sum over time and cameras of its share of the picture's height */
    float size_sum;   /* over those seconds */
    struct pc_part_description {
        pc_vec3 colour;
        float colour_weight, length, length_weight; /* sums */
    } parts[PC_DESCRIBED_PARTS];

    int joined_to; /* the first track of the same person, which may be this one */
    int actor;     /* -1 if none */
};

/* For each track's id. Starts zeroed; free `items`. */
struct pc_identities {
    int count;
    struct pc_identity *items;
};

/* Adds a frame, after pc_update_tracks. */
void pc_describe_tracks(struct pc_identities *identities, const struct pc_person_tracks *tracks,
                        const struct pc_frame *frame, const struct pc_keypoints *views);

/* Sets `joined_to`, and gives each person's first track the sums of them all. */
void pc_join_tracks(struct pc_identities *identities, float frame_interval);

/* Numbers the `wanted` most prominent people, or for 0 all who are not passers-by, in the order of
 * their coming. Returns their number. *left_out counts the others who stayed a while. */
int pc_choose_main_people(struct pc_identities *identities, int wanted, int *left_out);

/* Makes a person's tracks those of an actor. */
void pc_set_actor(struct pc_identities *identities, int id, int actor);
