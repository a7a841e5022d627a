/* A contact sheet: what the take says of the subject, over each camera's first picture. */
#pragma once

#include "apps/check/take_summary.h"

/* Draws the template, coarse mesh or scan, else the hull, else the joints, else the point that the
 * cameras look at. Gives which of those it was, or NULL on failure. */
const char *pc_draw_contact_sheet(const struct pc_take_summary *summary, const char *path,
                                  struct pc_error *err);
