#include "apps/synth/scene.h"

#include "apps/synth/foliage.h"
#include "apps/synth/room.h"
#include "base/memory.h"
#include "mesh/sdf.h"

static const float SPHERE_RADIUS = 0.5F, SPHERE_HEIGHT = 0.9F;
static const float BUMP_WAVELENGTH = 0.3F;

/* The ball bounces round the subject, just out of its reach. */
static const float BALL_RADIUS = 0.11F, BALL_ORBIT = 1.12F, BALL_SPEED = 1.6F;
static const float BOUNCE_HEIGHT = 1.1F, GRAVITY = 9.81F;

static float unit_sphere_distance(const void *context, pc_vec3 point)
{
    (void)context;
    return pc_length(point) - 1;
}

static void append(struct pc_mesh *mesh, const struct pc_mesh *piece, float scale)
{
    pc_mesh_append(mesh, piece);
    for (int v = mesh->vertex_count - piece->vertex_count; v < mesh->vertex_count; v++)
        mesh->positions[v] = pc_scale(mesh->positions[v], scale);
}

static void append_sphere(struct pc_mesh *mesh, float radius, float edge)
{
    struct pc_mesh sphere = {0};
    pc_mesh_from_sdf((struct pc_sdf){unit_sphere_distance, NULL}, (pc_box){{-1, -1, -1}, {1, 1, 1}},
                     edge / radius, &sphere);
    append(mesh, &sphere, radius);
    pc_mesh_free(&sphere);
}

static void add_person(struct pc_scene *scene)
{
    const struct pc_scene_params *params = &scene->params;
    struct pc_scene_person *person = &scene->people[scene->person_count];
    person->character =
        pc_make_character(&params->characters, (uint32_t)params->seed, scene->person_count++);
    person->first_vertex = scene->rest.vertex_count;
    pc_figure_build(&person->figure, &person->character.physique, params->edge);
    append(&scene->rest, &person->figure.rest, 1);
}

void pc_scene_build(struct pc_scene *scene, const struct pc_scene_params *params)
{
    *scene = (struct pc_scene){.params = *params};
    if (params->shape == PC_SCENE_FIGURE) {
        scene->actor_count = 1 + params->characters.partner;
        while (scene->person_count < scene->actor_count)
            add_person(scene);
    } else if (params->shape == PC_SCENE_GEM) {
        pc_gem_build(&scene->mesh);
        append(&scene->rest, &scene->mesh, SPHERE_RADIUS);
        for (int v = 0; v < PC_GEM_VERTICES; v++)
            scene->gem_colours[v] = pc_gem_colour((uint32_t)params->seed, v);
    } else if (params->shape == PC_SCENE_FACE) {
        pc_face_build(&scene->rest, params->edge);
    } else {
        append_sphere(&scene->rest, SPHERE_RADIUS, params->edge);
    }
    scene->subject_vertices = scene->rest.vertex_count;
    if (params->ball)
        append_sphere(&scene->rest, BALL_RADIUS, params->edge);
    pc_mesh_copy(&scene->mesh, &scene->rest);

    for (int b = 0; b < params->characters.bystanders; b++)
        add_person(scene);
    scene->first_plant_vertex = scene->rest.vertex_count;
    if (params->grass > 0)
        pc_plant_grass(&scene->rest, (uint32_t)params->seed, params->grass);
    if (params->outdoor)
        pc_plant_bushes(&scene->rest, (uint32_t)params->seed);
    pc_mesh_copy(&scene->whole, &scene->rest);
}

void pc_scene_free(struct pc_scene *scene)
{
    for (int p = 0; p < scene->person_count; p++)
        pc_figure_free(&scene->people[p].figure);
    pc_mesh_free(&scene->whole);
    pc_mesh_free(&scene->rest);
    pc_mesh_free(&scene->mesh);
}

