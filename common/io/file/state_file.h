/* What a tracker carries from one chunk to the next: a line "NAME VERSION FRAME BYTES [DIGEST]",
 * then its arrays as they lie in memory. They hold counts and indices that nothing else checks, so
 * the digest guards them. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/* The arrays of a state, which stay their owner's. Starts zeroed, but for the first group. */
struct pc_state {
    const char *name; /* such as "perfcap-pose" */
    int version;

    int count;
    struct pc_state_part {
        void *data;
        size_t size;
    } * parts;
};

#define PC_STATE_ADD(state, array, count)                                                          \
    pc_state_add(state, array, (size_t)(count) * sizeof *(array))

void pc_state_add(struct pc_state *state, void *data, size_t size);
void pc_state_free(struct pc_state *state);

/* Fails unless `frame` is `step` on from the last one tracked, if there is one. */
bool pc_check_next_frame(int last, int step, int frame, struct pc_error *err);

/* `frame` is the last one that was tracked. Loading fails unless the sizes are the same, and may
 * then have overwritten the arrays. */
bool pc_save_state(const char *path, const struct pc_state *state, int frame, struct pc_error *err);
bool pc_load_state(const char *path, const struct pc_state *state, int *frame,
                   struct pc_error *err);
