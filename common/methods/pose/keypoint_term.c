#include "methods/pose/keypoint_term.h"

#include "base/memory.h"
#include "skeleton/joint_names.h"
#include "solve/robust.h"

/* Of the body's size: 35 mm on an adult, within which most of a detector's rays pass. */
static const float SCALE = 0.02F;

/* Where keypoints have sized an actor, they say what its joints are: they weigh much, and the
 * offsets hardly move. Given joints rule instead: the keypoints then only keep the tracker from
 * straying, and the offsets are soon learnt. */
static const float DETECTED_WEIGHT = 1000, GIVEN_WEIGHT = 40;
static const float DETECTED_OFFSET_PRIOR = 30, GIVEN_OFFSET_PRIOR = 0.1F;

/* A camera that moves blurs its background model, so the pictures alone stray more often. */
static const float MOVING_GIVEN_WEIGHT = 150;

/* The markers of a face, a hand or a foot crowd together and err together. Beside given joints they
 * only add noise, and have no weight. */
static const float LESSER_MARKER = 0.2F;

/* An offset has the prior of 0, with the weight of so many seconds of sure rays, and forgets over
 * so many. It is bounded by a share of the body's size. */
static const float OFFSET_MEMORY = 20, LONGEST_OFFSET = 0.04F;

/* Swapped sides must leave less than this share of the loss. */
static const float SWAP_SHARE = 0.5F;

void pc_keypoint_term_init(struct pc_keypoint_term *term, const struct pc_skeleton *body)
{
    *term = (struct pc_keypoint_term){.body = body, .size = pc_skeleton_size(body)};
    term->markers = pc_body_markers(body, &term->marker_count);
    term->offsets = PC_NEW(struct pc_marker_offset, term->marker_count);
    term->mirrors = PC_NEW(int, term->marker_count);
}

void pc_keypoint_term_free(struct pc_keypoint_term *term)
{
    PC_FREE(term->markers, term->offsets, term->mirrors, term->rays);
}

static int person_of(const struct pc_keypoint_names *names, const char *joint_name)
{
    size_t length = (size_t)pc_actor_prefix_length(joint_name);
    for (int p = 0; p < names->person_count; p++)
        if (length ? strlen(names->people[p]) + 1 == length &&
                         !strncmp(names->people[p], joint_name, length - 1)
                   : !strcmp(names->people[p], PC_ONLY_ACTOR))
            return p;
    return -1;
}

static void add_actor_rays(struct pc_keypoint_term *term, const struct pc_frame *frame, int root)
{
    const struct pc_keypoint_names *names = frame->keypoint_names;
    int person = person_of(names, term->body->joints[root].name), marker_of[PC_MAX_LANDMARKS];
    for (int i = 0; i < names->landmark_count; i++) {
        marker_of[i] = -1;
        for (int m = 0; m < term->marker_count; m++)
            if (term->body->joints[term->markers[m].joint].root == root &&
                !strcmp(term->markers[m].name, names->landmarks[i]))
                marker_of[i] = m;
    }
    for (int i = 0; i < names->landmark_count; i++)
        if (marker_of[i] >= 0)
            term->mirrors[marker_of[i]] =
                marker_of[marker_of[names->mirrors[i]] < 0 ? i : names->mirrors[i]];
    for (int c = 0; person >= 0 && c < frame->view_count; c++) {
        const struct pc_camera *camera = &frame->views[c].camera;
        const struct pc_detection *detection = pc_find_detection(frame->views[c].keypoints, person);
        for (int i = 0; detection && i < names->landmark_count; i++) {
            const struct pc_keypoint *point = &detection->points[i];
            if (marker_of[i] < 0 || !(point->confidence > 0))
                continue;
            PC_RESERVE(term->rays, term->ray_count + 1);
            term->rays[term->ray_count++] =
                (struct pc_marker_ray){marker_of[i],
                                       c,
                                       point->pixel,
                                       camera->centre,
                                       pc_pixel_direction(camera, point->pixel),
                                       point->confidence};
        }
    }
}

