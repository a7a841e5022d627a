/* Landmarks: vertices of a template, and where clicks in the pictures say that they belong. */
#pragma once

#include "io/camera/clicks.h"
#include "math/similarity.h"
#include "render/scan_view.h"

/* Starts zeroed. */
struct pc_pins {
    int count, *vertices;
    pc_vec3 *places;
};

/* `vertices` has each click's. One that is clicked in a single picture is put on the scan there. */
bool pc_place_pins(struct pc_pins *pins, const struct pc_clicks *clicks, const int *vertices,
                   const struct pc_scan_view *scan, struct pc_error *err);
void pc_pins_free(struct pc_pins *pins);

/* What turns, scales and shifts the mesh onto its pins. Fails if that leaves them far apart. */
bool pc_fit_pins(const struct pc_pins *pins, const struct pc_mesh *mesh,
                 struct pc_similarity *motion, struct pc_error *err);
