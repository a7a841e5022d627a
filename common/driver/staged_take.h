/* The staged take, which is what the tools see: a folder of links to the take's parts, in which a
 * calibration that had to be converted or scaled, and offsets that had to be found, are files of
 * their own. So the take is never written to, make sees only plain names, and a tool needs only
 * --take. */
#pragma once

#include "base/warnings.h"
#include "driver/settings.h"
#include "io/file/folder.h"
#include "io/file/writer.h"

struct pc_staged_take {
    char *take; /* as the user named it */
    char *folder;
    char *calibration;                 /* where that came from; NULL while there is none */
    const char *format;                /* its format's name */
    struct pc_listing places, origins; /* as /video/left.mp4, and where the user has each */
    struct pc_listing provided; /* STAGE=PARTS, for each stage that has run to provide some */
    bool has_moving_cameras;    /* as far as is known */
    bool is_quiet;              /* the run has staged it before, and said then what it found */
    bool is_temporary;
    struct pc_warnings warnings, said; /* yet to be printed, and printed */
    struct pc_warnings *printed;       /* over all the times that the run stages it; or NULL */
};

/* Links the take's parts, and applies CALIBRATION and SCALE. A NULL folder asks for a temporary
 * one. The cameras are sought wherever they lie if the take has no calibration.txt, or with
 * `surveys`, which seeks a calibration too. Close it even on failure. */
bool pc_staged_take_open(struct pc_staged_take *staged, const char *take, const char *folder,
                         const struct pc_settings *settings, bool surveys, struct pc_error *err);

/* Both of these replace a part: by a link to `path`, or by a text file. */
bool pc_staged_take_link(struct pc_staged_take *staged, const char *name, const char *path,
                         struct pc_error *err);
struct pc_writer *pc_staged_take_replace(const struct pc_staged_take *staged, const char *name,
                                         struct pc_error *err);

/* Stages a stage's files, whose paths start from `out`, as those parts. A calibration without poses
 * becomes lenses.txt, and offsets without rows provide nothing. */
bool pc_staged_take_provide(struct pc_staged_take *staged, const char *stage,
                            const struct pc_listing *parts, const char *out,
                            const struct pc_listing *files, struct pc_error *err);

/* Whether any stage has provided that part. */
bool pc_staged_take_was_given(const struct pc_staged_take *staged, const char *part);

/* Wants a calibration by now. Applies REPAIRS, and numbers any meshes from 0. */
bool pc_staged_take_complete(struct pc_staged_take *staged, const struct pc_settings *settings,
                             struct pc_error *err);

/* Applies SYNC, for a command that runs no stage. */
bool pc_staged_take_sync(struct pc_staged_take *staged, const struct pc_settings *settings,
                         struct pc_error *err);

/* `*rest` is what follows the staged folder in a text. Gives the user's path for as much of it as
 * that takes, and moves `*rest` past that. */
const char *pc_staged_take_origin(const struct pc_staged_take *staged, const char **rest);

/* A text with all those paths replaced. The caller frees it. */
char *pc_staged_take_rename(const struct pc_staged_take *staged, const char *text);

/* Prints the warnings so far, unless there is a failure. In both, the take gets its own name back.
 */
void pc_staged_take_report(struct pc_staged_take *staged, struct pc_error *err);
void pc_staged_take_close(struct pc_staged_take *staged);
