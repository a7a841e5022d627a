/* As in implicit skinning (Vaillant and others, 2013), two parts meet on the surface where their
 * distance functions are equal. Each vertex keeps to its own side of that, by half a gap, so the
 * two cannot cross, whatever clothes were added to them. */
#include "methods/rig/contact.h"

#include "base/memory.h"
#include "deform/untangle.h"
#include "mesh/crumpling.h"
#include "mesh/topology.h"
#include "methods/rig/limbs.h"

enum { FREEING_ROUNDS = 24, ROUNDS = 4, MOST_SMOOTHINGS = 12, MOST_UNTANGLINGS = 8 };

static const float SHARPEST =
    1.3F; /* radians at a hinge: well short of a fold, which tracking would make of it */

/* Metres on an adult of 1.75 m. */
static const float GAP = 0.004F, PROBE = 0.002F, LONGEST_PUSH = 0.03F, GIVE = 0.006F;

/* Radians. */
static const float ARM_SIGMA = 0.08F, WRIST_SIGMA = 0.35F, FIRST_STEP = 0.3F, STEP_DECAY = 0.87F;

static const float FIRMNESS =
    5; /* of a head, hand or foot: what it touches gives way so much more */

static bool is_trunk(const struct pc_human *human, int part)
{
    return part == PC_HUMAN_SKIRT || human->parts[part].kind <= PC_GIRDLE;
}

static bool is_leg(const struct pc_human *human, int part)
{
    return part != PC_HUMAN_SKIRT && human->parts[part].kind >= PC_THIGH;
}

static bool may_touch(const struct pc_human *human, int a, int b)
{
    if (a == PC_HUMAN_SKIRT || b == PC_HUMAN_SKIRT)
        return !(is_trunk(human, a) && is_trunk(human, b)) && !is_leg(human, a) &&
               !is_leg(human, b);
    enum pc_anatomy_part lower = human->parts[pc_max(a, b)].kind;
    bool is_wrist_or_ankle = abs(a - b) == 1 && (lower == PC_HAND || lower == PC_FOOT);
    return !(is_trunk(human, a) && is_trunk(human, b)) && !is_wrist_or_ankle;
}

static float firmness_of(const struct pc_human *human, int part)
{
    enum pc_anatomy_part kind = part == PC_HUMAN_SKIRT ? PC_PELVIS : human->parts[part].kind;
    return kind == PC_HEAD || kind == PC_HAND || kind == PC_FOOT ? FIRMNESS : 1;
}

/* Balls that stand for a forearm and a hand of either shape, in the part's millimetres. */
static const struct {
    enum pc_anatomy_part shape;
    struct pc_ball ball;
} ARM_BALLS[] = {
    {PC_FOREARM, {{0, -40, 0}, 30}},  {PC_FOREARM, {{0, -110, 0}, 30}},
    {PC_FOREARM, {{0, -170, 0}, 26}}, {PC_FOREARM, {{0, -230, 0}, 22}},
    {PC_HAND, {{0, -50, 0}, 22}},     {PC_HAND, {{-5, -105, 22}, 14}},
    {PC_HAND, {{-5, -105, -22}, 14}}, {PC_HAND, {{-34, -168, 8}, 14}},
    {PC_HAND, {{-30, -102, 57}, 12}}, {PC_FIST, {{-18, -70, 5}, 38}},
};

/* The squared depths of those balls in other parts, in units of what flesh gives, plus the squared
 * turns. Wrists turn most readily, as nothing says where they start. */
