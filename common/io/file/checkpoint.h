/* A checkpoint, which users know as a state file, is what a tracker carries from one chunk to the
 * next: a line "NAME VERSION FRAME BYTES [DIGEST]", then its arrays as they lie in memory. They
 * hold counts and indices that nothing else checks, so the digest guards them. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/* The arrays to save or load, which stay their owner's. Set the name and version; the rest starts
 * zeroed. */
struct pc_checkpoint {
    const char *name; /* such as "perfcap-pose" */
    int version;

    int count;
    int older_count; /* of the parts that an earlier release saved, or 0 if it saved all */
    struct pc_checkpoint_part {
        void *data;
        size_t size;
    } * parts;
};

#define PC_CHECKPOINT_ADD(checkpoint, array, count)                                                \
    pc_checkpoint_add(checkpoint, array, (size_t)(count) * sizeof *(array))

void pc_checkpoint_add(struct pc_checkpoint *checkpoint, void *data, size_t size);

/* The parts that are added from here on may be missing from a file, and then keep their values. */
void pc_checkpoint_extend(struct pc_checkpoint *checkpoint);
void pc_checkpoint_free(struct pc_checkpoint *checkpoint);

/* `frame` is the last one that was tracked. Loading fails unless the sizes are the same, and may
 * then have overwritten the arrays. */
bool pc_save_checkpoint(const char *path, const struct pc_checkpoint *checkpoint, int frame,
                        struct pc_error *err);
bool pc_load_checkpoint(const char *path, const struct pc_checkpoint *checkpoint, int *frame,
                        struct pc_error *err);
