/* Where two sheets of a mesh have passed through each other, and which way parts them. It needs no
 * earlier frame: a reference shape of the mesh says which side of each the other belongs on. */
#pragma once

#include "deform/separation.h"
#include "math/csr.h"
#include "mesh/intersections.h"

/* How a shape comes from its reference. A step displaces it a little. Only a rough one, in which
 * each vertex has its own move, can make triangles cross that are close along the surface. */
enum pc_deformation { PC_POSED_TEMPLATE, PC_SMOOTH_STEP, PC_ROUGH_STEP };

struct pc_contacts {
    struct pc_csr corners;
    struct pc_intersections intersections; /* their normals are of the mesh as it was last given */

    const struct pc_mesh *reference;
    float size;
    bool is_step;

    /* For each vertex: it is near one of a template's own intersections; it is too deep to free. */
    bool *is_exempt, *is_sunk;
    bool *is_visited;
    struct pc_contact_visit {
        int vertex, triangle; /* of the other sheet, near it */
    } * queue;
};

void pc_contacts_init(struct pc_contacts *contacts, const struct pc_mesh *mesh,
                      enum pc_deformation kind);
void pc_contacts_free(struct pc_contacts *contacts);

/* The reference must stay unchanged while it is used. `size` is the root of its area. */
void pc_contacts_set_reference(struct pc_contacts *contacts, const struct pc_mesh *reference,
                               float size);

/* Adds the separations that would part the sheets. `has_moved` is NULL for a new shape; after that
 * it marks the vertices that have moved since, and only intersections at those are seen. */
void pc_find_contacts(struct pc_contacts *contacts, const struct pc_mesh *mesh,
                      const bool *has_moved, struct pc_separations *separations);
