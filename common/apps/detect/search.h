/* Looking for people whom no track follows yet. The detector gets the places where the pictures
 * change and, less often, whole pictures and tiles of them, for those who keep still. Someone who
 * is found in one camera is then sought in others, where a person of that apparent size would be.
 * If that fails, the next try waits twice as long. */
#pragma once

#include "apps/detect/changes.h"
#include "apps/detect/queries.h"

enum { PC_MOST_CANDIDATES = 32 };

/* Plain data, fit for a checkpoint. Starts zeroed. */
struct pc_search {
    int tile_turn, change_turn;
    float tile_credit, change_credit, debt; /* in calls; the debt is of all but tiles */
    int candidate_count;
    struct pc_candidate { /* someone whom one camera has shown */
        int camera;
        struct pc_crop crop;
        float age;         /* seconds since then */
        float wait, pause; /* seconds until the next try, and after it */
    } candidates[PC_MOST_CANDIDATES];
};

/* Adds the regions of the next `count` tiles. */
void pc_scan_tiles(struct pc_search *search, struct pc_queries *queries,
                   const struct pc_frame *frame, int count);

/* Clears the debt, and lets every candidate be tried at once. */
void pc_reset_search_budget(struct pc_search *search);

/* Adds this frame's regions, at up to `rate` calls a second. `changes` is for each view. */
void pc_scan(struct pc_search *search, struct pc_changes *changes, struct pc_queries *queries,
             const struct pc_frame *frame, float rate);

/* Each of these runs queries of people, and is false if there were none. The first looks at the
 * strangers whom the regions from query `first` on have found. The second seeks in other cameras
 * the one whom query `stranger` has found. */
bool pc_examine_regions(struct pc_search *search, struct pc_queries *queries, int first,
                        const struct pc_frame *frame);
bool pc_seek_elsewhere(struct pc_search *search, struct pc_queries *queries, int stranger,
                       const struct pc_frame *frame);
