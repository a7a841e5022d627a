/* Given the positions y (m) and a reference shape r, the displacements u = x - y minimise
 *
 *     sum over edges |u_a - u_b|^2  +  ANCHOR sum over vertices |u|^2
 *
 * subject to
 *
 *     |angle_h(x)| <= max(MAX_ANGLE, |angle_h(r)|)   at each hinge h: no new fold
 *     n . (p(x) - q(x)) >= gap                       at each contact: no new self-intersection
 *     |p(x) - q(x)| >= THICKNESS |p(r) - q(r)|       for each chord: limbs keep their volume
 *     |u| <= MAX_MOVE size                           so that a lost limb does not dent the rest
 *
 * where p and q are points of the surface, from contacts.c and thickness.c. The energy is of u and
 * not of x, so detail rides on the displacement and is not smoothed. All the constraints are
 * one-sided: u = 0 where none is broken, and grows from 0 with the fault, so nothing switches on
 * from one frame to the next.
 *
 * It is solved by projected Gauss-Seidel, as in Mueller et al., "Position Based Dynamics" (2007).
 * The energy's least value over one vertex is at u = sum of its neighbours' u / (valence + ANCHOR).
 * The nearest point at which a linearised constraint C(x) >= 0 holds is x - C grad C / |grad C|^2.
 * A sweep does the first at the vertices near a fault, and then the second for each constraint.
 * The last sweeps only project. Each round then takes x as its y, and looks for the faults left. */
#include "deform/untangle.h"

#include "deform/contacts.h"
#include "deform/thickness.h"
#include "mesh/hinges.h"
#include "mesh/topology.h"
#include "mesh/weld.h"

/* In radians. A fold begins at a right angle; a hinge that is solved to within the tolerance must
 * stay short of that. */
static const float MAX_ANGLE = 1.35F, TOLERANCE = 0.02F;
static const float MAX_TURN = 0.5F;       /* in one projection, for the linearisation to hold */
static const float WATCHED_COSINE = 0.7F; /* a hinge this bent may reach its limit within a round */

static const float ANCHOR = 1;       /* u then dies away within two rings */
static const float THICKNESS = 0.8F; /* flesh and clothes do give, and a hull is too stout */

/* In subject sizes, the square root of the area: 1.4 m for an adult. */
static const float MAX_MOVE = 0.015F;
static const float LONGEST_CHORD = 0.25F; /* through the hips */

enum { ROUNDS = 3, SWEEPS = 6, SMOOTHING_SWEEPS = 3, RINGS = 2 };

struct hinge_limit {
    int hinge;
    float rest, limit; /* the reference's angle, and the largest allowed */
};

struct pc_untangler {
    int given_count, *welded_vertex;
    struct pc_mesh reference, mesh; /* welded, as is all below */
    bool *is_held;
    struct pc_csr neighbours;
    struct pc_hinges hinges;
    struct pc_contacts contacts;
    struct pc_separations chords;
    float max_move;

    pc_vec3 *start; /* y */
    struct pc_separations separations;
    struct hinge_limit *limits;
    int limit_count;
    int *active, active_count; /* the vertices that may move */
    bool *is_active;
};

static struct pc_untangler *new_untangler(const struct pc_mesh *mesh, const bool *movable,
                                          bool is_step)
{
    struct pc_untangler *self = PC_NEW(struct pc_untangler, 1);
    self->given_count = mesh->vertex_count;
    self->welded_vertex = PC_NEW(int, mesh->vertex_count);
    pc_mesh_weld(mesh, &self->reference, self->welded_vertex);
    pc_mesh_copy(&self->mesh, &self->reference);
    int count = self->mesh.vertex_count;
    self->is_held = PC_NEW(bool, count);
    for (int v = 0; movable && v < mesh->vertex_count; v++)
        self->is_held[self->welded_vertex[v]] |= !movable[v];
    pc_mesh_neighbours(&self->mesh, &self->neighbours);
    pc_find_hinges(&self->hinges, &self->mesh);
    pc_contacts_init(&self->contacts, &self->mesh, is_step);
    self->limits = PC_NEW(struct hinge_limit, self->hinges.count);
    self->start = PC_NEW(pc_vec3, count);
    self->active = PC_NEW(int, count);
    self->is_active = PC_NEW(bool, count);
    return self;
}

/* Returns its size. */
static float adopt_reference(struct pc_untangler *self)
{
    float size = sqrtf(pc_mesh_area(&self->reference));
    self->max_move = MAX_MOVE * size;
    pc_contacts_set_reference(&self->contacts, &self->reference, 2 * self->max_move);
    return size;
}

