#include "skeleton/template_sdf.h"

#include "base/memory.h"
#include "mesh/orient.h"
#include "mesh/weld.h"
#include "skeleton/kinematics.h"

static const float SHRINKING = 0.93F;     /* of a ball that does not fit yet */
static const float MIN_CLEARANCE = 0.85F; /* a ball may stick out of a wrinkled skin by the rest */

enum { MOST_SHRINKINGS = 40 };

struct pc_ball *pc_start_balls(const struct pc_skeleton *body)
{
    struct pc_kinematics start = {0};
    pc_forward_kinematics(&start, body, body->start);
    struct pc_ball *balls = PC_NEW(struct pc_ball, body->sphere_count);
    for (int i = 0; i < body->sphere_count; i++) {
        const struct pc_sphere *sphere = &body->spheres[i];
        balls[i] = (struct pc_ball){
            pc_world_from_rest(body, start.bones, sphere->joint, sphere->centre), sphere->radius};
    }
    pc_kinematics_free(&start);
    return balls;
}

static struct pc_template_sample sample_at(const struct pc_mesh *mesh, int triangle, int index)
{
    /* Steps of the plastic number's powers spread points evenly over a square, which is folded. */
    float u = (float)fmod(index * 0.7548776662, 1), v = (float)fmod(index * 0.5698402910, 1);
    pc_vec3 weights = u + v > 1 ? (pc_vec3){u + v - 1, 1 - u, 1 - v} : (pc_vec3){1 - u - v, u, v};
    struct pc_template_sample sample = {
        .normal = pc_surface_normal(
            mesh, (struct pc_surface_point){.item = triangle, .weights = weights})};
    for (int k = 0; k < 3; k++) {
        int vertex = mesh->triangles[triangle].corner[k];
        float weight = pc_component(weights, k);
        sample.position = pc_add_scaled(sample.position, mesh->positions[vertex], weight);
        if (mesh->has_colours)
            sample.colour =
                pc_add_scaled(sample.colour, pc_colour_vector(mesh->colours[vertex]), weight);
    }
    return sample;
}

void pc_template_sdf_init(struct pc_template_sdf *sdf, const struct pc_mesh *template,
                          int sample_count)
{
    *sdf = (struct pc_template_sdf){.samples = PC_NEW(struct pc_template_sample, sample_count)};
    struct pc_mesh *mesh = &sdf->mesh;
    sdf->welded_vertex = PC_NEW(int, template->vertex_count);
    pc_mesh_weld(template, mesh, sdf->welded_vertex);
    pc_mesh_orient(mesh);
    pc_mesh_update_normals(mesh);
    pc_nearest_build(&sdf->nearest, mesh);

    sdf->sample_area = pc_mesh_area(mesh) / (float)sample_count;
    double area = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        area += pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[t])) / 2;
        for (int i = sdf->sample_count; i < sample_count && (i + 0.5) * sdf->sample_area < area;
             i++)
            sdf->samples[sdf->sample_count++] = sample_at(mesh, t, i);
    }
}

void pc_template_sdf_free(struct pc_template_sdf *sdf)
{
    pc_nearest_free(&sdf->nearest);
    pc_mesh_free(&sdf->mesh);
    PC_FREE(sdf->samples, sdf->welded_vertex);
}

float pc_template_sdf_distance(const struct pc_template_sdf *sdf, pc_vec3 point, pc_vec3 *outwards)
{
    struct pc_surface_point found = pc_nearest_find(&sdf->nearest, point, -1);
    pc_vec3 away = pc_sub(point, found.position);
    float sign = pc_dot(away, pc_surface_normal(&sdf->mesh, found)) < 0 ? -1 : 1;
    if (outwards)
        *outwards = pc_scale(pc_unit(away), sign);
    return sign * sqrtf(found.distance_squared);
}

struct pc_ball pc_template_sdf_inscribe(const struct pc_template_sdf *sdf, int sample,
                                        float most_radius)
{
    const struct pc_template_sample *at = &sdf->samples[sample];
    struct pc_ball ball = {.radius = most_radius / SHRINKING};
    pc_vec3 obstacle = at->position; /* a point of the skin: a ball that holds it cannot fit */
    for (int i = 0; i < MOST_SHRINKINGS; i++) {
        ball.radius *= SHRINKING;
        ball.centre = pc_add_scaled(at->position, at->normal, -ball.radius);
        if (pc_distance(obstacle, ball.centre) < MIN_CLEARANCE * ball.radius)
            continue;
        pc_vec3 outwards;
        float distance = pc_template_sdf_distance(sdf, ball.centre, &outwards);
        if (-distance >= MIN_CLEARANCE * ball.radius)
            break;
        obstacle = pc_add_scaled(ball.centre, outwards, -distance);
    }
    return ball;
}

float pc_distance_to_balls(const struct pc_ball *balls, int count, pc_vec3 point, int *nearest)
{
    float least = INFINITY;
    for (int i = 0; i < count; i++) {
        float squared = pc_distance_squared(point, balls[i].centre),
              reach = least + balls[i].radius;
        if (reach > 0 && squared < reach * reach) {
            least = sqrtf(squared) - balls[i].radius;
            if (nearest)
                *nearest = i;
        }
    }
    return least;
}
