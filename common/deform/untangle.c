/* From the given positions, and with a reference shape r, the positions x (m) descend
 *
 *     E(x) = sum over contacts  [gap - n . (p(x) - q(x))]^2                   self-intersection
 *          + sum over chords    [THICKNESS |p(r) - q(r)| - |p(x) - q(x)|]^2   pinching
 *          + sum over hinges    [|angle(x)| - max(MAX_ANGLE, |angle(r)|)]^2   folds
 *
 * where [s] = max(s, 0) is a constraint's shortfall, and p and q are points of the surface, from
 * contacts.c and thickness.c. E is 0 on a sound mesh, which therefore stays as it is. A move grows
 * from 0 with its fault, or from the small gap at a contact, so it is as steady as the input.
 *
 * Many shapes have E = 0, and the kind of step picks among them. The first two sums are linearised
 * as separations, d . sum_i w_i x_i >= distance. With s their shortfalls, a vertex has
 *
 *     f = sum w d s / 2,   the push of -grad E;      m = sum |w|,   over those that are broken.
 *
 * f / m would meet its own constraints halfway, but leaves spikes on a wrinkled surface. So the
 * step is (S f) / (S m + DAMPING), where S averages over the one-ring several times: a Sobolev
 * gradient, scaled by normalised convolution. It is the step that is smooth and not x, so detail
 * rides on it. What is left is small, and is met by projected Gauss-Seidel, as in Mueller et al.,
 * "Position Based Dynamics" (2007): the nearest point at which a linearised constraint holds is
 * x - s grad s / |grad s|^2. Each round looks for the faults that are left, with a narrower S.
 * Only the vertices near a fault are solved for. */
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

static const float THICKNESS = 0.8F; /* flesh and clothes do give, and a hull is too stout */
static const float DAMPING = 0.2F;   /* makes a step die away beyond the constraints */

/* In subject sizes, the square root of the area: 1.4 m for an adult. */
static const float LONGEST_CHORD = 0.25F;    /* through the hips */
static const float MAX_MOVE = 0.015F;        /* by the smooth steps of one round */
static const float MAX_PROJECTION = 0.0015F; /* of a posed template's separation: more is a spike */

enum { ROUNDS = 2, SMOOTH_STEPS = 4, SWEEPS = 3 };

/* Averagings in the first round's S. Limbs sink farther than a step moves the surface. */
enum { TEMPLATE_DIFFUSIONS = 12, STEP_DIFFUSIONS = 2 };

struct hinge_limit {
    int hinge;
    float rest, limit; /* the reference's angle, and the largest allowed: 0 until it is needed */
};

/* A vertex's neighbours, without a loop whose length the processor must predict. */
enum { RING_SIZE = 7 };
struct ring {
    int vertices[RING_SIZE]; /* the first few, padded with one past the last vertex */
    int valence;
};

struct pc_untangler {
    int given_count, *welded_vertex;
    struct pc_mesh reference, mesh; /* welded, as is all below */
    bool *is_held;
    struct pc_csr neighbours;
    struct ring *rings;
    struct pc_hinges hinges;
    struct pc_contacts contacts;
    struct pc_separations chords;
    float max_move, max_projection;

    pc_float4 *pushes[2]; /* f and then m, in two buffers; zero between steps */
    pc_vec3 *start;       /* of the round */
    struct pc_separations separations;
    struct hinge_limit *limits;
    int limit_count;
    int *active, active_count; /* the vertices that may move */
    bool *is_active;
};

static struct ring ring_of(const struct pc_csr *neighbours, int v)
{
    struct ring ring = {.valence = pc_csr_row_size(neighbours, v)};
    for (int i = 0; i < RING_SIZE; i++)
        ring.vertices[i] =
            i < ring.valence ? neighbours->items[neighbours->start[v] + i] : neighbours->count;
    return ring;
}

static struct pc_untangler *new_untangler(const struct pc_mesh *mesh, const bool *movable,
                                          enum pc_deformation kind)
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
    self->rings = PC_NEW(struct ring, count);
    for (int v = 0; v < count; v++)
        self->rings[v] = ring_of(&self->neighbours, v);
    pc_find_hinges(&self->hinges, &self->mesh);
    pc_contacts_init(&self->contacts, &self->mesh, kind);
    self->limits = PC_NEW(struct hinge_limit, self->hinges.count);
    self->start = PC_NEW(pc_vec3, count);
    for (int i = 0; i < 2; i++)
        self->pushes[i] = PC_NEW(pc_float4, count + 1);
    self->active = PC_NEW(int, count);
    self->is_active = PC_NEW(bool, count);
    return self;
}

