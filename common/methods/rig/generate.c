#include "methods/rig/generate.h"

#include "base/memory.h"
#include "mesh/sdf.h"
#include "mesh/taubin.h"
#include "methods/rig/bone_heat.h"
#include "methods/rig/limbs.h"
#include "methods/rig/sdf.h"

static const float EDGE_PIXELS = 6;
static const float TAUBIN_LAMBDA = 0.6F, TAUBIN_MU = -0.55F;
static const float CELL = 0.7F; /* of an edge */

/* As shares of the body's size. */
static const float SHORTEST_EDGE = 0.008F, LONGEST_EDGE = 0.016F; /* 11,000 and 2,800 vertices */
static const float ROOM = 0.025F;                                 /* between limbs */
static const float BUMP = 0.018F;   /* what is smaller is smoothed away */
static const float FOREIGN = 0.15F; /* a hull farther from the body is something else's */
static const float SLIM = 0.036F;   /* the radius of a limb that no skirt or coat has thickened */
static const float LEAST_SLACK = 0.004F, SLACK_PER_CAMERA = 0.012F;

enum { UNCREASING_ROUNDS = 6 }; /* for the folds that closing the limbs leaves */
enum { BOXY_CAMERAS = 4 };      /* up to so many, the hull is trusted only along the outlines */

static const float CORE = 0.5F; /* of the radii: it stays, whatever holes the masks have */
static const float ROUGH_CORE = 0.85F;
static const float CREVICE = 0.6F; /* of a limb's radius: the depth to which a hull fills one */
static const float LEAST_INSIDE = 0.6F; /* of an actor's spheres */

float pc_suitable_template_edge(const struct pc_skeleton *body, const struct pc_cameras *cameras)
{
    struct pc_ball *balls = pc_start_balls(body);
    float size = pc_skeleton_size(body), pixel = pc_cameras_pixel_size(cameras, balls[0].centre);
    free(balls);
    return pc_clampf(EDGE_PIXELS * pixel, SHORTEST_EDGE * size, LONGEST_EDGE * size);
}

static float cell_for(float edge, float size)
{
    return CELL * pc_clampf(edge, SHORTEST_EDGE * size, LONGEST_EDGE * size);
}

static void smooth(struct pc_mesh *mesh, int round_count)
{
    pc_float4 *scratch = PC_NEW(pc_float4, mesh->vertex_count);
    for (int round = 0; round < round_count; round++)
        pc_taubin_smooth(mesh, TAUBIN_LAMBDA, TAUBIN_MU, scratch);
    free(scratch);
}

static void add_piece(struct pc_mesh *surface, struct pc_sdf solid, pc_box box, float cell,
                      float bump)
{
    struct pc_mesh piece = {0};
    pc_mesh_from_sdf(solid, box, cell, &piece);
    smooth(&piece, (int)(4 * pc_square(bump / cell)));
    pc_mesh_append(surface, &piece);
    pc_mesh_free(&piece);
}

static float body_distance(const void *sdf, pc_vec3 point)
{
    return pc_body_sdf_distance(sdf, point);
}

void pc_template_from_spheres(const struct pc_skeleton *body, float edge, struct pc_skin *spread)
{
    float size = pc_skeleton_size(body);
    pc_skeleton_copy(&spread->body, body);
    pc_spread_limbs(body, ROOM * size, spread->body.start);
    struct pc_ball *balls = pc_start_balls(&spread->body);
    for (int root = 0; root < body->joint_count; root++) {
        if (body->joints[root].parent >= 0)
            continue;
        struct pc_body_sdf sdf;
        pc_body_sdf_make(&sdf, &spread->body, root, balls);
        if (sdf.link_count > 0)
            add_piece(&spread->template, (struct pc_sdf){body_distance, &sdf}, sdf.box,
                      cell_for(edge, size), BUMP * size);
        pc_body_sdf_free(&sdf);
    }
    free(balls);
}

bool pc_template_to_start_pose(struct pc_skin *spread, const struct pc_skeleton *body,
                               struct pc_error *err)
{
    if (!pc_bind_skin(spread, PC_METHOD_PAPER, err))
        return false;
    struct pc_kinematics from = {0}, to = {0};
    struct pc_bone_transform *moves = PC_NEW(struct pc_bone_transform, body->joint_count);
    pc_forward_kinematics(&from, &spread->body, spread->body.start);
    pc_forward_kinematics(&to, body, body->start);
    pc_skinning_transforms(from.bones, to.bones, body->joint_count, moves);
    pc_skin_vertices(spread, moves, spread->template.positions);
    smooth(&spread->template, UNCREASING_ROUNDS);
    pc_skeleton_copy(&spread->body, body);
    pc_kinematics_free(&from);
    pc_kinematics_free(&to);
    free(moves);
    return true;
}

/* An actor's part of a hull, as an SDF: the hull intersected with the bounds, less slits where
 * limbs touch, and united with the core. */
struct hull_part {
    const struct pc_skeleton *body;
    struct pc_template_sdf hull;
    struct pc_ball *balls;
    float *contacts, size, cell;
    int root;
    struct pc_body_sdf bounds, core;
};

/* Positive in a slit, which runs midway between the nearest sphere and one that should be apart
 * from it. All that lies nearer to another actor counts as slit. */
