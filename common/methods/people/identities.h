/* From tracks to actors. A person who leaves and returns has several tracks, which are joined by
 * their limb lengths and colours (re-identification). The actors are those who are seen best and
 * longest. */
#pragma once

#include "methods/people/tracks.h"

enum { PC_DESCRIBED_PARTS = 6 };

/* Sums over the time for which two cameras or more confirmed someone. */
struct pc_person_description {
    float seconds, size, prominence; /* see pc_track_prominence */
    float peak;                      /* the most prominence at one time */
    struct pc_part_description {
        pc_vec3 colour;
        float colour_weight, length, length_weight;
    } parts[PC_DESCRIBED_PARTS];
};

/* What is known of one track. */
struct pc_identity {
    int first_frame, last_frame;
    pc_vec3 first_place, last_place;
    float recent_prominence;
    struct pc_person_description appearance;

    int person; /* that person's main track, which may be this one; -1 if it was never confirmed */
    int next;   /* in the list of the person's tracks, which starts at the main one; or -1 */
    int actor;  /* -1 if none */
};

/* For each track's id. Starts zeroed; free `items`. */
struct pc_identities {
    int count;
    struct pc_identity *items;
};

/* Adds a frame, after pc_update_tracks. */
void pc_describe_tracks(struct pc_identities *identities, const struct pc_person_tracks *tracks,
                        const struct pc_frame *frame, const struct pc_keypoints *views);

/* Sets `person`, and gives each person's main track the sums of them all. */
void pc_join_tracks(struct pc_identities *identities, float frame_interval);

/* Numbers the `wanted` most prominent people, or for 0 all who are not passers-by, in the order of
 * their coming. A mere glimpse never counts: it may be a second track of an actor. Returns their
 * number. *left_out counts the others who stayed a while. */
enum { PC_EVERYBODY = -1 }; /* for `wanted`: passers-by too */
int pc_choose_main_people(struct pc_identities *identities, int wanted, int *left_out);

/* Makes a person's tracks those of an actor. */
void pc_set_actor(struct pc_identities *identities, int id, int actor);