void pc_keypoint_term_set_frame(struct pc_keypoint_term *term, const struct pc_frame *frame)
{
    term->ray_count = 0;
    for (int c = 0; c < frame->view_count; c++)
        term->has_moving_cameras |= frame->views[c].camera.path.count > 0;
    for (int root = 0; frame->keypoint_names && root < term->body->joint_count; root++)
        if (term->body->joints[root].parent < 0)
            add_actor_rays(term, frame, root);
}

static pc_vec3 marker_position(const struct pc_keypoint_term *term, const struct pc_bone *bones,
                               int m)
{
    return pc_world_from_rest(term->body, bones, term->markers[m].bone,
                              pc_add(term->markers[m].rest, term->offsets[m].offset));
}

void pc_keypoint_term_shift_rays(struct pc_keypoint_term *term, const struct pc_frame *frame,
                                 int camera, const struct pc_bone *bone_shifts)
{
    for (struct pc_marker_ray *ray = term->rays; ray < term->rays + term->ray_count; ray++)
        if (ray->camera == camera)
            ray->origin = pc_sub(frame->views[camera].camera.centre,
                                 marker_position(term, bone_shifts, ray->marker));
}

static pc_vec3 way_to_ray(const struct pc_marker_ray *ray, pc_vec3 point)
{
    pc_vec3 away = pc_sub(ray->origin, point);
    return pc_add_scaled(away, ray->direction, -pc_dot(away, ray->direction));
}

pc_vec3 pc_marker_residual(const struct pc_keypoint_term *term, const struct pc_bone *bones,
                           const struct pc_marker_ray *ray)
{
    return way_to_ray(ray, marker_position(term, bones, ray->marker));
}

/* The joint at which a marker's limb leaves the trunk, on the left; so both sides give the same. */
static int limb_pair_of(const struct pc_keypoint_term *term, int m)
{
    const struct pc_joint *joints = term->body->joints;
    int joint = term->markers[pc_min(m, term->mirrors[m])].joint;
    while (joints[joint].parent >= 0 && pc_side_of(joints[joints[joint].parent].name))
        joint = joints[joint].parent;
    return joint;
}

static void match_view(struct pc_keypoint_term *term, const struct pc_bone *bones,
                       struct pc_marker_ray *rays, int count, float (*losses)[2])
{
    float s2 = pc_square(2 * SCALE * term->size);
    PC_ZERO(losses, term->body->joint_count);
    for (const struct pc_marker_ray *ray = rays; ray < rays + count; ray++)
        for (int swapped = 0; swapped < 2; swapped++) {
            pc_vec3 way = way_to_ray(
                ray,
                marker_position(term, bones, swapped ? term->mirrors[ray->marker] : ray->marker));
            losses[limb_pair_of(term, ray->marker)][swapped] +=
                ray->confidence * (0.1F + pc_cauchy_loss(pc_dot(way, way), s2) / s2);
        }
    for (struct pc_marker_ray *ray = rays; ray < rays + count; ray++) {
        const float *own = losses[limb_pair_of(term, ray->marker)];
        ray->marker = own[1] < SWAP_SHARE * own[0] ? term->mirrors[ray->marker] : ray->marker;
    }
}

/* Where most of an actor's cameras are against the pose, it is the pose that has them swapped. Half
 * are enough, if they are several: those that look along the line between two limbs cannot tell. */
void pc_keypoint_term_match_sides(struct pc_keypoint_term *term, const struct pc_bone *bones)
{
    struct pc_marker_ray *given = PC_NEW(struct pc_marker_ray, term->ray_count), *rays = term->rays;
    float(*losses)[2] = pc_allocate((size_t)term->body->joint_count, sizeof *losses);
    int *votes = PC_NEW(int, term->marker_count), *against = PC_NEW(int, term->marker_count);
    PC_COPY(given, rays, term->ray_count);
    for (int first = 0, end; first < term->ray_count; first = end) {
        for (end = first; end < term->ray_count && rays[end].camera == rays[first].camera &&
                          pc_ray_root(term, &rays[end]) == pc_ray_root(term, &rays[first]);)
            end++;
        match_view(term, bones, &rays[first], end - first, losses);
    }
    for (int r = 0; r < term->ray_count; r++) {
        votes[given[r].marker] += rays[r].marker == given[r].marker ? 1 : -1;
        against[given[r].marker] += rays[r].marker != given[r].marker;
    }
    for (int r = 0; r < term->ray_count; r++)
        if (votes[given[r].marker] < (against[given[r].marker] > 1 ? 1 : 0))
            rays[r] = given[r];
    PC_FREE(given, losses, votes, against);
}