static float arm_cost(struct pc_human *human, const float *from, const float *pose)
{
    const struct pc_skeleton *body = human->body;
    float cost = 0;
    for (int f = 0; f < body->dof_count; f++) {
        bool is_wrist = body->dofs[f].joint == human->parts[PC_HAND].joint ||
                        body->dofs[f].joint == human->parts[PC_HAND + PC_TO_RIGHT].joint;
        cost += pc_square((pose[f] - from[f]) / (is_wrist ? WRIST_SIGMA : ARM_SIGMA));
    }
    pc_human_pose(human, pose);
    for (int p = 0; p < PC_HUMAN_SKIRT; p++)
        for (int i = 0; i < PC_COUNT(ARM_BALLS); i++) {
            const struct pc_human_part *part = &human->parts[p];
            if (part->shape != ARM_BALLS[i].shape)
                continue;
            pc_vec3 centre = pc_human_world_point(part, ARM_BALLS[i].ball.centre);
            int upper_arm = p - ((int)part->kind - PC_UPPER_ARM);
            for (int other = 0; other < PC_HUMAN_PARTS; other++)
                if (other < upper_arm || other > upper_arm + PC_HAND - PC_UPPER_ARM)
                    cost += pc_square(pc_maxf(ARM_BALLS[i].ball.radius * part->millimetre -
                                                  pc_human_part_distance(human, other, centre),
                                              0) /
                                      (GIVE * human->scale));
        }
    return cost;
}

/* Coordinate descent, with ever shorter steps. */
void pc_free_arms(struct pc_human *human, float *pose)
{
    const struct pc_skeleton *body = human->body;
    float *from = PC_NEW(float, body->dof_count);
    PC_COPY(from, pose, body->dof_count);
    float least = arm_cost(human, from, pose);
    for (int round = 0; round < FREEING_ROUNDS && least > 1; round++)
        for (int f = body->dof_count - 1; f >= 0; f--) {
            const struct pc_dof *dof = &body->dofs[f];
            if (!pc_is_in_arm(body, dof->joint))
                continue;
            float middle = pose[f], best = middle,
                  step = FIRST_STEP * powf(STEP_DECAY, (float)round);
            for (int side = -1; side <= 1; side += 2) {
                pose[f] = pc_clampf(middle + (float)side * step, dof->low, dof->high);
                float cost = arm_cost(human, from, pose);
                best = cost < least ? pose[f] : best;
                least = pc_minf(cost, least);
            }
            pose[f] = best;
        }
    pc_human_pose(human, pose);
    free(from);
}

/* About the distance from where two parts meet, positive on the side of `own`. */
static float clearance(const struct pc_human *human, int own, int other, pc_vec3 point)
{
    float own_firmness = firmness_of(human, own), other_firmness = firmness_of(human, other);
    return (other_firmness * pc_human_part_distance(human, other, point) -
            own_firmness * pc_human_part_distance(human, own, point)) /
           (own_firmness + other_firmness);
}

/* A Newton step out of each part that the vertex presses on. */
static pc_vec3 push_of(const struct pc_human *human, const struct pc_human_vertex *vertex,
                       pc_vec3 start)
{
    float probe = PROBE * human->scale;
    pc_vec3 point = start;
    for (int other = 0; other < PC_HUMAN_PARTS; other++) {
        if (vertex->neighbours >> other & 1 || !may_touch(human, vertex->part, other) ||
            pc_human_part_distance(human, other, point) > LONGEST_PUSH * human->scale)
            continue;
        float clear = clearance(human, vertex->part, other, point),
              depth = GAP / 2 * human->scale - clear;
        if (depth <= 0)
            continue;
        pc_vec3 gradient = {
            clearance(human, vertex->part, other, pc_add(point, (pc_vec3){probe, 0, 0})) - clear,
            clearance(human, vertex->part, other, pc_add(point, (pc_vec3){0, probe, 0})) - clear,
            clearance(human, vertex->part, other, pc_add(point, (pc_vec3){0, 0, probe})) - clear};
        float slope = pc_maxf(pc_length(gradient) / probe, 0.5F);
        point = pc_add_scaled(point, pc_unit(gradient),
                              pc_minf(depth / slope, LONGEST_PUSH * human->scale));
    }
    return pc_sub(point, start);
}

