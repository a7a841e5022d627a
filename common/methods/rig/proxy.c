#include "methods/rig/proxy.h"

#include "base/memory.h"
#include "methods/rig/limbs.h"

/* Of the body's size. A limb's sphere that is thicker has grown into a skirt or a sleeve. */
static const float THICKEST_LIMB = 0.05F;

/* Of their radius. Between limbs that merely touch, the template is thinner. */
static const float GARMENT_DEPTH = 1;

static bool has_spheres(const struct pc_skeleton *body, int joint)
{
    for (int i = 0; i < body->sphere_count; i++)
        if (body->spheres[i].joint == joint)
            return true;
    return false;
}

bool pc_is_extremity(const struct pc_skeleton *body, int joint)
{
    for (int i = 0; i < body->sphere_count; i++)
        if (body->spheres[i].joint != joint && pc_in_subtree(body, body->spheres[i].joint, joint))
            return false;
    return !body->joints[joint].is_trunk && has_spheres(body, joint);
}

pc_vec3 pc_nearest_on_bone(const struct pc_body_proxy *proxy, int joint, pc_vec3 point)
{
    pc_vec3 best = {INFINITY, INFINITY, INFINITY};
    for (const struct pc_bone_segment *segment = proxy->segments;
         segment < proxy->segments + proxy->segment_count; segment++) {
        if (segment->joint != joint)
            continue;
        pc_vec3 along = pc_sub(segment->to, segment->from);
        float share = pc_segment_parameter(pc_sub(point, segment->from), along);
        pc_vec3 foot = pc_add_scaled(segment->from, along, share);
        if (pc_distance_squared(foot, point) < pc_distance_squared(best, point))
            best = foot;
    }
    return best;
}

/* A joint's segments run to its children or, if it has none, to its own spheres. */
static void list_segments(struct pc_body_proxy *proxy, const struct pc_bone *bones)
{
    const struct pc_skeleton *body = proxy->body;
    bool *has_child = PC_NEW(bool, body->joint_count);
    for (int j = 0; j < body->joint_count; j++) {
        int parent = body->joints[j].parent;
        if (parent < 0)
            continue;
        has_child[parent] = true;
        proxy->segments[proxy->segment_count++] =
            (struct pc_bone_segment){parent, bones[parent].position, bones[j].position};
    }
    for (const struct pc_sphere *s = body->spheres; s < body->spheres + body->sphere_count; s++)
        if (!has_child[s->joint])
            proxy->segments[proxy->segment_count++] =
                (struct pc_bone_segment){s->joint, bones[s->joint].position,
                                         pc_world_from_rest(body, bones, s->joint, s->centre)};
    free(has_child);
}

/* A shoulder is a ball joint on a side's bone that has less freedom and leaves the trunk. */
static void list_shoulders(struct pc_body_proxy *proxy)
{
    const struct pc_joint *joints = proxy->body->joints;
    for (int elbow = 0; elbow < proxy->body->joint_count; elbow++) {
        int arm = joints[elbow].parent, clavicle = arm < 0 ? -1 : joints[arm].parent;
        if (clavicle >= 0 && joints[clavicle].parent >= 0 &&
            joints[joints[clavicle].parent].is_trunk && !joints[clavicle].is_trunk &&
            pc_side_of(joints[clavicle].name) && joints[clavicle].dof_count < 3 &&
            joints[arm].dof_count == 3)
            proxy->shoulders[proxy->shoulder_count++] = (struct pc_shoulder){clavicle, arm, elbow};
    }
}

static void gather_balls(struct pc_body_proxy *proxy, const struct pc_bone *bones, bool takes_all,
                         int *spheres)
{
    const struct pc_skeleton *body = proxy->body;
    for (const struct pc_sphere *s = body->spheres; s < body->spheres + body->sphere_count; s++) {
        struct pc_ball ball = {pc_world_from_rest(body, bones, s->joint, s->centre), s->radius};
        pc_vec3 on_bone = pc_nearest_on_bone(proxy, s->joint, ball.centre);
        if (!takes_all && !pc_is_extremity(body, s->joint)) {
            if (pc_distance(on_bone, ball.centre) > ball.radius)
                continue;
            if (!body->joints[s->joint].is_trunk && ball.radius > THICKEST_LIMB * proxy->size)
                ball = (struct pc_ball){on_bone, THICKEST_LIMB * proxy->size};
        }
        spheres[proxy->ball_count] = (int)(s - body->spheres);
        proxy->ball_joints[proxy->ball_count] = s->joint;
        proxy->balls[proxy->ball_count++] = ball;
    }
}

/* Two limbs share a garment if, well below where they meet, the template has no groove between
 * them. It then covers all their balls that see one another. */
static void find_shared_garments(struct pc_body_proxy *proxy, const struct pc_template_sdf *sdf,
                                 const int *spheres)
{
    const struct pc_skeleton *body = proxy->body;
    float *contacts = pc_contact_distances(body);
    bool *is_covered = PC_NEW(bool, body->joint_count);
    for (int i = 0; i < proxy->ball_count; i++)
        for (int k = 0; k < proxy->ball_count; k++) {
            int own = proxy->ball_joints[i], other = proxy->ball_joints[k];
            struct pc_ball a = proxy->balls[i], b = proxy->balls[k];
            if (body->joints[own].is_trunk || body->joints[other].is_trunk ||
                body->joints[own].root != body->joints[other].root ||
                pc_share_a_limb(body, own, other) ||
                pc_distance(a.centre, b.centre) >=
                    contacts[spheres[i] * body->sphere_count + spheres[k]] ||
                pc_nearest_intersects(&sdf->nearest, a.centre, b.centre))
                continue;
            float depth = -pc_template_sdf_distance(sdf, pc_lerp(a.centre, b.centre, 0.5F), NULL);
            proxy->shares_garment[i] = true;
            is_covered[own] |= depth > GARMENT_DEPTH * pc_maxf(a.radius, b.radius);
        }
    for (int i = 0; i < proxy->ball_count; i++)
        proxy->shares_garment[i] &= is_covered[proxy->ball_joints[i]];
    PC_FREE(contacts, is_covered);
}

void pc_body_proxy_make(struct pc_body_proxy *proxy, const struct pc_skeleton *body,
                        const struct pc_template_sdf *sdf)
{
    *proxy = (struct pc_body_proxy){
        .body = body,
        .size = pc_skeleton_size(body),
        .segments = PC_NEW(struct pc_bone_segment, body->joint_count + body->sphere_count),
        .shoulders = PC_NEW(struct pc_shoulder, body->joint_count),
        .balls = PC_NEW(struct pc_ball, body->sphere_count),
        .ball_joints = PC_NEW(int, body->sphere_count),
        .shares_garment = PC_NEW(bool, body->sphere_count),
    };
    pc_forward_kinematics(&proxy->start, body, body->start);
    list_segments(proxy, proxy->start.bones);
    list_shoulders(proxy);
    int *spheres = PC_NEW(int, body->sphere_count); /* for each ball */
    gather_balls(proxy, proxy->start.bones, false, spheres);
    if (proxy->ball_count == 0)
        gather_balls(proxy, proxy->start.bones, true, spheres);
    find_shared_garments(proxy, sdf, spheres);
    free(spheres);
}

void pc_body_proxy_free(struct pc_body_proxy *proxy)
{
    pc_kinematics_free(&proxy->start);
    PC_FREE(proxy->shoulders, proxy->segments, proxy->balls, proxy->ball_joints,
            proxy->shares_garment);
}
