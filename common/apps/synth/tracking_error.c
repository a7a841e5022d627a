#include "apps/synth/tracking_error.h"

#include "math/noise.h"

static const float WAVELENGTH = 0.7F;

/* Well under a finger's width, so that a step never lands on another part. */
static const float LONGEST_STEP = 0.004F;

enum { SLIDE_KEY, ERROR_KEY };

/* A wave along each axis. Together they are the gradient of a scalar field. */
static pc_vec3 waves(uint32_t key, pc_vec3 p)
{
    return (pc_vec3){sinf(2 * PC_PI * (p.x / WAVELENGTH + pc_uniform(key, 0))),
                     sinf(2 * PC_PI * (p.y / WAVELENGTH + pc_uniform(key, 1))),
                     sinf(2 * PC_PI * (p.z / WAVELENGTH + pc_uniform(key, 2)))};
}

static void start(struct pc_tracking_error *simulator, const struct pc_scene *scene)
{
    struct pc_mesh *subject = &simulator->subject;
    int triangle_count = 0;
    while (triangle_count < scene->rest.triangle_count &&
           scene->rest.triangles[triangle_count].corner[0] < scene->subject_vertices)
        triangle_count++;
    pc_mesh_copy(subject, &scene->rest);
    pc_mesh_resize(subject, scene->subject_vertices, triangle_count);
    pc_mesh_update_normals(subject);
    pc_nearest_build(&simulator->nearest, subject);
}

/* Where a vertex drifts to at rest, by curl noise: a gradient turned by a right angle about the
 * normal has no divergence, so the vertices do not bunch. Its root mean square is 1. */
static struct pc_surface_point drift(const struct pc_tracking_error *simulator, uint32_t key,
                                     int vertex, float slide)
{
    const struct pc_mesh *subject = &simulator->subject;
    struct pc_surface_point at =
        pc_nearest_find(&simulator->nearest, subject->positions[vertex], -1);
    int steps = (int)ceilf(slide / LONGEST_STEP);
    for (int step = 0; step < steps; step++) {
        pc_vec3 heading = pc_cross(pc_surface_normal(subject, at), waves(key, at.position));
        at = pc_nearest_find(&simulator->nearest,
                             pc_add_scaled(at.position, heading, slide / (float)steps), at.item);
    }
    return at;
}

const struct pc_mesh *pc_add_tracking_error(struct pc_tracking_error *simulator,
                                            const struct pc_scene *scene, uint32_t key, float slide,
                                            float error)
{
    struct pc_mesh *result = &simulator->result;
    pc_mesh_copy(result, &scene->mesh);
    if (slide > 0) {
        if (!simulator->nearest.mesh)
            start(simulator, scene);
#pragma omp parallel for
        for (int v = 0; v < scene->subject_vertices; v++) {
            struct pc_surface_point at = drift(simulator, pc_hash(key, SLIDE_KEY), v, slide);
            result->positions[v] = pc_triangle_blend(scene->mesh.positions,
                                                     scene->mesh.triangles[at.item], at.weights);
        }
    }
    if (error > 0) {
        pc_mesh_update_normals(result);
        for (int v = 0; v < scene->subject_vertices; v++) {
            pc_vec3 wave = waves(pc_hash(key, ERROR_KEY), scene->rest.positions[v]);
            float share = sinf(PC_PI / 3 * (wave.x + wave.y + wave.z));
            result->positions[v] =
                pc_add_scaled(result->positions[v], result->normals[v], share * error);
        }
        result->has_normals = false;
    }
    return result;
}

void pc_tracking_error_free(struct pc_tracking_error *simulator)
{
    pc_nearest_free(&simulator->nearest);
    pc_mesh_free(&simulator->subject);
    pc_mesh_free(&simulator->result);
}
