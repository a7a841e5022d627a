#include "methods/rig/human.h"

#include "base/memory.h"
#include "io/skeleton/skeleton_file.h"
#include "math/smoothstep.h"
#include "mesh/sdf.h"
#include "methods/rig/limbs.h"
#include "skeleton/joint_names.h"
#include "skeleton/kinematics.h"

/* Metres on an adult of 1.75 m. */
static const float CELL = 0.008F;    /* of the lattice: under half a finger's thickness */
static const float NEAR_BOX = 0.04F; /* farther from a part's box, no fillet reaches */
static const float BESIDE = 0.012F;
static const float LEG_ROOM = 0.03F, SPHERES_SINK = 0.02F;

static const float LONGEST_FIST = 140; /* millimetres: midway between a fist and a relaxed hand */
static const float ARM_LIFT = 0.3F, LEG_SPREAD = 0.09F; /* radians from rest, in the open pose */

static const struct kind {
    const char *joint, *end; /* of its bone */
    float blend;             /* with the parts before it, in metres */
    float edge_share;
    float thickness;
    float least_girth, most_girth; /* a sphere that is thicker has grown into clothes */
} KINDS[PC_ANATOMY_PARTS] = {
    [PC_PELVIS] = {"pelvis", NULL, 0.03F, 1, 0.02F, 0.85F, 1.4F},
    [PC_BELLY] = {"spine", NULL, 0.035F, 1, 0.02F, 0.8F, 1.6F},
    [PC_CHEST] = {"chest", NULL, 0.03F, 1, 0.02F, 0.85F, 1.4F},
    [PC_NECK] = {"neck", NULL, 0.02F, 0.75F, 0.006F, 0.9F, 1.05F},
    [PC_HEAD] = {"skull", NULL, 0.012F, 0.4F, 0.003F, 0.97F, 1.08F},
    [PC_GIRDLE] = {"clavicle", NULL, 0.022F, 0.85F, 0.004F, 0.9F, 1.2F},
    [PC_UPPER_ARM] = {"shoulder", "elbow", 0.03F, 0.85F, 0.004F, 0.85F, 1.35F},
    [PC_FOREARM] = {"elbow", "wrist", 0.008F, 0.8F, 0.004F, 0.85F, 1.2F},
    [PC_HAND] = {"wrist", "hand", 0.006F, 0.38F, 0.002F, 0.95F, 1.05F},
    [PC_THIGH] = {"hip", "knee", 0.022F, 1, 0.012F, 0.85F, 1.2F},
    [PC_SHIN] = {"knee", "ankle", 0.008F, 0.9F, 0.006F, 0.85F, 1.25F},
    [PC_FOOT] = {"ankle", NULL, 0.008F, 0.6F, 0.003F, 0.95F, 1.1F},
};

static const float SKIRT_BLEND = 0.015F, SKIRT_THICKNESS = 0.04F, SCALP_EDGE_SHARE = 0.65F;

/* Joints are given to a few centimetres, and the head's may be its top, so bones turn a little. */
static bool is_like(const struct pc_skeleton *actor, const struct pc_skeleton *model)
{
    const float most_degrees = 40;
    bool is_alike = actor->joint_count == model->joint_count &&
                    actor->dof_count == model->dof_count &&
                    actor->sphere_count >= model->sphere_count;
    for (int j = 1; is_alike && j < model->joint_count; j++) {
        const struct pc_joint *own = &actor->joints[j], *wanted = &model->joints[j];
        is_alike = strcmp(pc_own_name(own->name), wanted->name) == 0 &&
                   own->parent == wanted->parent && own->dof_count == wanted->dof_count &&
                   (!own->dof_count ||
                    pc_degrees_between(pc_sub(own->rest, actor->joints[own->parent].rest),
                                       pc_sub(wanted->rest, model->joints[own->parent].rest)) <
                        most_degrees);
    }
    for (int i = 0; is_alike && i < model->sphere_count; i++)
        is_alike = actor->spheres[i].joint == model->spheres[i].joint;
    return is_alike;
}

bool pc_is_human(const struct pc_skeleton *body)
{
    struct pc_skeleton model = {0};
    bool is_human = pc_read_skeleton(NULL, &model, &(struct pc_error){0});
    for (int root = 0; is_human && root < body->joint_count; root++)
        if (body->joints[root].parent < 0) {
            struct pc_skeleton actor = {0};
            pc_append_actor(&actor, body, root, "");
            is_human = is_like(&actor, &model);
            pc_skeleton_free(&actor);
        }
    pc_skeleton_free(&model);
    return is_human;
}

