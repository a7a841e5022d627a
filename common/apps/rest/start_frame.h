/* The frame that a first pass starts from: the one whose hull has the subject's parts most apart.
 */
#pragma once

#include "base/error.h"
#include "base/text.h"

/* Reads all the hulls once, and closes the span if it is open. Gives `origin` unless another frame
 * is clearly better. */
int pc_choose_start_frame(const char *hulls, struct pc_span *frames, int origin,
                          struct pc_error *err);