void pc_round_creases(struct pc_mesh *mesh)
{
    struct pc_hinges hinges = {0};
    struct pc_csr neighbours = {0};
    pc_find_hinges(&hinges, mesh);
    pc_mesh_neighbours(mesh, &neighbours);
    bool is_creased = true;
    for (int round = 0; round < MOST_SMOOTHINGS && is_creased; round++) {
        is_creased = false;
        for (const struct pc_hinge *hinge = hinges.items; hinge < hinges.items + hinges.count;
             hinge++) {
            if (fabsf(pc_hinge_angle(hinge, mesh->positions)) < SHARPEST)
                continue;
            is_creased = true;
            for (const int *v = hinge->vertices; v < hinge->vertices + 4; v++)
                mesh->positions[*v] =
                    pc_lerp(mesh->positions[*v],
                            pc_mean_of_neighbours(&neighbours, mesh->positions, *v), 0.3F);
        }
    }
    pc_csr_free(&neighbours);
    free(hinges.items);
}

/* Smoothing draws back what has bulged through. It costs volume, so it is the last resort. */
static void smooth_crossings(const struct pc_csr *neighbours, struct pc_mesh *mesh)
{
    struct pc_intersections crossings = {0};
    bool *is_crossing = PC_NEW(bool, mesh->vertex_count);
    pc_intersections_prepare(&crossings, mesh, PC_ALL_INTERSECTIONS);
    pc_find_intersections(&crossings, mesh, NULL);
    for (int round = 0; round < MOST_SMOOTHINGS && crossings.count > 0; round++) {
        for (int i = 0; i < 3 * crossings.count; i++) {
            is_crossing[mesh->triangles[crossings.items[i / 3].triangle].corner[i % 3]] = true;
            is_crossing[mesh->triangles[crossings.items[i / 3].pierced].corner[i % 3]] = true;
        }
        for (int v = 0; v < mesh->vertex_count; v++)
            if (is_crossing[v])
                mesh->positions[v] = pc_mean_of_neighbours(neighbours, mesh->positions, v);
        pc_find_intersections(&crossings, mesh, is_crossing);
    }
    pc_intersections_free(&crossings);
    free(is_crossing);
}

/* The medial surface does not reach into an armpit or the crook of a knee, and clothes may meet
 * before their parts do. */
static void untangle(const struct pc_mesh *open, const struct pc_csr *neighbours,
                     struct pc_mesh *mesh)
{
    struct pc_crumpling_meter meter = {0};
    struct pc_untangler *untangler = NULL;
    for (int round = 0; round < MOST_UNTANGLINGS; round++) {
        struct pc_crumpling crumpling = pc_measure_crumpling(&meter, mesh);
        if (crumpling.folded == 0 && crumpling.crossing == 0)
            break;
        untangler = untangler ? untangler : pc_untangler_of_template(open);
        if (round >= 2 && crumpling.crossing > 0)
            smooth_crossings(neighbours, mesh);
        if (round % 2)
            pc_round_creases(mesh);
        pc_untangle(untangler, NULL, mesh->positions);
    }
    pc_untangler_free(untangler);
    pc_crumpling_meter_free(&meter);
}

/* All pushes but the last are shared with the neighbours, so that a dent has a soft rim. */
void pc_resolve_contacts(const struct pc_human *human, const struct pc_human_vertex *vertices,
                         const struct pc_mesh *open, struct pc_mesh *mesh)
{
    struct pc_csr neighbours = {0};
    pc_mesh_neighbours(mesh, &neighbours);
    pc_vec3 *pushes = PC_NEW(pc_vec3, mesh->vertex_count);
    for (int round = 1; round <= ROUNDS; round++) {
#pragma omp parallel for schedule(dynamic, 512)
        for (int v = 0; v < mesh->vertex_count; v++)
            pushes[v] = push_of(human, &vertices[v], mesh->positions[v]);
        for (int v = 0; v < mesh->vertex_count; v++)
            mesh->positions[v] =
                pc_add(mesh->positions[v],
                       round < ROUNDS ? pc_mean_of_neighbours(&neighbours, pushes, v) : pushes[v]);
    }
    untangle(open, &neighbours, mesh);
    free(pushes);
    pc_csr_free(&neighbours);
}
