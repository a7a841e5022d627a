/* The staged take, which is what the tools see: a folder of links to the take's parts, in which a
 * calibration that had to be converted or scaled, and offsets that had to be found, are files of
 * their own. So the take is never written to, make sees only plain names, and a tool needs only
 * --take. */
#pragma once

#include "base/warnings.h"
#include "driver/settings.h"

struct pc_staged_take {
    char *take; /* as the user named it */
    char *folder;
    char *calibration; /* where that came from */
    bool is_temporary;
    struct pc_warnings warnings;
};

/* Links the take's parts. A NULL folder asks for a temporary one. Close it even on failure. */
bool pc_staged_take_open(struct pc_staged_take *staged, const char *take, const char *folder,
                         struct pc_error *err);

/* Makes `path` the part of that name. */
bool pc_staged_take_link(const struct pc_staged_take *staged, const char *name, const char *path,
                         struct pc_error *err);

/* Applies REPAIRS, CALIBRATION, SCALE and SYNC, and numbers any meshes from 0. */
bool pc_staged_take_complete(struct pc_staged_take *staged, const struct pc_settings *settings,
                             struct pc_error *err);

/* Prints the warnings so far, unless there is a failure. In both, the take gets its own name back.
 */
void pc_staged_take_report(struct pc_staged_take *staged, struct pc_error *err);
void pc_staged_take_close(struct pc_staged_take *staged);
