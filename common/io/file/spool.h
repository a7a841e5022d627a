/* A stack on disk, for going backwards through what can only be read forwards. It lies in $TMPDIR,
 * or else /var/tmp, and has no name, so nothing is left of it after a kill. */
#pragma once

#include <sys/types.h>

#include "image/image.h"
#include "mesh/mesh.h"

/* Starts zeroed. */
struct pc_spool {
    bool is_open;
    int descriptor;
    off_t size;
};

bool pc_spool_push(struct pc_spool *spool, const void *bytes, size_t size, struct pc_error *err);
bool pc_spool_push_mesh(struct pc_spool *spool, const struct pc_mesh *mesh, struct pc_error *err);
bool pc_spool_push_views(struct pc_spool *spool, const struct pc_image_set *views,
                         struct pc_error *err);

/* Each pops what the matching function pushed last. False if the spool is empty, or on error. */
bool pc_spool_pop(struct pc_spool *spool, void *bytes, size_t size, struct pc_error *err);
bool pc_spool_pop_mesh(struct pc_spool *spool, struct pc_mesh *mesh, struct pc_error *err);
bool pc_spool_pop_views(struct pc_spool *spool, struct pc_image_set *views, struct pc_error *err);

/* Copies bytes from a place counted from the bottom, and leaves them there. */
bool pc_spool_read(const struct pc_spool *spool, off_t place, void *bytes, size_t size,
                   struct pc_error *err);

void pc_spool_free(struct pc_spool *spool);
