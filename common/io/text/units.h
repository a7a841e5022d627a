/* The units that a table's heading or title may name. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum pc_quantity {
    PC_NO_QUANTITY,
    PC_QUANTITY_LENGTH,
    PC_QUANTITY_ANGLE,
    PC_QUANTITY_PLACE,
    PC_QUANTITY_TIME
};

struct pc_unit {
    const char *name, *spellings;
    enum pc_quantity quantity; /* a place is one in a picture */
    double factor;             /* to perfcap's own unit; 0 where no factor will do */
};

/* Metres, radians, pixels or frames. */
const char *pc_own_unit_name(enum pc_quantity quantity);

/* The unit that is the whole of a text but for marks and "in", as " (mm)" or "_in_ms"; or NULL. */
const struct pc_unit *pc_parse_unit(const char *text);

/* The next unit among the words from `*text` on, or NULL. Where it `needs_mark`, only one that
 * follows a bracket, an underscore, "in" or "unit" counts. */
const struct pc_unit *pc_next_unit(const char **text, bool needs_mark);

/* In any case, and also as a plural. */
bool pc_has_word(const char *text, const char *word);
