/* Where large temporary files go. */
#pragma once

#include <stdlib.h>

static inline const char *pc_temporary_folder(void)
{
    const char *chosen = getenv("TMPDIR");
    return chosen && *chosen ? chosen : "/var/tmp";
}
