/* A few cameras with small pictures, which stand in for a rig of any size in a first pass. */
#pragma once

#include "camera/cameras.h"

/* Up to `most` cameras that see a subject from well apart, in their own order. Each is shrunk by a
 * whole factor, to leave at least `across` pixels on the subject's `size`. Free the proxy. */
void pc_proxy_cameras(const struct pc_cameras *cameras, pc_vec3 middle, float size, float across,
                      int most, struct pc_cameras *proxy);
