#include "synth/scene.h"

#include "base/memory.h"

#include "synth/sculpt.h"

static const float SPHERE_RADIUS = 0.5F, SPHERE_HEIGHT = 0.9F;
static const float BUMP_WAVELENGTH = 0.3F;

/* The ball bounces round the subject, just out of its reach. */
static const float BALL_RADIUS = 0.11F, BALL_ORBIT = 1.12F, BALL_SPEED = 1.6F;
static const float BOUNCE_HEIGHT = 1.1F, GRAVITY = 9.81F;

static float unit_sphere_distance(pc_vec3 point)
{
    return pc_length(point) - 1;
}

static void append(struct pc_mesh *mesh, const struct pc_mesh *piece, float scale)
{
    int first_vertex = mesh->vertex_count, first_triangle = mesh->triangle_count;
    pc_mesh_shape(mesh, first_vertex + piece->vertex_count, first_triangle + piece->triangle_count);
    for (int v = 0; v < piece->vertex_count; v++)
        mesh->positions[first_vertex + v] = pc_scale(piece->positions[v], scale);
    for (int t = 0; t < piece->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            mesh->triangles[first_triangle + t].corner[c] =
                first_vertex + piece->triangles[t].corner[c];
}

static void append_sphere(struct pc_mesh *mesh, float radius, float edge)
{
    struct pc_mesh sphere = {0};
    pc_sculpt(unit_sphere_distance, (pc_box){{-1, -1, -1}, {1, 1, 1}}, edge / radius, &sphere);
    append(mesh, &sphere, radius);
    pc_mesh_free(&sphere);
}

void pc_scene_build(struct pc_scene *scene, const struct pc_scene_params *params)
{
    *scene = (struct pc_scene){.params = *params};
    if (params->shape == PC_SCENE_FIGURE) {
        pc_figure_build(&scene->figure, params->edge);
        append(&scene->rest, &scene->figure.rest, 1);
    } else if (params->shape == PC_SCENE_GEM) {
        pc_gem_build(&scene->mesh);
        append(&scene->rest, &scene->mesh, SPHERE_RADIUS);
        for (int v = 0; v < PC_GEM_VERTICES; v++)
            scene->gem_colours[v] = pc_gem_colour((uint32_t)params->seed, v);
    } else {
        append_sphere(&scene->rest, SPHERE_RADIUS, params->edge);
    }
    scene->subject_vertices = scene->rest.vertex_count;
    if (params->ball)
        append_sphere(&scene->rest, BALL_RADIUS, params->edge);
    pc_mesh_copy(&scene->mesh, &scene->rest);
}

void pc_scene_free(struct pc_scene *scene)
{
    pc_figure_free(&scene->figure);
    pc_mesh_free(&scene->rest);
    pc_mesh_free(&scene->mesh);
}

/* The sphere floats and turns slowly, while its bumps wander over it. */
static void pose_sphere(struct pc_scene *scene, float time, float relief)
{
    const float k = 2 * PC_PI / BUMP_WAVELENGTH, phase = 2 * time;
    struct pc_placement placement = {
        pc_rotation((pc_vec3){0, 0.5F * time, 0}),
        {0.2F * sinf(1.2F * time), SPHERE_HEIGHT + 0.1F * sinf(1.7F * time), 0}};
    for (int v = 0; v < scene->subject_vertices; v++) {
        pc_vec3 p = scene->rest.positions[v];
        float bump = sinf(k * p.x + phase) * sinf(k * p.y - phase) * cosf(k * p.z + phase);
        scene->mesh.positions[v] =
            pc_place(&placement, pc_scale(p, 1 + relief * bump / SPHERE_RADIUS));
    }
}

/* The gem stands still. */
static void pose_gem(struct pc_scene *scene, float relief, float scatter)
{
    for (int v = 0; v < scene->subject_vertices; v++)
        scene->mesh.positions[v] =
            pc_add((pc_vec3){0, SPHERE_HEIGHT, 0},
                   pc_gem_displace((uint32_t)scene->params.seed, v, scene->rest.positions[v],
                                   relief, scatter));
}

/* It starts at the top of a bounce, before the subject and to one side. */
static void pose_ball(struct pc_scene *scene, float time)
{
    const float fall_time = sqrtf(2 * BOUNCE_HEIGHT / GRAVITY);
    float fallen = GRAVITY / 2 * pc_square(remainderf(time, 2 * fall_time));
    float angle = 0.9F - BALL_SPEED / BALL_ORBIT * time;
    struct pc_placement placement = {
        pc_rotation(pc_scale((pc_vec3){2, 1, 3}, time)),
        {BALL_ORBIT * sinf(angle), BALL_RADIUS + BOUNCE_HEIGHT - fallen, BALL_ORBIT * cosf(angle)}};
    for (int v = scene->subject_vertices; v < scene->rest.vertex_count; v++)
        scene->mesh.positions[v] = pc_place(&placement, scene->rest.positions[v]);
}

void pc_scene_pose(struct pc_scene *scene, float time, bool smooth)
{
    float relief = smooth ? 0 : scene->params.relief;
    if (scene->params.shape == PC_SCENE_FIGURE) {
        pc_dance((uint32_t)scene->params.seed, time, scene->bones);
        pc_figure_pose(&scene->figure, scene->bones, time, relief, scene->mesh.positions);
    } else if (scene->params.shape == PC_SCENE_GEM) {
        pose_gem(scene, relief, smooth ? 0 : scene->params.scatter);
    } else {
        pose_sphere(scene, time, relief);
    }
    pose_ball(scene, time);
}

float pc_scene_span(const struct pc_scene *scene)
{
    const float with_ball = 2.9F, figure = 2.25F, sphere = 1.6F;
    return scene->params.ball                       ? with_ball
           : scene->params.shape == PC_SCENE_FIGURE ? figure
                                                    : sphere;
}

bool pc_scene_in_limb(const struct pc_scene *scene, int vertex)
{
    if (vertex >= scene->figure.rest.vertex_count)
        return false;
    const float *weights = scene->figure.weights[vertex];
    return weights[PC_DANCER_FOREARM] + weights[PC_DANCER_HAND] > 0.5F;
}
