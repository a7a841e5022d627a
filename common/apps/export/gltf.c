/* A whole performance as a glTF scene. The meshes wait on disk until their number is known. */
#include "apps/export/gltf_cameras.h"
#include "apps/export/gltf_mesh.h"
#include "apps/export/gltf_surface.h"
#include "skeleton/joint_names.h"

/* A millimetre on a person. */
static const float BODY_TOLERANCE = 0.001F, BODY_SIZE = 1.6F;

/* Not every program reads quantised targets, so they are for files that could pass this. */
static const double MOST_FLOAT_BYTES = 16e6;

static float usual_tolerance(const struct pc_mesh *mesh)
{
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    pc_vec3 sides = pc_sub(box.high, box.low);
    return BODY_TOLERANCE * pc_minf(pc_maxf(sides.x, pc_maxf(sides.y, sides.z)) / BODY_SIZE, 1);
}

static bool is_large(const struct pc_performance *p)
{
    struct pc_uv_split corners = pc_split_at_seams(&p->first);
    double bytes = (double)p->count * corners.count * sizeof(pc_vec3);
    pc_uv_split_free(&corners);
    return bytes > MOST_FLOAT_BYTES;
}

static bool read_frames(struct pc_performance *p, struct pc_armature *armature,
                        struct pc_spool *frames, struct pc_error *err)
{
    while (pc_performance_next(p, err)) {
        if (p->poses && (p->count > 1 || pc_armature_bind(armature, p, err)))
            pc_armature_add(armature, p->pose.bones);
        if (p->meshes)
            pc_spool_push(frames, p->mesh.positions, (size_t)p->mesh.vertex_count * sizeof(pc_vec3),
                          err);
    }
    return !pc_failed(err);
}

static bool has_several_actors(const struct pc_skeleton *skeleton)
{
    for (int j = 1; j < skeleton->joint_count; j++)
        if (skeleton->joints[j].parent < 0)
            return true;
    return false;
}

/* A triangle is the actor's whose bones move its first corner most, so that none is lost. */
static void add_actor(struct pc_gltf_scene *scene, const struct pc_armature *all, int root,
                      struct pc_error *err)
{
    const struct pc_mesh *mesh = &scene->performance->first;
    const struct pc_joint *joints = all->skeleton->joints;
    bool *is_own = PC_NEW(bool, mesh->vertex_count);
    for (const pc_triangle *t = mesh->triangles; t < mesh->triangles + mesh->triangle_count; t++)
        if (joints[all->bindings[t->corner[0]].joints[0]].root == root)
            is_own[t->corner[0]] = is_own[t->corner[1]] = is_own[t->corner[2]] = true;
    struct pc_skeleton skeleton = {0};
    struct pc_armature own = pc_armature_of_actor(all, root, is_own, mesh->vertex_count, &skeleton);
    int length = pc_actor_name_length(joints[root].name);
    char *name = pc_format("%.*s", length ? length : PC_NAME_SIZE, joints[root].name);
    pc_gltf_add_surface(scene, name, is_own, &own, err);
    pc_armature_free(&own);
    pc_skeleton_free(&skeleton);
    PC_FREE(is_own, name);
}

/* The file says what it promises, and what was measured. */
static void state_errors(struct pc_gltf_scene *scene, const char *path,
                         struct pc_warnings *warnings)
{
    json_object_set_new(
        json_object_get(scene->glb.root, "asset"), "extras",
        json_pack(
            "{ss sf sf sf}", "toleranceMeaning",
            "metres: the furthest that any vertex may be from the captured mesh's, in any frame",
            "tolerance", scene->tolerance, "worstError", scene->worst_error, "rmsError",
            sqrt(scene->squared_errors / fmax(scene->error_count, 1))));
    if (scene->worst_error > scene->tolerance)
        pc_warnings_add(
            warnings, "%s: a vertex plays %.3g mm from its place, beyond the tolerance of %.3g mm",
            path, 1000 * scene->worst_error, 1000 * scene->tolerance);
}

static void finish_scene(struct pc_gltf_scene *scene)
{
    const struct pc_performance *p = scene->performance;
    struct pc_glb *glb = &scene->glb;
    if (pc_cameras_have_paths(&p->cameras))
        pc_write_gltf_cameras(p, glb, scene->roots, pc_gltf_times(glb, p->count, p->playback.rate));
    if (scene->is_quantised) {
        pc_glb_append(glb, "extensionsUsed", json_string("KHR_mesh_quantization"));
        pc_glb_append(glb, "extensionsRequired", json_string("KHR_mesh_quantization"));
    }
    json_object_set_new(
        glb->root, "scene",
        json_integer(pc_glb_append(glb, "scenes", json_pack("{sO}", "nodes", scene->roots))));
}

bool pc_export_glb(struct pc_performance *p, const char *path, const struct pc_glb_params *params,
                   struct pc_warnings *warnings, struct pc_error *err)
{
    struct pc_armature armature = {0};
    struct pc_gltf_scene scene = {.performance = p, .roots = json_array()};
    if (pc_glb_open(&scene.glb, path, err) && read_frames(p, &armature, &scene.frames, err))
        scene.material = pc_gltf_material(&scene.glb, p, false, err);
    if (!pc_failed(err)) {
        scene.tolerance = params->tolerance > 0 ? params->tolerance : usual_tolerance(&p->first);
        scene.may_quantise = params->quantise == PC_QUANTISE_ON ||
                             (params->quantise == PC_QUANTISE_AUTO && is_large(p));
        bool is_apart = params->actors == PC_ACTORS_APART && armature.skeleton &&
                        has_several_actors(armature.skeleton);
        for (int j = 0; is_apart && j < p->skeleton.joint_count; j++)
            if (p->skeleton.joints[j].parent < 0)
                add_actor(&scene, &armature, j, err);
        if (!is_apart)
            pc_gltf_add_surface(&scene, "performance", NULL, p->poses ? &armature : NULL, err);
        if (p->meshes)
            state_errors(&scene, path, warnings);
        finish_scene(&scene);
    }
    json_decref(scene.roots);
    pc_spool_free(&scene.frames);
    pc_armature_free(&armature);
    return pc_glb_finish(&scene.glb, err);
}
