/* Takes the folds, self-intersections and pinches out of a deformed mesh by a small, local and
 * smooth displacement. untangle.c has the energy. A result depends on no other frame. */
#pragma once

#include "mesh/mesh.h"

struct pc_untangler;

/* For the shapes that a template takes on. Its own folds and self-intersections are let be, and its
 * limbs keep their thickness. Vertices that it has at one place stay together. */
struct pc_untangler *pc_untangler_of_template(const struct pc_mesh *template);

/* For steps that each displace another shape of this mesh a little. `movable` may be NULL. A step
 * is rough if neighbours may move very differently, which needs a closer search. */
struct pc_untangler *pc_untangler_of_steps(const struct pc_mesh *mesh, const bool *movable,
                                           bool is_rough);
void pc_untangler_free(struct pc_untangler *untangler); /* accepts NULL */

/* `before` is the shape that the step began from, whose own folds and self-intersections are let
 * be; for a template's untangler, it is NULL. Vertices far from any fault keep their bits. */
void pc_untangle(struct pc_untangler *untangler, const pc_vec3 *before, pc_vec3 *positions);
