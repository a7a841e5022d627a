/* The take as the tools are to see it: a folder of links to its parts, in which a calibration that
 * had to be converted or scaled, and offsets that had to be found, are files of their own. So the
 * take is never written to, make sees only plain names, and a tool needs nothing but --take. */
#pragma once

#include "base/warnings.h"
#include "driver/settings.h"

struct pc_stand_in {
    char *take; /* as the user named it */
    char *folder;
    char *calibration; /* where that came from */
    bool is_temporary;
    struct pc_warnings warnings;
};

/* A NULL folder asks for a temporary one. Close it even on failure. */
bool pc_stand_in_open(struct pc_stand_in *stand_in, const char *take, const char *folder,
                      const struct pc_settings *settings, struct pc_error *err);

/* Prints the remarks so far, unless there is a failure. In both, the take gets its own name back.
 */
void pc_stand_in_speak(struct pc_stand_in *stand_in, struct pc_error *err);
void pc_stand_in_close(struct pc_stand_in *stand_in);
