/* Virtual markers for biomechanics. Each exporter reads opened postures to their end. */
#pragma once

#include "base/warnings.h"
#include "io/skeleton/marker_file.h"
#include "methods/angles/postures.h"

/* The markers of the first `actor_count` actors. With several, a label starts with the actor's. */
bool pc_export_markers(struct pc_postures *postures, int actor_count,
                       const struct pc_marker_format *format, const char *path,
                       struct pc_warnings *warnings, struct pc_error *err);

/* One actor's markers while standing in the anatomical position at the origin, as a TRC of 1 s. */
bool pc_export_static_trial(const struct pc_anatomy *anatomy, const char *path,
                            struct pc_error *err);

/* The first actor's markers, and all that OpenSim needs to scale a model and fit it to them. */
bool pc_export_opensim(struct pc_postures *postures, const char *folder,
                       struct pc_warnings *warnings, struct pc_error *err);
