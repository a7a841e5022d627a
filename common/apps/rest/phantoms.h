/* A shadow in the masks can give the origin's hull a piece of its own. Carving spares it,
 * since those masks need it; and once the shadow has gone, tracking sinks it into the subject. */
#pragma once

#include "methods/carve/carve.h"

/* Drops the small pieces of the carved surface that the key frames have mostly outside their masks,
 * or inside a large piece. Returns the largest one's share of the largest piece of all. */
float pc_drop_phantoms(const struct pc_carve_input *input, struct pc_mesh *surface);