struct pc_untangler *pc_untangler_of_template(const struct pc_mesh *template)
{
    struct pc_untangler *self = new_untangler(template, NULL, false);
    pc_mesh_update_normals(&self->reference);
    pc_find_chords(&self->chords, &self->reference, LONGEST_CHORD * adopt_reference(self));
    return self;
}

struct pc_untangler *pc_untangler_of_steps(const struct pc_mesh *mesh, const bool *movable)
{
    return new_untangler(mesh, movable, true);
}

void pc_untangler_free(struct pc_untangler *untangler)
{
    if (!untangler)
        return;
    pc_mesh_free(&untangler->reference);
    pc_mesh_free(&untangler->mesh);
    pc_csr_free(&untangler->neighbours);
    pc_contacts_free(&untangler->contacts);
    PC_FREE(untangler->welded_vertex, untangler->is_held, untangler->hinges.items,
            untangler->chords.items, untangler->start, untangler->separations.items,
            untangler->limits, untangler->active, untangler->is_active, untangler);
}

static void activate(struct pc_untangler *self, const int *vertices, int count)
{
    for (const int *v = vertices; v < vertices + count; v++)
        if (!self->is_active[*v] && !self->is_held[*v]) {
            self->is_active[*v] = true;
            self->active[self->active_count++] = *v;
        }
}

static bool has_active(const struct pc_untangler *self, const int *vertices, int count)
{
    bool has = false;
    for (int i = 0; i < count; i++)
        has |= self->is_active[vertices[i]];
    return has;
}

/* A hinge that is sharp in the reference may stay so, and one that is folded there has some play.
 */
static struct hinge_limit limit_of(const struct pc_untangler *self, int hinge)
{
    float rest = pc_hinge_angle(&self->hinges.items[hinge], self->reference.positions);
    float play = pc_maxf(fabsf(rest) - (float)M_PI_2, 0);
    return (struct hinge_limit){hinge, rest, pc_maxf(MAX_ANGLE, fabsf(rest) + play)};
}

/* Lists the hinges that are well bent, and activates those that are past their limit. */
static void find_folds(struct pc_untangler *self)
{
    const pc_float4 *normals = self->contacts.intersections.normals;
    float least_cosine = cosf(MAX_ANGLE + TOLERANCE);
    self->limit_count = 0;
    for (int h = 0; h < self->hinges.count; h++) {
        const struct pc_hinge *hinge = &self->hinges.items[h];
        float cosine = pc_float4_sum(normals[hinge->triangles[0]] * normals[hinge->triangles[1]]);
        if (cosine > WATCHED_COSINE)
            continue;
        self->limits[self->limit_count++].hinge = h;
        if (cosine < least_cosine && fabsf(pc_hinge_angle(hinge, self->mesh.positions)) >
                                         limit_of(self, h).limit + TOLERANCE)
            activate(self, hinge->vertices, 4);
    }
}

static void activate_rings(struct pc_untangler *self)
{
    const struct pc_csr *neighbours = &self->neighbours;
    for (int ring = 0, next = 0; ring < RINGS; ring++)
        for (int end = self->active_count; next < end; next++) {
            int v = self->active[next];
            activate(self, &neighbours->items[neighbours->start[v]],
                     pc_csr_row_size(neighbours, v));
        }
}

/* Gathers the constraints, and makes the vertices round the broken ones active. False if none is.
 */
static bool find_faults(struct pc_untangler *self, bool is_first)
{
    struct pc_separations *separations = &self->separations;
    int old_count = separations->count = is_first ? 0 : separations->count;
    if (is_first)
        pc_keep_thickness(&self->chords, self->mesh.positions, THICKNESS, separations);
    pc_find_contacts(&self->contacts, &self->mesh, is_first ? NULL : self->is_active, separations);

    PC_ZERO(self->is_active, self->mesh.vertex_count);
    self->active_count = 0;
    find_folds(self);
    for (int i = old_count; i < separations->count; i++)
        if (pc_separation_shortfall(&separations->items[i], self->mesh.positions) > 0)
            activate(self, separations->items[i].vertices, PC_SEPARATION_VERTICES);
    activate_rings(self);

    return self->active_count > 0;
}

static void drop_idle_constraints(struct pc_untangler *self)
{
    struct pc_separations *separations = &self->separations;
    int kept = 0;
    for (int i = 0; i < separations->count; i++)
        if (has_active(self, separations->items[i].vertices, PC_SEPARATION_VERTICES))
            separations->items[kept++] = separations->items[i];
    separations->count = kept;
    kept = 0;
    for (int i = 0; i < self->limit_count; i++)
        if (has_active(self, self->hinges.items[self->limits[i].hinge].vertices, 4))
            self->limits[kept++] = limit_of(self, self->limits[i].hinge);
    self->limit_count = kept;
}