/* The actor beside the built-in skeleton, whose joints and first spheres have the same numbers. */
struct proportions {
    const struct pc_skeleton *actor;
    struct pc_skeleton model;
    float scale;
};

static pc_vec3 rest_of(const struct pc_skeleton *body, int side, const char *name)
{
    return body->joints[pc_sided_joint(body, side, name)].rest;
}

static pc_vec3 middle_of(const struct pc_skeleton *body, const char *name)
{
    return pc_lerp(rest_of(body, 1, name), rest_of(body, -1, name), 0.5F);
}

static float length_of(const struct pc_skeleton *body, const char *from, const char *to)
{
    return (pc_distance(rest_of(body, 1, from), rest_of(body, 1, to)) +
            pc_distance(rest_of(body, -1, from), rest_of(body, -1, to))) /
           2;
}

static float stature_of(const struct pc_skeleton *body)
{
    return pc_distance(middle_of(body, "shoulder"), middle_of(body, "hip")) +
           length_of(body, "hip", "knee") + length_of(body, "knee", "ankle");
}

/* The mean of the spheres that the model has on a bone. */
static struct pc_sphere mean_sphere(const struct pc_skeleton *body, const struct pc_skeleton *model,
                                    int joint)
{
    struct pc_sphere mean = {0};
    float count = 0;
    for (int i = 0; i < model->sphere_count; i++)
        if (model->spheres[i].joint == joint) {
            count++;
            mean.centre = pc_lerp(mean.centre, body->spheres[i].centre, 1 / count);
            mean.radius += (body->spheres[i].radius - mean.radius) / count;
        }
    return mean;
}

/* How much thicker than the model's a part is, left and right alike. */
static float girth_of(const struct proportions *proportions, const struct kind *kind)
{
    const struct pc_skeleton *model = &proportions->model;
    float ratio = 0;
    for (int side = -1; side <= 1; side += 2) {
        int joint = pc_sided_joint(model, side, kind->joint);
        ratio += mean_sphere(proportions->actor, model, joint).radius /
                 mean_sphere(model, model, joint).radius / 2;
    }
    return pc_clampf(ratio, kind->least_girth * proportions->scale,
                     kind->most_girth * proportions->scale);
}

/* The spheres were fitted to the pictures, and tell where the head is better than its joint does:
 * users give anything from the nose to the crown. */
static pc_vec3 head_centre(const struct proportions *proportions)
{
    const struct pc_skeleton *actor = proportions->actor, *model = &proportions->model;
    int skull = pc_sided_joint(model, 0, "skull");
    pc_vec3 offset = pc_sub(rest_of(model, 0, "head"), mean_sphere(model, model, skull).centre);
    return pc_add_scaled(mean_sphere(actor, model, skull).centre, offset, proportions->scale);
}

/* Likewise for the sole, as a ratio to the model's: shoes have heels. Spheres sink into the floor,
 * where the outline ends in the foot's shadow. */
static float sole_ratio(const struct proportions *proportions)
{
    const struct pc_skeleton *actor = proportions->actor, *model = &proportions->model;
    float depth = -SPHERES_SINK * proportions->scale;
    for (int side = -1; side <= 1; side += 2) {
        int ankle = pc_sided_joint(model, side, "ankle");
        struct pc_sphere foot = mean_sphere(actor, model, ankle);
        depth += (actor->joints[ankle].rest.y - foot.centre.y + foot.radius) / 2;
    }
    return pc_clampf(1000 * depth / PC_SOLE_DEPTH, 0.75F * proportions->scale,
                     1.1F * proportions->scale);
}

/* Rows x, y and z of a frame with that y, and z as near to `forwards` as it can be. */
static pc_mat3 frame_along(pc_vec3 up, pc_vec3 forwards)
{
    pc_vec3 y = pc_unit(up), x = pc_unit(pc_cross(y, forwards));
    return (pc_mat3){x, y, pc_cross(x, y)};
}

