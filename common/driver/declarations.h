/* Settings against their declarations in the makefiles: see pipelines/lib/settings.mk. For a
 * setting that is a tool's option, the tool is asked for its type, range and help. */
#pragma once

#include "driver/description.h"
#include "driver/settings.h"

/* Checks each value, and puts it in one spelling, so that 0.010 is no change from 0.01. Afterwards
 * every value is a plain word, but for those that only perfcap reads. */
bool pc_check_settings(struct pc_settings *settings, const struct pc_description *declared,
                       struct pc_error *err);

bool pc_print_settings(const struct pc_description *declared, bool as_markdown,
                       struct pc_error *err);
