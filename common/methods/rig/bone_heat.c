/* Rigging by bone heat (Baran and Popovic, 2007). Each vertex v is heated by one joint, its owner,
 * and joint j's skinning weights w minimise
 *
 *     sum over edges of c (w_a - w_b)^2  +  sum over vertices of A_v / r_v^2 (w_v - [j owns v])^2,
 *
 * with c the cotangent weights, A the areas (m^2) and r the reach (m), within about which a weight
 * dies away. All joints share one sparse Cholesky factor, and their weights sum to 1.
 *
 * We depart from them in three things, all against weights bleeding between limbs. The owner is
 * that of the nearest visible sphere of the body proxy rather than the nearest bone, as the ribs
 * are nearer to the arm's bone than to the spine. The reach is short on the proxy and long off it,
 * so only cloth is widely shared. And on the proxy a limb's weight ends just past the middle of the
 * way to another, however short that is.
 *
 * Cloth is what stands off the proxy, sees none of it, or covers two limbs at once. A skirt
 * hangs from the hips, so cloth that spans two legs, or is far from its own, takes most of its heat
 * from the joint of the trunk that carries them. */
#include "methods/rig/bone_heat.h"

#include "base/memory.h"
#include "math/smoothstep.h"
#include "mesh/laplacian.h"
#include "mesh/topology.h"
#include "methods/rig/proxy.h"
#include "solve/sparse.h"

static const float REACH_ON_PROXY = 0.5F;    /* of its radius */
static const float REACH_OFF_PROXY = 1.5F;   /* of the distance from it */
static const float REACH_IN_CLOTH = 0.06F;   /* of the body's size, at least */
static const float LEAST_RIVAL_SHARE = 0.3F; /* of a rival limb's weight */
static const float LEAST_WEIGHT = 0.01F;
static const float MOST_COTANGENT = 20; /* against slivers */

/* As shares of the body's size: distances from the proxy between which skin turns to loose cloth,
 * and how much farther than the nearest sphere a visible one may be. */
static const float TIGHT = 0.012F, LOOSE = 0.04F, DETOUR = 0.15F;

static const float TIGHT_RIGIDITY = 0.3F;
static const float HANGING = 0.95F; /* the trunk's share of a skirt */

/* Of the body's size, from a shoulder's joint: the ramp of the arm's heat, and its delay on the
 * inner side. */
static const float RAMP_START = -0.022F, RAMP_END = 0.028F, ARMPIT = 0.015F;
/* The ribs so near to it have a shorter reach, or they would swing out with the arm. */
static const float RIBS = 0.08F, RIB_FIRMNESS = 0.4F;

struct heat_source {
    int owner;
    float reach;
    float looseness; /* 0 on the proxy, 1 well off it */
    int partner;     /* a joint that takes some of the heat from the owner */
    float shared;
};

static float distance_to(struct pc_ball ball, pc_vec3 point)
{
    return pc_distance(ball.centre, point) - ball.radius;
}

/* True if the ball is reached from a vertex without leaving the template. */
static bool is_visible(const struct pc_template_sdf *sdf, int vertex, struct pc_ball ball)
{
    const float off_the_skin = 0.02F;
    pc_vec3 point = sdf->mesh.positions[vertex];
    return pc_dot(pc_sub(point, ball.centre), sdf->mesh.normals[vertex]) > 0 &&
           !pc_nearest_intersects(&sdf->nearest, pc_lerp(point, ball.centre, off_the_skin),
                                  ball.centre);
}

/* The nearest such ball, or -1. */
static int visible_ball(const struct pc_body_proxy *proxy, const struct pc_template_sdf *sdf,
                        int vertex, float farthest)
{
    pc_vec3 point = sdf->mesh.positions[vertex];
    int best = -1;
    for (int i = 0; i < proxy->ball_count; i++) {
        float distance = distance_to(proxy->balls[i], point);
        if (distance < farthest && is_visible(sdf, vertex, proxy->balls[i])) {
            farthest = distance;
            best = i;
        }
    }
    return best;
}