static bool is_detected(const struct pc_keypoint_term *term, int marker)
{
    const struct pc_joint *joints = term->body->joints;
    return joints[joints[term->markers[marker].joint].root].is_detected;
}

static float weight_of(const struct pc_keypoint_term *term, const struct pc_marker_ray *ray)
{
    float given = term->has_moving_cameras ? MOVING_GIVEN_WEIGHT : GIVEN_WEIGHT;
    bool is_joint = term->markers[ray->marker].is_joint;
    if (!is_detected(term, ray->marker))
        return is_joint ? given * ray->confidence : 0;
    return DETECTED_WEIGHT * ray->confidence * (is_joint ? 1 : LESSER_MARKER);
}

/* I - d d^T, the Hessian of half the squared distance from a ray, times a weight. */
static pc_mat3 across(pc_vec3 direction, float weight)
{
    return pc_mat3_add_scaled(pc_add_outer((pc_mat3){0}, direction, pc_scale(direction, -weight)),
                              PC_IDENTITY, weight);
}

double pc_keypoint_energy(const struct pc_keypoint_term *term, float widening,
                          struct pc_normal_equations *equations)
{
    float unit = 1 / pc_square(SCALE * term->size), s2 = pc_square(widening * SCALE * term->size);
    double energy = 0;
    for (const struct pc_marker_ray *ray = term->rays; ray < term->rays + term->ray_count; ray++) {
        pc_vec3 point = marker_position(term, equations->kinematics->bones, ray->marker),
                way = way_to_ray(ray, point);
        float weight = unit * weight_of(term, ray), r2 = pc_dot(way, way);
        energy += weight * pc_cauchy_loss(r2, s2) / 2;
        weight *= pc_cauchy_weight(r2, s2);
        pc_normal_equations_add_point(equations, term->markers[ray->marker].bone, point,
                                      pc_scale(way, -weight), across(ray->direction, weight));
    }
    return energy;
}

/* Recursive least squares, with exponential forgetting. */
void pc_keypoint_term_learn(struct pc_keypoint_term *term, const struct pc_bone *bones,
                            const float *trust, float seconds)
{
    float s2 = pc_square(2 * SCALE * term->size);
    for (const struct pc_marker_ray *ray = term->rays; ray < term->rays + term->ray_count; ray++) {
        const struct pc_marker *marker = &term->markers[ray->marker];
        struct pc_marker_offset *own = &term->offsets[ray->marker];
        pc_mat3 world_from_rest = bones[marker->bone].world_from_rest;
        pc_vec3 way = pc_marker_residual(term, bones, ray);
        float weight = seconds * trust[marker->joint] * ray->confidence *
                       pc_cauchy_weight(pc_dot(way, way), s2);
        pc_mat3 normal = across(pc_apply_transposed(world_from_rest, ray->direction), weight);
        own->sum =
            pc_add(own->sum, pc_add_scaled(pc_apply(normal, own->offset),
                                           pc_apply_transposed(world_from_rest, way), weight));
        own->normal = pc_mat3_add_scaled(own->normal, normal, 1);
    }
    float kept = expf(-seconds / OFFSET_MEMORY);
    for (int m = 0; m < term->marker_count; m++) {
        struct pc_marker_offset *own = &term->offsets[m];
        float prior = is_detected(term, m) ? DETECTED_OFFSET_PRIOR : GIVEN_OFFSET_PRIOR;
        pc_solve3(pc_mat3_add_scaled(own->normal, PC_IDENTITY, prior), own->sum, &own->offset);
        own->offset =
            pc_scale(own->offset, pc_minf(LONGEST_OFFSET * term->size / pc_length(own->offset), 1));
        own->normal = pc_mat3_add_scaled((pc_mat3){0}, own->normal, kept);
        own->sum = pc_scale(own->sum, kept);
    }
}
