#include "render/follow_camera.h"

/* In heights of the picture: a portrait lens, with little perspective to mislead the eye. */
static const float FOCAL = 2;

/* How much further off the camera stands than it has to: at rest, and at the very least. */
static const float MARGIN = 1.14F, MIN_MARGIN = 1.02F;

/* The share of the way that it goes in a frame. It backs off quickly and returns slowly. */
static const float PAN = 0.1F, BACK_OFF = 0.2F, CLOSE_IN = 0.01F;

/* Between the box's centre, which frames best, and the vertices' mean, which a waving arm or a ball
 * shakes less. */
static pc_vec3 middle_of(const struct pc_mesh *mesh)
{
    pc_vec3 centre = pc_mesh_middle(mesh), sum = {0};
    for (int v = 0; v < mesh->vertex_count; v++)
        sum = pc_add(sum, pc_sub(mesh->positions[v], centre));
    return pc_add_scaled(centre, sum, 0.5F / (float)mesh->vertex_count);
}

static pc_vec3 direction_to_eye(const struct pc_follow_camera *follow)
{
    pc_vec3 up = follow->up;
    pc_vec3 front = pc_add_scaled(follow->front, up, -pc_dot(follow->front, up));
    front = pc_length(front) > 1e-4F ? pc_unit(front) : pc_perpendicular(up);
    float angle = follow->angle + follow->orbit * (float)follow->frame_count;
    pc_vec3 level = pc_apply(pc_rotation(pc_scale(up, pc_radians(angle))), front);
    float elevation = pc_radians(follow->elevation);
    return pc_add_scaled(pc_scale(level, cosf(elevation)), up, sinf(elevation));
}

/* A point (x, y, z) from the target is in frame from a distance d if focal |x| / (d + z) is within
 * half the width, and likewise for y. */
static float nearest_distance(const struct pc_camera *camera, pc_vec3 target,
                              const struct pc_mesh *mesh)
{
    float per_x = 2 * camera->fx / (float)camera->width;
    float per_y = 2 * camera->fy / (float)camera->height, distance = 1e-3F;
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 p = pc_apply(camera->camera_from_world, pc_sub(mesh->positions[v], target));
        distance = pc_maxf(distance, pc_maxf(fabsf(p.x) * per_x, fabsf(p.y) * per_y) - p.z);
    }
    return distance;
}

struct pc_camera pc_follow_camera_step(struct pc_follow_camera *follow, const struct pc_mesh *mesh)
{
    bool is_first = follow->frame_count == 0;
    pc_vec3 to_eye = direction_to_eye(follow);
    struct pc_camera camera =
        pc_camera_looking_at(to_eye, (pc_vec3){0}, follow->up, FOCAL * (float)follow->height,
                             follow->width, follow->height);
    follow->target = pc_lerp(follow->target, middle_of(mesh), is_first ? 1 : PAN);

    float nearest = nearest_distance(&camera, follow->target, mesh);
    float change = MARGIN * nearest - follow->distance;
    follow->distance += change * (is_first ? 1 : change > 0 ? BACK_OFF : CLOSE_IN);
    follow->distance = pc_maxf(follow->distance, MIN_MARGIN * nearest);
    follow->frame_count++;

    pc_vec3 eye = pc_add_scaled(follow->target, to_eye, follow->distance);
    camera.translation = pc_scale(pc_apply(camera.camera_from_world, eye), -1);
    pc_camera_prepare(&camera);
    return camera;
}
