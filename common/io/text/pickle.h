/* A Python pickle of one dictionary of small NumPy arrays, in protocol 3, 4 or 5. It is read as
 * data: nothing that it names is imported or called, and any other kind of pickle is refused. */
#pragma once

#include "io/text/tree.h"

/* An object to json_decref, with each array's numbers row after row; or NULL, with a message that
 * names the file. Entries that are no arrays are left out. */
json_t *pc_read_pickle(const char *path, struct pc_error *err);