static float slit_depth(const struct hull_part *hull_part, pc_vec3 point)
{
    const struct pc_skeleton *body = hull_part->body;
    int own = 0;
    float distance_to_ball =
        pc_distance_to_balls(hull_part->balls, body->sphere_count, point, &own);
    if (body->joints[body->spheres[own].joint].root != hull_part->root)
        return hull_part->cell;
    float depth = -hull_part->cell;
    for (int i = 0; i < body->sphere_count; i++) {
        float radius = pc_minf(hull_part->balls[i].radius, hull_part->balls[own].radius);
        if (radius > SLIM * hull_part->size ||
            pc_distance(hull_part->balls[i].centre, hull_part->balls[own].centre) >=
                hull_part->contacts[own * body->sphere_count + i])
            continue;
        float other = pc_distance(hull_part->balls[i].centre, point) - hull_part->balls[i].radius;
        depth = pc_maxf(depth, pc_minf(0.8F * hull_part->cell - (other - distance_to_ball) / 2,
                                       CREVICE * radius - distance_to_ball));
    }
    return depth;
}

static float hull_part_distance(const void *context, pc_vec3 point)
{
    const struct hull_part *hull_part = context;
    float distance = pc_body_sdf_distance(&hull_part->bounds, point);
    if (distance > 2 * hull_part->cell)
        return distance;
    distance = pc_maxf(distance, pc_template_sdf_distance(&hull_part->hull, point, NULL));
    distance = pc_maxf(distance, slit_depth(hull_part, point));
    return pc_minf(distance, pc_body_sdf_distance(&hull_part->core, point));
}

/* Each sphere grows until the body covers the hull in every camera. The corners of a boxy hull, and
 * its phantom volumes, lie behind the body in all of them and so cause no growth. */
static float *find_growths(const struct hull_part *hull_part, const struct pc_cameras *cameras)
{
    int count = hull_part->body->sphere_count;
    float *growths = PC_NEW(float, count);
    for (int v = 0; v < hull_part->hull.mesh.vertex_count; v++) {
        pc_vec3 point = hull_part->hull.mesh.positions[v];
        if (pc_distance_to_balls(hull_part->balls, count, point, NULL) > FOREIGN * hull_part->size)
            continue;
        for (int c = 0; c < cameras->count; c++) {
            pc_vec3 ray = pc_unit(pc_sub(point, cameras->items[c].centre));
            float least = INFINITY;
            int nearest = 0;
            for (int i = 0; i < count && least > 0; i++) {
                float distance_to_ball =
                    pc_length(pc_cross(pc_sub(hull_part->balls[i].centre, point), ray)) -
                    hull_part->balls[i].radius;
                nearest = distance_to_ball < least ? i : nearest;
                least = pc_minf(distance_to_ball, least);
            }
            growths[nearest] = pc_maxf(growths[nearest], least);
        }
    }
    return growths;
}

bool pc_check_hull(const struct pc_skeleton *body, const struct pc_mesh *hull, struct pc_error *err)
{
    if (!isnormal(pc_mesh_area(hull)))
        return pc_fail(err, "the hull has no surface");
    struct pc_template_sdf sdf;
    pc_template_sdf_init(&sdf, hull, 1);
    struct pc_ball *balls = pc_start_balls(body);
    for (int root = 0; root < body->joint_count; root++) {
        int count = 0, inside = 0;
        for (int i = 0; i < body->sphere_count; i++)
            if (body->joints[body->spheres[i].joint].root == root) {
                count++;
                inside += pc_template_sdf_distance(&sdf, balls[i].centre, NULL) < balls[i].radius;
            }
        if ((float)inside < LEAST_INSIDE * (float)count)
            pc_fail(
                err,
                "the masks' hull holds only %d%% of the body; are they of the same frame as the "
                "joints?",
                100 * inside / pc_max(count, 1));
    }
    free(balls);
    pc_template_sdf_free(&sdf);
    return !pc_failed(err);
}

void pc_template_from_hull(const struct pc_skeleton *body, const struct pc_mesh *hull,
                           bool is_rough, const struct pc_cameras *cameras, float edge,
                           struct pc_mesh *surface)
{
    float size = pc_skeleton_size(body);
    struct hull_part hull_part = {.body = body,
                                  .balls = pc_start_balls(body),
                                  .contacts = pc_contact_distances(body),
                                  .size = size,
                                  .cell = cell_for(edge, size)};
    pc_template_sdf_init(&hull_part.hull, hull, 1);
    float *growths = find_growths(&hull_part, cameras);
    float slack = LEAST_SLACK + SLACK_PER_CAMERA *
                                    (float)pc_clamp(cameras->count - BOXY_CAMERAS, 0, BOXY_CAMERAS);
    struct pc_ball *grown = pc_start_balls(body), *shrunk = pc_start_balls(body);
    for (int i = 0; i < body->sphere_count; i++) {
        grown[i].radius += growths[i] + slack * size;
        shrunk[i].radius *= is_rough ? ROUGH_CORE : CORE;
    }
    for (hull_part.root = 0; hull_part.root < body->joint_count; hull_part.root++) {
        if (body->joints[hull_part.root].parent >= 0)
            continue;
        pc_body_sdf_make(&hull_part.bounds, body, hull_part.root, grown);
        pc_body_sdf_make(&hull_part.core, body, hull_part.root, shrunk);
        if (hull_part.core.link_count > 0)
            add_piece(surface, (struct pc_sdf){hull_part_distance, &hull_part},
                      hull_part.bounds.box, hull_part.cell, BUMP / 2 * size);
        pc_body_sdf_free(&hull_part.bounds);
        pc_body_sdf_free(&hull_part.core);
    }
    pc_template_sdf_free(&hull_part.hull);
    PC_FREE(hull_part.balls, hull_part.contacts, growths, grown, shrunk);
}