static void smooth(struct pc_untangler *self)
{
    const struct pc_csr *neighbours = &self->neighbours;
    pc_vec3 *x = self->mesh.positions;
    for (const int *v = self->active; v < self->active + self->active_count; v++) {
        pc_vec3 sum = {0};
        for (int i = neighbours->start[*v]; i < neighbours->start[*v + 1]; i++)
            sum = pc_add(sum, pc_sub(x[neighbours->items[i]], self->start[neighbours->items[i]]));
        x[*v] = pc_add_scaled(self->start[*v], sum,
                              1 / ((float)pc_csr_row_size(neighbours, *v) + ANCHOR));
    }
}

/* The least move of the active vertices that changes a function with this gradient by so much. If
 * they have little hold on it, they do less rather than fly off. */
static void project(struct pc_untangler *self, const int *vertices, const pc_vec3 *gradient,
                    int count, float change)
{
    float own = 0, whole = 0;
    for (int i = 0; i < count; i++) {
        float square = pc_dot(gradient[i], gradient[i]);
        whole += square;
        own += self->is_active[vertices[i]] ? square : 0;
    }
    for (int i = 0; i < count && own > 0; i++)
        if (self->is_active[vertices[i]])
            self->mesh.positions[vertices[i]] = pc_add_scaled(
                self->mesh.positions[vertices[i]], gradient[i], change / pc_maxf(own, whole / 2));
}

static void separate(struct pc_untangler *self, const struct pc_separation *separation)
{
    float change = pc_separation_shortfall(separation, self->mesh.positions);
    if (!(change > 0))
        return;
    pc_vec3 gradient[PC_SEPARATION_VERTICES];
    for (int i = 0; i < PC_SEPARATION_VERTICES; i++)
        gradient[i] = pc_scale(separation->direction, separation->weights[i]);
    project(self, separation->vertices, gradient, PC_SEPARATION_VERTICES, change);
}

/* A hinge that has shut may have gone on through itself, so it opens the short way back to the
 * reference's angle. */
static void unfold(struct pc_untangler *self, const struct hinge_limit *limit)
{
    const struct pc_hinge *hinge = &self->hinges.items[limit->hinge];
    float angle = pc_hinge_angle(hinge, self->mesh.positions);
    if (fabsf(angle) <= limit->limit)
        return;
    angle = limit->rest + remainderf(angle - limit->rest, 2 * (float)M_PI);
    pc_vec3 gradient[4];
    if (pc_hinge_gradient(hinge, self->mesh.positions, gradient))
        project(self, hinge->vertices, gradient, 4,
                pc_clampf(copysignf(limit->limit, angle) - angle, -MAX_TURN, MAX_TURN));
}

static void limit_moves(struct pc_untangler *self)
{
    pc_vec3 *x = self->mesh.positions;
    for (const int *v = self->active; v < self->active + self->active_count; v++) {
        float square = pc_distance_squared(x[*v], self->start[*v]);
        if (square > pc_square(self->max_move))
            x[*v] = pc_lerp(self->start[*v], x[*v], self->max_move / sqrtf(square));
    }
}

static void sweep(struct pc_untangler *self, bool smooths)
{
    if (smooths)
        smooth(self);
    for (int i = 0; i < self->separations.count; i++)
        separate(self, &self->separations.items[i]);
    limit_moves(self);
    for (int i = 0; i < self->limit_count; i++)
        unfold(self, &self->limits[i]);
}

void pc_untangle(struct pc_untangler *untangler, const pc_vec3 *before, pc_vec3 *positions)
{
    struct pc_untangler *self = untangler;
    for (int v = 0; v < self->given_count; v++) {
        int welded = self->welded_vertex[v];
        self->mesh.positions[welded] = positions[v];
        if (before)
            self->reference.positions[welded] = before[v];
    }
    if (before)
        adopt_reference(self);
    for (int round = 0; round < ROUNDS && find_faults(self, round == 0); round++) {
        drop_idle_constraints(self);
        PC_COPY(self->start, self->mesh.positions, self->mesh.vertex_count);
        for (int i = 0; i < SWEEPS; i++)
            sweep(self, i > 0 && i <= SMOOTHING_SWEEPS);
    }
    for (int v = 0; v < self->given_count; v++)
        positions[v] = self->mesh.positions[self->welded_vertex[v]];
}