static struct pc_human_part fit_part(const struct proportions *proportions,
                                     enum pc_anatomy_part which, int side, float roll)
{
    const struct pc_skeleton *actor = proportions->actor, *model = &proportions->model;
    const struct kind *kind = &KINDS[which];
    const pc_vec3 up = {0, 1, 0}, forwards = {0, 0, 1};
    float girth = girth_of(proportions, kind);
    pc_vec3 origin = rest_of(actor, side, kind->joint), stretch = {girth, girth, girth};
    pc_mat3 axes = PC_IDENTITY;
    if (which <= PC_CHEST) {
        /* Half of the girth is the whole trunk's, or it would have steps. */
        for (int k = PC_PELVIS; k <= PC_CHEST; k++)
            stretch.x += girth_of(proportions, &KINDS[k]) / 3;
        girth = stretch.x / 2;
        stretch.x = stretch.z = girth;
        origin = middle_of(actor, "hip");
        pc_vec3 spine = pc_sub(middle_of(actor, "shoulder"), origin);
        axes = frame_along(spine, forwards);
        stretch.y =
            pc_length(spine) / pc_distance(middle_of(model, "shoulder"), middle_of(model, "hip"));
    } else if (which == PC_NECK) {
        pc_vec3 model_neck = pc_sub(rest_of(model, 0, "head"), rest_of(model, 0, "neck"));
        origin = pc_add_scaled(middle_of(actor, "shoulder"),
                               pc_sub(rest_of(model, 0, "neck"), middle_of(model, "shoulder")),
                               proportions->scale);
        pc_vec3 neck = pc_sub(head_centre(proportions), origin);
        axes = frame_along(pc_add_scaled(neck, forwards, -model_neck.z * proportions->scale),
                           forwards);
        stretch.y = pc_maxf(pc_length(neck) / pc_length(model_neck), proportions->scale / 2);
    } else if (which == PC_HEAD) {
        origin = head_centre(proportions);
    } else if (which == PC_GIRDLE) {
        origin = rest_of(actor, side, "shoulder");
        stretch.x =
            pc_distance(origin, middle_of(actor, "shoulder")) / rest_of(model, 1, "shoulder").x;
    } else if (which == PC_FOOT) {
        axes = frame_along(up, pc_sub(rest_of(actor, side, "toe"), origin));
        stretch.y = sole_ratio(proportions);
        stretch.z = proportions->scale;
    } else {
        pc_vec3 bone = pc_sub(origin, rest_of(actor, side, kind->end));
        axes = frame_along(bone, forwards);
        if (which == PC_FOREARM || which == PC_HAND)
            axes = frame_along(bone, pc_add_scaled(pc_scale(axes.z, cosf(roll)), axes.x,
                                                   -(float)side * sinf(roll)));
        if (which != PC_HAND)
            stretch.y = pc_length(bone) / length_of(model, kind->joint, kind->end);
    }
    return (struct pc_human_part){
        .kind = which,
        .shape = which,
        .joint = pc_sided_joint(actor, side, kind->joint),
        .box = pc_anatomy_box(which),
        .millimetre = girth / 1000,
        .part_from_rest = {pc_scale(axes.x, 1000 * (float)side / stretch.x),
                           pc_scale(axes.y, 1000 / stretch.y), pc_scale(axes.z, 1000 / stretch.z)},
        .rest_origin = origin};
}

void pc_human_init(struct pc_human *human, const struct pc_skeleton *actor, const float rolls[2])
{
    struct proportions proportions = {.actor = actor};
    pc_read_skeleton(NULL, &proportions.model, &(struct pc_error){0});
    proportions.scale = stature_of(actor) / stature_of(&proportions.model);
    *human = (struct pc_human){.body = actor, .scale = proportions.scale};
    for (int p = 0; p < PC_HUMAN_SKIRT; p++) {
        bool is_right = p >= PC_ANATOMY_PARTS;
        int kind = is_right ? p - PC_TO_RIGHT : p;
        human->parts[p] =
            fit_part(&proportions, (enum pc_anatomy_part)kind, is_right ? -1 : 1, rolls[is_right]);
    }
    pc_skeleton_free(&proportions.model);
}

void pc_human_pose(struct pc_human *human, const float *pose)
{
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, human->body, pose);
    for (struct pc_human_part *part = human->parts; part < human->parts + PC_HUMAN_SKIRT; part++) {
        part->origin =
            pc_world_from_rest(human->body, kinematics.bones, part->joint, part->rest_origin);
        part->part_from_world = pc_multiply(
            part->part_from_rest, pc_transpose(kinematics.bones[part->joint].world_from_rest));
    }
    pc_kinematics_free(&kinematics);
}

pc_vec3 pc_human_world_point(const struct pc_human_part *part, pc_vec3 point)
{
    pc_vec3 offset = {0};
    pc_solve3(part->part_from_world, point, &offset);
    return pc_add(part->origin, offset);
}

/* In millimetres of the part: the farthest that a fan of rays from the wrist stays in the hull. */
static float reach_of_hand(const struct pc_human_part *hand, const struct pc_outlines *outlines)
{
    const float first = 50, last = 200, step = 5, fan = 0.3F;
    float reach = 0;
    for (int ray = 0; ray < 25; ray++) {
        pc_vec3 way = pc_unit(
            (pc_vec3){fan * (float)(ray % 5 - 2), -1, fan * (float)(ray - ray % 5 - 10) / 5});

        float length = first;
        while (length < last &&
               pc_outlines_hold(outlines, pc_human_world_point(hand, pc_scale(way, length))))
            length += step;
        reach = pc_maxf(reach, length > first ? length : 0);
    }
    return reach;
}

