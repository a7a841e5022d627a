/* One mesh with morph targets, skinned if there is a skeleton, in core glTF 2.0. */
#include "apps/export/armature.h"
#include "apps/export/gltf_cameras.h"
#include "apps/export/gltf_mesh.h"
#include "apps/export/morphs.h"

/* A millimetre on a person. The margin is for the rounding of the player's sums. */
static const float BODY_TOLERANCE = 0.001F, BODY_SIZE = 1.6F, MARGIN = 0.95F;

/* More weights than this go in a sparse accessor, which the simplest readers cannot follow. */
static const size_t MOST_DENSE_WEIGHTS = 1 << 22;

struct scene {
    struct pc_performance *performance;
    struct pc_glb glb;
    struct pc_uv_split corners;
    struct pc_armature armature;
    struct pc_morph_encoder *encoder;
    json_t *targets;
};

static void add_target(void *context, const pc_vec3 *offsets)
{
    struct scene *scene = context;
    json_array_append_new(
        scene->targets,
        json_pack("{si}", "POSITION", pc_gltf_vectors(&scene->glb, &scene->corners, offsets)));
}

static int add_weights(struct pc_glb *glb, const struct pc_morphs *morphs, int frame_count)
{
    size_t count = (size_t)frame_count * (size_t)morphs->shape_count;
    bool is_dense = count <= MOST_DENSE_WEIGHTS || count < 2 * morphs->weight_count;
    float *values = PC_NEW(float, is_dense ? count : morphs->weight_count);
    uint32_t *places = PC_NEW(uint32_t, morphs->weight_count);
    for (size_t i = 0; i < morphs->weight_count; i++) {
        places[i] = (uint32_t)morphs->weights[i].frame * (uint32_t)morphs->shape_count +
                    (uint32_t)morphs->weights[i].shape;
        values[is_dense ? places[i] : i] = morphs->weights[i].value;
    }
    int accessor = is_dense ? pc_glb_accessor(glb, values, count, 1, PC_GLB_FLOAT, PC_GLB_OTHER)
                            : pc_glb_sparse(glb, count, places, values, morphs->weight_count);
    PC_FREE(values, places);
    return accessor;
}

/* Its weights are the first frame's, for a program that does not play. */
static void add_mesh(struct scene *scene, const struct pc_morphs *morphs, struct pc_error *err)
{
    struct pc_mesh *mesh = &scene->performance->first;
    for (int v = 0; morphs->rest && v < mesh->vertex_count; v++)
        mesh->positions[v] = pc_add(mesh->positions[v], morphs->rest[v]);
    json_t *primitive = pc_gltf_primitive(
        &scene->glb, &scene->corners, mesh,
        pc_gltf_material(&scene->glb, scene->performance, false, err), scene->performance->texture);
    if (scene->armature.skeleton)
        pc_gltf_add_skin(&scene->glb, &scene->corners, mesh, scene->armature.bindings, primitive);
    json_t *whole = json_pack("{ss s[o]}", "name", "performance", "primitives", primitive),
           *weights = json_array();
    for (int s = 0; s < morphs->shape_count; s++)
        json_array_append_new(weights, json_real(0));
    for (size_t i = 0; i < morphs->weight_count && morphs->weights[i].frame == 0; i++)
        json_real_set(json_array_get(weights, (size_t)morphs->weights[i].shape),
                      morphs->weights[i].value);
    if (morphs->shape_count) {
        json_object_set(primitive, "targets", scene->targets);
        json_object_set(whole, "weights", weights);
    }
    json_decref(weights);
    pc_glb_append(&scene->glb, "meshes", whole);
}

static void add_motion(struct scene *scene, const struct pc_morphs *morphs)
{
    struct pc_glb *glb = &scene->glb;
    int count = scene->performance->count;
    json_t *node = json_pack("{ss si}", "name", "performance", "mesh", 0),
           *roots = json_pack("[i]", pc_glb_append(glb, "nodes", node));
    bool has_cameras = pc_cameras_have_paths(&scene->performance->cameras);
    if (morphs->shape_count || scene->armature.skeleton || has_cameras) {
        int times = pc_gltf_times(glb, count, scene->performance->playback.rate);
        json_t *animation =
            json_pack("{ss s[] s[]}", "name", "performance", "channels", "samplers");
        if (morphs->shape_count)
            pc_add_channel(animation, 0, "weights", times, add_weights(glb, morphs, count));
        if (scene->armature.skeleton) {
            json_array_append_new(
                roots, json_integer(pc_armature_write(&scene->armature, glb, animation, times)));
            json_object_set_new(node, "skin", json_integer(0));
        }
        if (has_cameras)
            pc_write_gltf_cameras(scene->performance, glb, roots, animation, times);
        pc_glb_append(glb, "animations", animation);
    }
    json_object_set_new(
        glb->root, "scene",
        json_integer(pc_glb_append(glb, "scenes", json_pack("{so}", "nodes", roots))));
}

static float usual_tolerance(const struct pc_mesh *mesh)
{
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    pc_vec3 sides = pc_sub(box.high, box.low);
    return BODY_TOLERANCE * pc_minf(pc_maxf(sides.x, pc_maxf(sides.y, sides.z)) / BODY_SIZE, 1);
}

static bool add_frame(struct scene *scene, float tolerance, struct pc_error *err)
{
    struct pc_performance *p = scene->performance;
    if (p->count == 1) {
        if (p->poses && !pc_armature_bind(&scene->armature, p, err))
            return false;
        scene->corners = pc_split_at_seams(&p->first);
        if (p->meshes)
            scene->encoder = pc_morph_encoder_new(
                p->first.vertex_count,
                MARGIN * (tolerance > 0 ? tolerance : usual_tolerance(&p->first)), add_target,
                scene);
    }
    if (p->poses) {
        pc_armature_add(&scene->armature, p->pose.bones);
        pc_armature_unskin(&scene->armature, p->mesh.positions, p->mesh.vertex_count);
    }
    for (int v = 0; v < p->mesh.vertex_count; v++)
        p->mesh.positions[v] = pc_sub(p->mesh.positions[v], p->first.positions[v]);
    if (scene->encoder)
        pc_morph_encoder_add(scene->encoder, p->mesh.positions);
    return true;
}

bool pc_export_glb(struct pc_performance *performance, const char *path, float tolerance,
                   struct pc_error *err)
{
    struct scene scene = {performance, .targets = json_array()};
    pc_glb_open(&scene.glb, path, err);
    while (pc_performance_next(performance, err))
        add_frame(&scene, tolerance, err);
    struct pc_morphs morphs =
        scene.encoder ? pc_morph_encoder_finish(scene.encoder) : (struct pc_morphs){0};
    if ((double)morphs.shape_count * performance->count > UINT32_MAX)
        pc_fail(err, "%s: it would have more weights than the format allows; export fewer frames",
                path);
    if (!pc_failed(err)) {
        add_mesh(&scene, &morphs, err);
        add_motion(&scene, &morphs);
    }
    PC_FREE(morphs.weights, morphs.rest);
    json_decref(scene.targets);
    pc_armature_free(&scene.armature);
    pc_uv_split_free(&scene.corners);
    return pc_glb_finish(&scene.glb, err);
}