/* Spheres are too coarse to say where one bone of a limb ends and the next begins. */
static int nearest_in_limb(const struct pc_body_proxy *proxy, int joint, pc_vec3 point)
{
    const struct pc_joint *joints = proxy->body->joints;
    int best = joint;
    float least = pc_distance(pc_nearest_on_bone(proxy, joint, point), point);
    for (int i = 0; i < proxy->ball_count; i++) {
        int other = proxy->ball_joints[i];
        if ((joints[other].parent != joint && joints[joint].parent != other) ||
            joints[other].is_trunk != joints[joint].is_trunk)
            continue;
        float distance = pc_distance(pc_nearest_on_bone(proxy, other, point), point);
        if (distance < 0.999F * least) {
            least = distance;
            best = other;
        }
    }
    return best;
}

/* For a joint of a leg above its foot, the foot; or else -1. */
static int foot_of(const struct pc_skeleton *body, int joint)
{
    for (int j = joint + 1; j < body->joint_count && !body->joints[joint].is_trunk; j++)
        if (body->joints[j].is_foot && pc_in_subtree(body, j, joint))
            return j;
    return -1;
}

/* A knee below the hem may be nearest to a ball in the skirt, but does not see the other leg. */
static bool spans_limbs(const struct pc_body_proxy *proxy, const struct pc_template_sdf *sdf,
                        int vertex, int ball)
{
    for (int i = 0; i < proxy->ball_count && proxy->shares_garment[ball]; i++)
        if (proxy->shares_garment[i] &&
            !pc_share_a_limb(proxy->body, proxy->ball_joints[i], proxy->ball_joints[ball]) &&
            is_visible(sdf, vertex, proxy->balls[i]))
            return true;
    return false;
}

/* Shares the heat of cloth on a leg with the trunk. Cloth before the thigh lies on it when the knee
 * rises, and what closes the hem has the leg through it, so neither hangs. A hip bends about its
 * first axis. */
static void hang_from_hips(const struct pc_body_proxy *proxy, pc_vec3 point, pc_vec3 normal,
                           float looseness, struct heat_source *source)
{
    const struct pc_skeleton *body = proxy->body;
    int hip = source->owner, knee = foot_of(body, hip);
    while (body->joints[hip].parent >= 0 && !body->joints[body->joints[hip].parent].is_trunk)
        hip = body->joints[hip].parent;
    if (body->joints[hip].parent < 0 || !body->joints[hip].dof_count)
        return;
    while (body->joints[knee].parent != hip)
        knee = body->joints[knee].parent;
    const struct pc_bone *bones = proxy->start.bones;
    pc_vec3 down = pc_unit(pc_sub(bones[knee].position, bones[hip].position));
    pc_vec3 forwards =
        pc_unit(pc_cross(proxy->start.velocities[body->joints[hip].first_dof], down));
    float in_front = pc_smoothstep(
        0.2F, 0.9F,
        pc_dot(pc_unit(pc_sub(point, pc_nearest_on_bone(proxy, source->owner, point))), forwards));
    source->partner = body->joints[hip].parent;
    source->shared = looseness * (1 - pc_smoothstep(0.3F, 0.7F, pc_dot(normal, down))) * HANGING *
                     (1 - in_front);
}

/* Linear blending pinches a joint unless the weights change over a length of about its radius times
 * its turn, and a shoulder turns by two radians. So the heat goes from the trunk to the clavicle
 * all along that bone, and on to the arm by a ramp across the plane that halves their angle. */
static void ramp_over_shoulder(const struct pc_body_proxy *proxy,
                               const struct pc_shoulder *shoulder, pc_vec3 point,
                               struct heat_source *source)
{
    const struct pc_bone *bones = proxy->start.bones;
    pc_vec3 joint = bones[shoulder->arm].position, away = pc_sub(point, joint);
    pc_vec3 clavicle = pc_sub(joint, bones[shoulder->clavicle].position);
    pc_vec3 arm = pc_unit(pc_sub(bones[shoulder->elbow].position, joint));
    float along = pc_maxf(pc_dot(away, pc_unit(pc_add(pc_unit(clavicle), arm))),
                          pc_dot(away, arm) - ARMPIT * proxy->size);
    float of_arm = pc_smoothstep(RAMP_START * proxy->size, RAMP_END * proxy->size, along);
    source->owner = shoulder->clavicle;
    source->partner = of_arm > 0 ? shoulder->arm : proxy->body->joints[shoulder->clavicle].parent;
    source->shared =
        of_arm > 0
            ? of_arm
            : 1 - pc_smoothstep(0.2F, 0.8F, pc_segment_parameter(pc_add(away, clavicle), clavicle));
}