/* Outlines that lack the palm have missed the hand, and say nothing of it. A reach is good to about
 * two centimetres, and two hands mostly do the same, so each borrows from the other. */
void pc_human_find_fists(struct pc_human *human, const struct pc_outlines *outlines)
{
    struct pc_human_part *hands[2] = {&human->parts[PC_HAND], &human->parts[PC_HAND + PC_TO_RIGHT]};
    const float reaches[2] = {reach_of_hand(hands[0], outlines), reach_of_hand(hands[1], outlines)};
    for (int i = 0; i < 2; i++) {
        float other = reaches[1 - i] > 0 ? reaches[1 - i] : reaches[i];
        if (reaches[i] > 0 && (3 * reaches[i] + other) / 4 < LONGEST_FIST) {
            hands[i]->shape = PC_FIST;
            hands[i]->box = pc_anatomy_box(PC_FIST);
        }
    }
}

/* The third DOF of a shoulder or a hip lifts the limb sideways. */
static void abduct(const struct pc_skeleton *body, const char *name, float angle, float *pose)
{
    for (int side = -1; side <= 1; side += 2)
        pose[body->joints[pc_sided_joint(body, side, name)].first_dof + 2] += angle;
}

/* Between the spheres of the two legs, from the knees down. */
static float room_between_legs(const struct pc_skeleton *body, float *pose)
{
    struct pc_skeleton posed = *body;
    posed.start = pose;
    struct pc_ball *balls = pc_start_balls(&posed);
    int left = pc_sided_joint(body, 1, "knee"), right = pc_sided_joint(body, -1, "knee");
    float room = INFINITY;
    for (int i = 0; i < body->sphere_count; i++)
        for (int k = 0; k < body->sphere_count; k++)
            if (pc_in_subtree(body, body->spheres[i].joint, left) &&
                pc_in_subtree(body, body->spheres[k].joint, right))
                room = pc_minf(room, pc_distance(balls[i].centre, balls[k].centre) -
                                         balls[i].radius - balls[k].radius);
    free(balls);
    return room;
}

/* Legs stay where they start under a skirt, which was measured round them. */
void pc_human_open_pose(const struct pc_human *human, float *pose)
{
    enum { MOST_STEPS = 12 };
    const struct pc_skeleton *body = human->body;
    bool has_skirt = human->skirt.ring_count > 0;
    for (int f = 0; f < body->dof_count; f++) {
        int joint = body->dofs[f].joint;
        bool is_leg = pc_in_subtree(body, joint, pc_sided_joint(body, 1, "hip")) ||
                      pc_in_subtree(body, joint, pc_sided_joint(body, -1, "hip"));
        pose[f] = joint == 0 || (is_leg && has_skirt) ? body->start[f] : 0;
    }
    abduct(body, "shoulder", ARM_LIFT, pose);
    abduct(body, "hip", has_skirt ? 0 : LEG_SPREAD, pose);
    for (int step = 0; step < MOST_STEPS && room_between_legs(body, pose) < LEG_ROOM * human->scale;
         step++)
        abduct(body, "hip", LEG_SPREAD / 6, pose);
}

static pc_vec3 in_part(const struct pc_human_part *part, pc_vec3 point)
{
    return pc_apply(part->part_from_world, pc_sub(point, part->origin));
}

float pc_human_part_distance(const struct pc_human *human, int part, pc_vec3 point)
{
    if (part == PC_HUMAN_SKIRT)
        return pc_skirt_distance(&human->skirt, point);
    const struct pc_human_part *own = &human->parts[part];
    pc_vec3 p = in_part(own, point), low = pc_sub(own->box.low, p), high = pc_sub(p, own->box.high);
    float outside =
        pc_maxf(pc_maxf(pc_maxf(low.x, high.x), pc_maxf(low.y, high.y)), pc_maxf(low.z, high.z));
    return own->millimetre *
           (outside > 1000 * NEAR_BOX ? outside : pc_anatomy_distance(own->shape, p));
}

static float human_distance(const void *context, pc_vec3 point)
{
    const struct pc_human *human = context;
    float distance = pc_human_part_distance(human, 0, point);
    for (int p = 1; p < PC_HUMAN_PARTS; p++) {
        float blend = p == PC_HUMAN_SKIRT ? SKIRT_BLEND : KINDS[human->parts[p].kind].blend;
        distance = pc_smooth_union(distance, pc_human_part_distance(human, p, point),
                                   blend * human->scale);
    }
    return distance;
}

