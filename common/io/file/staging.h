/* Filling a folder so that a failure leaves nothing behind: everything is written into a hidden
 * folder inside it, and moved up at the end. */
#pragma once

#include "base/error.h"

struct pc_staging {
    const char *folder;
    const char *const *names; /* all that may be written there, up to a NULL */
    char *path;               /* where to write them */
    bool made_folder;
};

/* Fails if the folder has one of the names already. Finish it even on failure. */
bool pc_staging_open(struct pc_staging *staging, const char *folder, const char *const *names,
                     struct pc_error *err);

/* If err is clear, moves up what was written, in the order of the names; else removes it. */
bool pc_staging_finish(struct pc_staging *staging, struct pc_error *err);