/* The sphere floats and turns slowly, while its bumps wander over it. */
static void pose_sphere(struct pc_scene *scene, float time, float relief)
{
    const float k = 2 * PC_PI / BUMP_WAVELENGTH, phase = 2 * time;
    struct pc_bone_transform transform = {
        pc_rotation((pc_vec3){0, 0.5F * time, 0}),
        {0.2F * sinf(1.2F * time), SPHERE_HEIGHT + 0.1F * sinf(1.7F * time), 0}};
    for (int v = 0; v < scene->subject_vertices; v++) {
        pc_vec3 p = scene->rest.positions[v];
        float bump = sinf(k * p.x + phase) * sinf(k * p.y - phase) * cosf(k * p.z + phase);
        scene->mesh.positions[v] =
            pc_bone_transform_point(&transform, pc_scale(p, 1 + relief * bump / SPHERE_RADIUS));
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
    struct pc_bone_transform transform = {
        pc_rotation(pc_scale((pc_vec3){2, 1, 3}, time)),
        {BALL_ORBIT * sinf(angle), BALL_RADIUS + BOUNCE_HEIGHT - fallen, BALL_ORBIT * cosf(angle)}};
    for (int v = scene->subject_vertices; v < scene->mesh.vertex_count; v++)
        scene->mesh.positions[v] = pc_bone_transform_point(&transform, scene->rest.positions[v]);
}

/* Moves the plants, and keeps the triangles that a camera could see, from a vertex on. */
static void finish_whole(struct pc_scene *scene, float time, int first_vertex)
{
    struct pc_mesh *whole = &scene->whole;
    for (int v = scene->first_plant_vertex; v < whole->vertex_count; v++)
        whole->positions[v] = pc_apply_wind(scene->rest.positions[v], time);
    whole->triangle_count = 0;
    for (int t = 0; t < scene->rest.triangle_count; t++) {
        int corner = scene->rest.triangles[t].corner[0];
        if (corner >= first_vertex && pc_room_holds(whole->positions[corner]))
            whole->triangles[whole->triangle_count++] = scene->rest.triangles[t];
    }
    pc_mesh_update_normals(whole);
}

void pc_scene_hide_subjects(struct pc_scene *scene)
{
    finish_whole(scene, 0, scene->first_plant_vertex);
}

void pc_scene_pose(struct pc_scene *scene, float time, bool smooth)
{
    float relief = smooth ? 0 : scene->params.relief;
    for (int p = 0; p < scene->person_count; p++) {
        struct pc_scene_person *person = &scene->people[p];
        struct pc_mesh *mesh = p < scene->actor_count ? &scene->mesh : &scene->whole;
        pc_character_pose(&person->character, time, person->bones);
        pc_figure_pose(&person->figure, person->bones, time, relief,
                       &mesh->positions[person->first_vertex]);
    }
    if (scene->params.shape == PC_SCENE_GEM) {
        pose_gem(scene, relief, smooth ? 0 : scene->params.scatter);
    } else if (scene->params.shape == PC_SCENE_SPHERE) {
        pose_sphere(scene, time, relief);
    } else if (scene->params.shape == PC_SCENE_FACE) {
        pc_face_pose(&scene->rest, time, scene->mesh.positions);
    }
    pose_ball(scene, time);
    PC_COPY(scene->whole.positions, scene->mesh.positions, scene->mesh.vertex_count);
    finish_whole(scene, time, 0);
}

float pc_scene_span(const struct pc_scene *scene)
{
    const float pair = 3.1F, with_ball = 2.9F, any_figure = 2.6F, usual_figure = 2.25F,
                sphere = 1.6F;
    const struct pc_scene_params *params = &scene->params;
    if (params->characters.partner || params->ball)
        return params->characters.partner ? pair : with_ball;
    if (params->shape != PC_SCENE_FIGURE)
        return params->shape == PC_SCENE_FACE ? PC_FACE_SPAN : sphere;
    return params->characters.variant ? any_figure : usual_figure;
}

bool pc_scene_in_limb(const struct pc_scene *scene, int vertex)
{
    if (vertex >= scene->people[0].figure.rest.vertex_count)
        return false;
    const float *weights = scene->people[0].figure.weights[vertex];
    return weights[PC_DANCER_FOREARM] + weights[PC_DANCER_HAND] > 0.5F;
}