static struct heat_source heat_source_of(const struct pc_body_proxy *proxy,
                                         const struct pc_template_sdf *sdf, enum pc_method method,
                                         int vertex)
{
    pc_vec3 point = sdf->mesh.positions[vertex];
    int nearest = 0;
    float least = pc_distance_to_balls(proxy->balls, proxy->ball_count, point, &nearest);
    int seen = visible_ball(proxy, sdf, vertex, least + DETOUR * proxy->size);
    int ball = seen < 0 ? nearest : seen;
    float distance = distance_to(proxy->balls[ball], point), tight = TIGHT * proxy->size,
          loose = LOOSE * proxy->size;
    float reach =
        REACH_ON_PROXY * proxy->balls[ball].radius + REACH_OFF_PROXY * pc_maxf(distance - tight, 0);
    struct heat_source source = {.owner = proxy->ball_joints[ball],
                                 .reach = reach,
                                 .looseness = pc_smoothstep(tight, loose, distance)};
    if (!pc_is_extremity(proxy->body, source.owner))
        source.owner = nearest_in_limb(proxy, source.owner, point);
    bool is_shared = method == PC_METHOD_PAPER ? proxy->shares_garment[ball]
                                               : spans_limbs(proxy, sdf, vertex, ball);
    if (seen < 0 || is_shared) {
        source.reach = pc_maxf(reach, REACH_IN_CLOTH * proxy->size);
        source.looseness = 1;
    }
    if (method == PC_METHOD_PAPER)
        return source;
    if (foot_of(proxy->body, source.owner) >= 0)
        hang_from_hips(proxy, point, sdf->mesh.normals[vertex],
                       is_shared ? 1 : pc_smoothstep(loose, 2 * loose, distance), &source);
    for (const struct pc_shoulder *shoulder = proxy->shoulders;
         shoulder < proxy->shoulders + proxy->shoulder_count; shoulder++)
        if (source.owner == shoulder->arm || source.owner == shoulder->clavicle)
            ramp_over_shoulder(proxy, shoulder, point, &source);
        else if (source.owner == proxy->body->joints[shoulder->clavicle].parent)
            source.reach *=
                1 -
                RIB_FIRMNESS *
                    pc_smoothstep(2 * RIBS * proxy->size, RIBS * proxy->size,
                                  pc_distance(point, proxy->start.bones[shoulder->arm].position));
    return source;
}

/* Obtuse angles count for little, which keeps the weights within 0 and 1. */
static void add_laplacian(struct pc_sparse *matrix, const struct pc_mesh *mesh)
{
    struct pc_laplacian laplacian;
    pc_laplacian_init(&laplacian, mesh);
    pc_laplacian_set_weights(&laplacian, mesh, 1 / MOST_COTANGENT, MOST_COTANGENT);
    pc_laplacian_add_to(&laplacian, 1, matrix);
    pc_laplacian_free(&laplacian);
}

/* Falls from 1 to 0 as a joint of another limb outweighs this one. `heat` has each joint's
 * weight. */
static float rival_falloff(const struct pc_skeleton *body, const float *heat, int joint)
{
    float rival = heat[joint];
    for (int j = 0; j < body->joint_count; j++)
        if (heat[j] > rival && !pc_share_a_limb(body, joint, j))
            rival = heat[j];
    return pc_smoothstep(LEAST_RIVAL_SHARE, 1, heat[joint] / rival);
}