/* The lattice lies along the pelvis, so that the box is thin and the mesh the same at any heading.
 */
struct lattice {
    const struct pc_human *human;
    struct pc_bone pelvis;
};

static pc_vec3 world_from_lattice(const struct lattice *lattice, pc_vec3 point)
{
    return pc_add(lattice->pelvis.position, pc_apply(lattice->pelvis.world_from_rest, point));
}

static float lattice_distance(const void *context, pc_vec3 point)
{
    const struct lattice *lattice = context;
    return human_distance(lattice->human, world_from_lattice(lattice, point));
}

void pc_human_surface(const struct pc_human *human, struct pc_mesh *surface)
{
    struct pc_kinematics start = {0};
    pc_forward_kinematics(&start, human->body, human->body->start);
    struct lattice lattice = {human, start.bones[0]};
    pc_kinematics_free(&start);

    pc_box box = PC_EMPTY_BOX;
    for (int p = 0; p < PC_HUMAN_PARTS; p++)
        for (int corner = 0; corner < 8; corner++) {
            pc_box own = p == PC_HUMAN_SKIRT ? human->skirt.box : human->parts[p].box;
            pc_vec3 point = {corner & 1 ? own.low.x : own.high.x,
                             corner & 2 ? own.low.y : own.high.y,
                             corner & 4 ? own.low.z : own.high.z};
            if (p < PC_HUMAN_SKIRT)
                point = pc_human_world_point(&human->parts[p], point);
            else if (!human->skirt.ring_count)
                continue;
            box = pc_box_with(box, pc_apply_transposed(lattice.pelvis.world_from_rest,
                                                       pc_sub(point, lattice.pelvis.position)));
        }
    pc_mesh_from_sdf((struct pc_sdf){lattice_distance, &lattice}, box, CELL * human->scale,
                     surface);
    for (int v = 0; v < surface->vertex_count; v++)
        surface->positions[v] = world_from_lattice(&lattice, surface->positions[v]);
    surface->has_normals = false;
}

static struct pc_human_vertex describe(const struct pc_human *human, pc_vec3 point)
{
    struct pc_human_vertex vertex = {0};
    float least = INFINITY;
    for (int p = 0; p < PC_HUMAN_PARTS; p++) {
        float distance = pc_human_part_distance(human, p, point);
        vertex.neighbours |= (uint32_t)(distance < BESIDE * human->scale) << p;
        vertex.part = distance < least ? p : vertex.part;
        least = pc_minf(distance, least);
    }
    vertex.neighbours |= 1U << vertex.part;
    vertex.thickness = SKIRT_THICKNESS * human->scale;
    if (vertex.part == PC_HUMAN_SKIRT)
        return vertex;
    const struct pc_human_part *part = &human->parts[vertex.part];
    vertex.thickness = KINDS[part->kind].thickness * human->scale;
    if (part->kind == PC_HEAD)
        vertex.feature = pc_anatomy_face_share(in_part(part, point));
    else if (part->kind == PC_NECK)
        vertex.feature = pc_smoothstep(0, 40, in_part(part, point).z) / 2;
    else if (part->kind == PC_HAND || part->kind == PC_FOOT)
        vertex.feature = pc_smoothstep(0, 30, -in_part(part, point).y);
    return vertex;
}

float pc_human_edge_share(const struct pc_human *human, pc_vec3 point)
{
    struct pc_human_vertex vertex = describe(human, point);
    if (vertex.part == PC_HUMAN_SKIRT)
        return 1;
    enum pc_anatomy_part kind = human->parts[vertex.part].kind;
    return kind == PC_HEAD && vertex.feature < 0.5F ? SCALP_EDGE_SHARE : KINDS[kind].edge_share;
}

void pc_human_project(const struct pc_human *human, struct pc_mesh *mesh)
{
    float most = CELL * human->scale / 4;
    pc_mesh_update_normals(mesh);
#pragma omp parallel for
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->positions[v] =
            pc_add_scaled(mesh->positions[v], mesh->normals[v],
                          -pc_clampf(human_distance(human, mesh->positions[v]), -most, most));
}

struct pc_human_vertex *pc_human_vertices(const struct pc_human *human, const struct pc_mesh *mesh)
{
    struct pc_human_vertex *vertices = PC_NEW(struct pc_human_vertex, mesh->vertex_count);
#pragma omp parallel for
    for (int v = 0; v < mesh->vertex_count; v++)
        vertices[v] = describe(human, mesh->positions[v]);
    return vertices;
}