/* Returns its size. */
static float adopt_reference(struct pc_untangler *self)
{
    float size = sqrtf(pc_mesh_area(&self->reference));
    self->max_move = MAX_MOVE * size;
    pc_contacts_set_reference(&self->contacts, &self->reference, size);
    self->max_projection = self->contacts.is_step ? INFINITY : MAX_PROJECTION * size;
    return size;
}

struct pc_untangler *pc_untangler_of_template(const struct pc_mesh *template)
{
    struct pc_untangler *self = new_untangler(template, NULL, PC_POSED_TEMPLATE);
    pc_mesh_update_normals(&self->reference);
    pc_find_chords(&self->chords, &self->reference, LONGEST_CHORD * adopt_reference(self));
    return self;
}

struct pc_untangler *pc_untangler_of_steps(const struct pc_mesh *mesh, const bool *movable,
                                           bool is_rough)
{
    return new_untangler(mesh, movable, is_rough ? PC_ROUGH_STEP : PC_SMOOTH_STEP);
}

void pc_untangler_free(struct pc_untangler *untangler)
{
    if (!untangler)
        return;
    pc_mesh_free(&untangler->reference);
    pc_mesh_free(&untangler->mesh);
    pc_csr_free(&untangler->neighbours);
    pc_contacts_free(&untangler->contacts);
    PC_FREE(untangler->welded_vertex, untangler->is_held, untangler->rings, untangler->hinges.items,
            untangler->chords.items, untangler->start, untangler->separations.items,
            untangler->limits, untangler->pushes[0], untangler->pushes[1], untangler->active,
            untangler->is_active, untangler);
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

/* By how much a hinge is past its limit. One that is sharp in the reference may stay so, and one
 * folded there has some play. */
static float excess(const struct pc_untangler *self, struct hinge_limit *limit, float *angle)
{
    const struct pc_hinge *hinge = &self->hinges.items[limit->hinge];
    if (limit->limit == 0) {
        limit->rest = pc_hinge_angle(hinge, self->reference.positions);
        float play = pc_maxf(fabsf(limit->rest) - (float)M_PI_2, 0);
        limit->limit = pc_maxf(MAX_ANGLE, fabsf(limit->rest) + play);
    }
    *angle = pc_hinge_angle(hinge, self->mesh.positions);
    return fabsf(*angle) - limit->limit;
}

static inline float cosine_as_found(const struct pc_untangler *self, const struct pc_hinge *hinge)
{
    const pc_float4 *normals = self->contacts.intersections.tree.normals;
    return pc_float4_sum(normals[hinge->triangles[0]] * normals[hinge->triangles[1]]);
}

/* Lists the hinges that are well bent, and activates those that are past their limit. */
static void find_folds(struct pc_untangler *self)
{
    int count = 0;
    for (int h = 0, end = self->hinges.count; h < end; h++) {
        self->limits[count] = (struct hinge_limit){.hinge = h};
        count += cosine_as_found(self, &self->hinges.items[h]) <= WATCHED_COSINE;
    }
    self->limit_count = count;
    for (int i = 0; i < count; i++) {
        const struct pc_hinge *hinge = &self->hinges.items[self->limits[i].hinge];
        float angle;
        if (cosine_as_found(self, hinge) < cosf(MAX_ANGLE + TOLERANCE) &&
            excess(self, &self->limits[i], &angle) > TOLERANCE)
            activate(self, hinge->vertices, 4);
    }
}

static void activate_rings(struct pc_untangler *self, int rings)
{
    const struct pc_csr *neighbours = &self->neighbours;
    for (int ring = 0, next = 0; ring < rings; ring++)
        for (int end = self->active_count; next < end; next++) {
            int v = self->active[next];
            activate(self, &neighbours->items[neighbours->start[v]],
                     pc_csr_row_size(neighbours, v));
        }
}

/* Gathers the constraints, and activates the vertices round broken ones. False if none is. */
static bool find_faults(struct pc_untangler *self, bool is_first, int diffusions)
{
    struct pc_separations *separations = &self->separations;
    int old_count = separations->count = is_first ? 0 : separations->count;
    if (is_first)
        pc_keep_thickness(&self->chords, self->mesh.positions, THICKNESS, separations);
    pc_find_contacts(&self->contacts, &self->mesh, is_first ? NULL : self->is_active, separations);

    PC_ZERO(self->is_active, self->mesh.vertex_count);
    self->active_count = 0;
    for (int i = old_count; i < separations->count; i++)
        if (pc_separation_shortfall(&separations->items[i], self->mesh.positions) > 0)
            activate(self, separations->items[i].vertices, PC_SEPARATION_VERTICES);
    activate_rings(self, (diffusions + 3) / 2);
    find_folds(self);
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
            self->limits[kept++] = self->limits[i];
    self->limit_count = kept;
}

static void gather_pushes(struct pc_untangler *self)
{
    for (int i = 0; i < self->separations.count; i++) {
        const struct pc_separation *separation = &self->separations.items[i];
        float shortfall = pc_separation_shortfall(separation, self->mesh.positions);
        for (int k = 0; k < PC_SEPARATION_VERTICES && shortfall > 0; k++) {
            float weight = separation->weights[k];
            pc_float4 push = pc_float4_of(pc_scale(separation->direction, weight * shortfall / 2));
            push[3] = fabsf(weight);
            if (self->is_active[separation->vertices[k]])
                self->pushes[0][separation->vertices[k]] += push;
        }
    }
}

static void diffuse(const struct pc_untangler *self, const pc_float4 *from, pc_float4 *restrict to)
{
    const struct pc_csr *neighbours = &self->neighbours;
    for (const int *v = self->active, *end = v + self->active_count; v < end; v++) {
        const struct ring *ring = &self->rings[*v];
        pc_float4 sum = from[*v];
        for (int i = 0; i < RING_SIZE; i++)
            sum += from[ring->vertices[i]];
        for (int i = RING_SIZE; i < ring->valence; i++)
            sum += from[neighbours->items[neighbours->start[*v] + i]];
        to[*v] = sum / (float)(ring->valence + 1);
    }
}

static void push_smoothly(struct pc_untangler *self, int diffusions)
{
    gather_pushes(self);
    for (int pass = 0; pass < diffusions; pass++)
        diffuse(self, self->pushes[pass % 2], self->pushes[!(pass % 2)]);
    pc_vec3 *x = self->mesh.positions;
    for (const int *v = self->active; v < self->active + self->active_count; v++) {
        pc_float4 push = self->pushes[diffusions % 2][*v];
        x[*v] = pc_add_scaled(x[*v], pc_vec3_of(push), 1 / (push[3] + DAMPING));
        self->pushes[0][*v] = self->pushes[1][*v] = (pc_float4){0};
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
    if (!(change > 0) || change > self->max_projection)
        return;
    pc_vec3 gradient[PC_SEPARATION_VERTICES];
    for (int i = 0; i < PC_SEPARATION_VERTICES; i++)
        gradient[i] = pc_scale(separation->direction, separation->weights[i]);
    project(self, separation->vertices, gradient, PC_SEPARATION_VERTICES, change);
}

/* A hinge that has shut may have gone on through itself, so it opens the short way back to the
 * reference's angle. */
static void unfold(struct pc_untangler *self, struct hinge_limit *limit)
{
    const struct pc_hinge *hinge = &self->hinges.items[limit->hinge];
    float angle;
    if (pc_hinge_cosine(hinge, self->mesh.positions) >= cosf(MAX_ANGLE) ||
        excess(self, limit, &angle) <= 0)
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

static void solve(struct pc_untangler *self, int diffusions)
{
    PC_COPY(self->start, self->mesh.positions, self->mesh.vertex_count);
    for (int i = 0; i < SMOOTH_STEPS; i++)
        push_smoothly(self, diffusions);
    limit_moves(self);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int i = 0; i < self->separations.count; i++)
            separate(self, &self->separations.items[i]);
        for (int i = 0; i < self->limit_count; i++)
            unfold(self, &self->limits[i]);
    }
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
    int diffusions = before ? STEP_DIFFUSIONS : TEMPLATE_DIFFUSIONS;
    for (int round = 0; round < ROUNDS && find_faults(self, round == 0, diffusions); round++) {
        drop_idle_constraints(self);
        solve(self, diffusions);
        diffusions /= 2;
    }
    for (int v = 0; v < self->given_count; v++)
        positions[v] = self->mesh.positions[self->welded_vertex[v]];
}