static struct pc_binding binding_of(const struct pc_skeleton *body, const bool *is_extremity,
                                    const float *heat, float looseness)
{
    int dominant = 0;
    for (int j = 0; j < body->joint_count; j++)
        dominant = heat[j] > heat[dominant] ? j : dominant;
    /* All lose as much as the largest that is dropped, so that no weight ends in a step. */
    struct pc_binding largest = {0}, binding = {0};
    float dropped = LEAST_WEIGHT;
    for (int j = 0; j < body->joint_count; j++) {
        float weight = heat[j] * pc_maxf(rival_falloff(body, heat, j), looseness);
        dropped = pc_maxf(dropped, pc_minf(weight, largest.weights[PC_SKIN_JOINTS - 1]));
        pc_binding_insert(&largest, j, weight);
    }
    dropped = pc_minf(dropped, 0.99F * heat[dominant]);
    for (int i = 0; i < PC_SKIN_JOINTS; i++)
        pc_binding_insert(&binding, largest.joints[i], largest.weights[i] - dropped);
    pc_binding_normalise(&binding);
    float firm = 0, shared = 0;
    for (int i = 0; i < PC_SKIN_JOINTS; i++) {
        firm += is_extremity[binding.joints[i]] ? binding.weights[i] : 0;
        shared += pc_share_a_limb(body, dominant, binding.joints[i]) ? 0 : binding.weights[i];
    }
    float tight = TIGHT_RIGIDITY * (1 - looseness) * pc_maxf(1 - 2 * shared, 0);
    binding.rigidity = pc_minf(tight + (1 - tight) * firm, 1);
    return binding;
}

/* Fills a row for each vertex: the heat of each joint, and last the looseness, diffused alike. */
static bool diffuse_heat(const struct pc_body_proxy *proxy, const struct pc_template_sdf *sdf,
                         enum pc_method method, float *rows, struct pc_error *err)
{
    const struct pc_mesh *mesh = &sdf->mesh;
    int width = proxy->body->joint_count + 1;
    struct heat_source *sources = PC_NEW(struct heat_source, mesh->vertex_count);
#pragma omp parallel for schedule(dynamic, 256)
    for (int v = 0; v < mesh->vertex_count; v++)
        sources[v] = heat_source_of(proxy, sdf, method, v);
    struct pc_sparse *matrix = pc_sparse_new(mesh->vertex_count);
    float *areas = PC_NEW(float, mesh->vertex_count);
    float least_area = 1e-3F * pc_mesh_area(mesh) / (float)mesh->vertex_count;
    pc_mesh_vertex_areas(mesh, areas);
    add_laplacian(matrix, mesh);
    for (int v = 0; v < mesh->vertex_count; v++) {
        float coupling = pc_maxf(areas[v], least_area) / pc_square(sources[v].reach);
        float *row = rows + (ptrdiff_t)v * width;
        pc_sparse_add(matrix, v, v, coupling);
        row[sources[v].owner] = coupling * (1 - sources[v].shared);
        if (sources[v].shared > 0)
            row[sources[v].partner] = coupling * sources[v].shared;
        row[width - 1] = coupling * sources[v].looseness;
    }
    if (pc_sparse_factorise(matrix, err))
        pc_sparse_solve(matrix, rows, width);
    pc_sparse_free(matrix);
    PC_FREE(sources, areas);
    return !pc_failed(err);
}

static bool bind_together(struct pc_skin *skin, enum pc_method method, struct pc_error *err)
{
    const struct pc_skeleton *body = &skin->body;
    if (!isnormal(pc_mesh_area(&skin->template)))
        return pc_fail(err, "the template has no surface");
    struct pc_body_proxy proxy;
    struct pc_template_sdf sdf;
    pc_template_sdf_init(&sdf, &skin->template, 1);
    pc_body_proxy_make(&proxy, body, &sdf);
    int width = body->joint_count + 1;
    float *rows = PC_NEW(float, (ptrdiff_t)sdf.mesh.vertex_count *width);
    bool *is_extremity = PC_NEW(bool, body->joint_count);
    for (int j = 0; j < body->joint_count; j++)
        is_extremity[j] = pc_is_extremity(body, j);
    PC_RESERVE(skin->bindings, skin->template.vertex_count);
    if (diffuse_heat(&proxy, &sdf, method, rows, err))
        for (int v = 0; v < skin->template.vertex_count; v++) {
            const float *row = rows + (ptrdiff_t)sdf.welded_vertex[v] * width;
            skin->bindings[v] =
                binding_of(body, is_extremity, row, pc_smoothstep(0.1F, 0.6F, row[width - 1]));
        }
    PC_FREE(rows, is_extremity);
    pc_template_sdf_free(&sdf);
    pc_body_proxy_free(&proxy);
    return !pc_failed(err);
}

