/* One mesh with morph targets, skinned if there is a skeleton, in core glTF 2.0. */
#include "apps/export/armature.h"
#include "apps/export/gltf_cameras.h"
#include "apps/export/morphs.h"
#include "io/file/folder.h"
#include "io/file/reader.h"
#include "mesh/uv_split.h"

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
    json_t *targets, *attributes;
};

/* An attribute that has `size` bytes for each of the mesh's own vertices. */
static int add_per_vertex(struct scene *scene, const void *values, size_t size, int components,
                          enum pc_glb_type type)
{
    char *split = pc_allocate((size_t)scene->corners.count, size);
    for (size_t i = 0; i < (size_t)scene->corners.count; i++)
        memcpy(split + i * size, (const char *)values + (size_t)scene->corners.sources[i] * size,
               size);
    int accessor = pc_glb_accessor(&scene->glb, split, (size_t)scene->corners.count, components,
                                   type, PC_GLB_VERTICES);
    free(split);
    return accessor;
}

static int add_vectors(struct scene *scene, const pc_vec3 *vectors)
{
    return add_per_vertex(scene, vectors, sizeof *vectors, 3, PC_GLB_FLOAT);
}

static void add_target(void *context, const pc_vec3 *offsets)
{
    struct scene *scene = context;
    json_array_append_new(scene->targets,
                          json_pack("{si}", "POSITION", add_vectors(scene, offsets)));
}

static void set_attribute(struct scene *scene, const char *name, int accessor)
{
    json_object_set_new(scene->attributes, name, json_integer(accessor));
}

static float linear_from_srgb(uint8_t level)
{
    float share = (float)level / 255;
    return share <= 0.04045F ? share / 12.92F : powf((share + 0.055F) / 1.055F, 2.4F);
}

/* Morphs alone would leave normals pointing as they did at first, so the player is left to find
 * them. */
static void add_skin(struct scene *scene, struct pc_mesh *mesh)
{
    uint16_t(*joints)[PC_SKIN_JOINTS] = pc_allocate((size_t)mesh->vertex_count, sizeof *joints);
    float(*weights)[PC_SKIN_JOINTS] = pc_allocate((size_t)mesh->vertex_count, sizeof *weights);
    pc_mesh_update_normals(mesh);
    for (int v = 0; v < mesh->vertex_count; v++) {
        for (int i = 0; i < PC_SKIN_JOINTS; i++) {
            joints[v][i] = (uint16_t)scene->armature.bindings[v].joints[i];
            weights[v][i] = scene->armature.bindings[v].weights[i];
        }
        mesh->normals[v] =
            pc_length(mesh->normals[v]) > 0.5F ? mesh->normals[v] : (pc_vec3){0, 1, 0};
    }
    set_attribute(scene, "NORMAL", add_vectors(scene, mesh->normals));
    set_attribute(scene, "JOINTS_0",
                  add_per_vertex(scene, joints, sizeof *joints, PC_SKIN_JOINTS, PC_GLB_U16));
    set_attribute(scene, "WEIGHTS_0",
                  add_per_vertex(scene, weights, sizeof *weights, PC_SKIN_JOINTS, PC_GLB_FLOAT));
    PC_FREE(joints, weights);
}

static void add_uvs_and_colours(struct scene *scene, const struct pc_mesh *mesh)
{
    struct pc_uv_split *corners = &scene->corners;
    for (int i = 0; corners->uvs && i < corners->count; i++)
        corners->uvs[i].y = 1 - corners->uvs[i].y;
    if (corners->uvs)
        set_attribute(scene, "TEXCOORD_0",
                      pc_glb_accessor(&scene->glb, corners->uvs, (size_t)corners->count, 2,
                                      PC_GLB_FLOAT, PC_GLB_VERTICES));
    if (!mesh->has_colours || scene->performance->texture)
        return;
    pc_vec3 *colours = PC_NEW(pc_vec3, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        colours[v] = (pc_vec3){linear_from_srgb(mesh->colours[v].red),
                               linear_from_srgb(mesh->colours[v].green),
                               linear_from_srgb(mesh->colours[v].blue)};
    set_attribute(scene, "COLOR_0", add_vectors(scene, colours));
    free(colours);
}

/* Of a folder of textures, the first frame's. The light of the stage is in it already. */
static bool add_texture(struct scene *scene, json_t *material, struct pc_error *err)
{
    const struct pc_performance *p = scene->performance;
    char *path = pc_is_folder(p->texture) ? pc_format("%s/%06d.png", p->texture, p->first.frame)
                                          : pc_format("%s", p->texture);
    struct pc_reader *file = pc_reader_open(path, err);
    if (file && (pc_reader_fill(file, UINT32_MAX) || file->failure || file->end < 4 ||
                 memcmp(file->buffer, "\x89PNG", 4) != 0 || !p->first.has_uvs))
        pc_fail(err, "%s: a texture must be a PNG, for meshes with UVs", path);
    if (file && !pc_failed(err)) {
        struct pc_glb *glb = &scene->glb;
        int image = pc_glb_append(glb, "images",
                                  json_pack("{siss}", "bufferView",
                                            pc_glb_view(glb, file->buffer, file->end, PC_GLB_OTHER),
                                            "mimeType", "image/png"));
        json_object_set_new(
            material, "pbrMetallicRoughness",
            json_pack("{s{si} si}", "baseColorTexture", "index",
                      pc_glb_append(glb, "textures", json_pack("{si}", "source", image)),
                      "metallicFactor", 0));
        json_object_set_new(material, "extensions", json_pack("{s{}}", "KHR_materials_unlit"));
        pc_glb_append(glb, "extensionsUsed", json_string("KHR_materials_unlit"));
    }
    pc_reader_close(file);
    free(path);
    return !pc_failed(err);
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
    if (scene->armature.skeleton)
        add_skin(scene, mesh);
    for (int v = 0; morphs->rest && v < mesh->vertex_count; v++)
        mesh->positions[v] = pc_add(mesh->positions[v], morphs->rest[v]);
    set_attribute(scene, "POSITION", add_vectors(scene, mesh->positions));
    add_uvs_and_colours(scene, mesh);
    json_t *material =
        json_pack("{ss sb s{si sf}}", "name", "surface", "doubleSided", true,
                  "pbrMetallicRoughness", "metallicFactor", 0, "roughnessFactor", 0.7);
    if (scene->performance->texture)
        add_texture(scene, material, err);
    json_t *primitive =
        json_pack("{sO si si}", "attributes", scene->attributes, "material",
                  pc_glb_append(&scene->glb, "materials", material), "indices",
                  pc_glb_accessor(&scene->glb, scene->corners.triangles,
                                  3 * (size_t)mesh->triangle_count, 1, PC_GLB_U32, PC_GLB_INDICES));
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
        float *seconds = PC_NEW(float, count);
        for (int frame = 0; frame < count; frame++)
            seconds[frame] = (float)frame / scene->performance->playback.rate;
        int times = pc_glb_accessor(glb, seconds, (size_t)count, 1, PC_GLB_FLOAT, PC_GLB_OTHER);
        free(seconds);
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
    struct scene scene = {performance, .targets = json_array(), .attributes = json_object()};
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
    json_decref(scene.attributes);
    pc_armature_free(&scene.armature);
    pc_uv_split_free(&scene.corners);
    return pc_glb_finish(&scene.glb, err);
}