/* For each vertex, the root of the actor whose spheres its piece lies nearest to on average. */
static int *find_owners(const struct pc_skin *skin)
{
    const struct pc_mesh *mesh = &skin->template;
    int *piece_of = PC_NEW(int, mesh->vertex_count), count = pc_mesh_components(mesh, piece_of);
    int *owners = PC_NEW(int, mesh->vertex_count);
    float *least = PC_NEW(float, 2 * count), *sums = least + count;
    for (int root = 0; root < skin->body.joint_count; root++) {
        if (skin->body.joints[root].parent >= 0)
            continue;
        struct pc_skeleton actor = {0};
        pc_append_actor(&actor, &skin->body, root, "");
        struct pc_ball *balls = pc_start_balls(&actor);
        PC_ZERO(sums, count);
        for (int v = 0; v < mesh->vertex_count; v++)
            sums[piece_of[v]] +=
                fabsf(pc_distance_to_balls(balls, actor.sphere_count, mesh->positions[v], NULL));
        for (int p = 0; p < count; p++)
            least[p] = root ? pc_minf(least[p], sums[p]) : sums[p];
        for (int v = 0; v < mesh->vertex_count; v++)
            owners[v] = sums[piece_of[v]] == least[piece_of[v]] ? root : owners[v];
        free(balls);
        pc_skeleton_free(&actor);
    }
    PC_FREE(piece_of, least);
    return owners;
}

static bool bind_actor(struct pc_skin *skin, enum pc_method method, int root, const int *owners,
                       struct pc_error *err)
{
    int count = skin->template.vertex_count, *joints = PC_NEW(int, skin->body.joint_count);
    bool *is_own = PC_NEW(bool, count);
    for (int v = 0; v < count; v++)
        is_own[v] = owners[v] == root;
    for (int j = 0, own = 0; j < skin->body.joint_count; j++)
        if (skin->body.joints[j].root == root)
            joints[own++] = j;
    struct pc_skin actor = {0};
    pc_append_actor(&actor.body, &skin->body, root, "");
    pc_mesh_copy(&actor.template, &skin->template);
    pc_mesh_keep_vertices(&actor.template, is_own);
    bool is_bound = bind_together(&actor, method, err);
    for (int v = 0, own = 0; is_bound && v < count; v++)
        if (is_own[v]) {
            struct pc_binding *binding = &skin->bindings[v];
            *binding = actor.bindings[own++];
            for (int i = 0; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++)
                binding->joints[i] = joints[binding->joints[i]];
        }
    pc_skin_free(&actor);
    PC_FREE(joints, is_own);
    return is_bound;
}

/* An absent actor waits where it is first seen, and another may stand there. Each is then bound
 * alone. */
bool pc_bind_skin(struct pc_skin *skin, enum pc_method method, struct pc_error *err)
{
    const struct pc_skeleton *body = &skin->body;
    bool is_anyone_absent = false;
    for (int j = 0; j < body->joint_count; j++)
        is_anyone_absent |= body->joints[j].is_absent;
    if (!is_anyone_absent)
        return bind_together(skin, method, err);
    int *owners = find_owners(skin);
    PC_RESERVE(skin->bindings, skin->template.vertex_count);
    for (int root = 0; root < body->joint_count && !pc_failed(err); root++)
        if (body->joints[root].parent < 0)
            bind_actor(skin, method, root, owners, err);
    free(owners);
    return !pc_failed(err);
}
