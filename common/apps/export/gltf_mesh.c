#include "apps/export/gltf_mesh.h"

#include "io/file/folder.h"
#include "io/file/reader.h"

int pc_gltf_per_vertex(struct pc_glb *glb, const struct pc_uv_split *corners, const void *values,
                       size_t size, int components, enum pc_glb_type type)
{
    char *split = pc_allocate((size_t)corners->count, size);
    for (size_t i = 0; i < (size_t)corners->count; i++)
        memcpy(split + i * size, (const char *)values + (size_t)corners->sources[i] * size, size);
    int accessor =
        pc_glb_accessor(glb, split, (size_t)corners->count, components, type, PC_GLB_VERTICES);
    free(split);
    return accessor;
}

int pc_gltf_vectors(struct pc_glb *glb, const struct pc_uv_split *corners, const pc_vec3 *vectors)
{
    return pc_gltf_per_vertex(glb, corners, vectors, sizeof *vectors, 3, PC_GLB_FLOAT);
}

static void set_attribute(json_t *primitive, const char *name, int accessor)
{
    json_object_set_new(json_object_get(primitive, "attributes"), name, json_integer(accessor));
}

static int add_colours(struct pc_glb *glb, const struct pc_uv_split *corners,
                       const struct pc_mesh *mesh)
{
    pc_vec3 *colours = PC_NEW(pc_vec3, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        colours[v] = pc_linear_colour(mesh->colours[v]);
    int accessor = pc_gltf_vectors(glb, corners, colours);
    free(colours);
    return accessor;
}

/* In glTF, v points down the picture. */
static int add_uvs(struct pc_glb *glb, const struct pc_uv_split *corners)
{
    pc_vec2 *uvs = PC_NEW(pc_vec2, corners->count);
    for (int i = 0; i < corners->count; i++)
        uvs[i] = (pc_vec2){corners->uvs[i].x, 1 - corners->uvs[i].y};
    int accessor =
        pc_glb_accessor(glb, uvs, (size_t)corners->count, 2, PC_GLB_FLOAT, PC_GLB_VERTICES);
    free(uvs);
    return accessor;
}

json_t *pc_gltf_primitive(struct pc_glb *glb, const struct pc_uv_split *corners,
                          const struct pc_mesh *mesh, int material, bool is_textured)
{
    json_t *primitive =
        json_pack("{s{} si si}", "attributes", "material", material, "indices",
                  pc_glb_accessor(glb, corners->triangles, 3 * (size_t)mesh->triangle_count, 1,
                                  PC_GLB_U32, PC_GLB_INDICES));
    set_attribute(primitive, "POSITION", pc_gltf_vectors(glb, corners, mesh->positions));
    if (corners->uvs)
        set_attribute(primitive, "TEXCOORD_0", add_uvs(glb, corners));
    if (mesh->has_colours && !is_textured)
        set_attribute(primitive, "COLOR_0", add_colours(glb, corners, mesh));
    return primitive;
}

/* Morphs alone would leave normals pointing as they did at first, so without a skin the player is
 * left to find them. */
void pc_gltf_add_skin(struct pc_glb *glb, const struct pc_uv_split *corners, struct pc_mesh *mesh,
                      const struct pc_binding *bindings, json_t *primitive)
{
    uint16_t(*joints)[PC_SKIN_JOINTS] = pc_allocate((size_t)mesh->vertex_count, sizeof *joints);
    float(*weights)[PC_SKIN_JOINTS] = pc_allocate((size_t)mesh->vertex_count, sizeof *weights);
    pc_mesh_update_normals(mesh);
    for (int v = 0; v < mesh->vertex_count; v++) {
        for (int i = 0; i < PC_SKIN_JOINTS; i++) {
            joints[v][i] = (uint16_t)bindings[v].joints[i];
            weights[v][i] = bindings[v].weights[i];
        }
        mesh->normals[v] =
            pc_length(mesh->normals[v]) > 0.5F ? mesh->normals[v] : (pc_vec3){0, 1, 0};
    }
    set_attribute(primitive, "NORMAL", pc_gltf_vectors(glb, corners, mesh->normals));
    set_attribute(
        primitive, "JOINTS_0",
        pc_gltf_per_vertex(glb, corners, joints, sizeof *joints, PC_SKIN_JOINTS, PC_GLB_U16));
    set_attribute(
        primitive, "WEIGHTS_0",
        pc_gltf_per_vertex(glb, corners, weights, sizeof *weights, PC_SKIN_JOINTS, PC_GLB_FLOAT));
    PC_FREE(joints, weights);
}

static void add_texture(struct pc_glb *glb, const struct pc_performance *p, json_t *material,
                        struct pc_error *err)
{
    char *path = pc_is_folder(p->texture) ? pc_format("%s/%06d.png", p->texture, p->first.frame)
                                          : pc_format("%s", p->texture);
    struct pc_reader *file = pc_reader_open(path, err);
    if (file && (pc_reader_fill(file, UINT32_MAX) || file->failure || file->end < 4 ||
                 memcmp(file->buffer, "\x89PNG", 4) != 0 || !p->first.has_uvs))
        pc_fail(err, "%s: a texture must be a PNG, for meshes with UVs", path);
    if (file && !pc_failed(err)) {
        int image = pc_glb_append(glb, "images",
                                  json_pack("{siss}", "bufferView",
                                            pc_glb_view(glb, file->buffer, file->end, PC_GLB_OTHER),
                                            "mimeType", "image/png"));
        int texture = pc_glb_append(glb, "textures", json_pack("{si}", "source", image));
        json_object_set_new(json_object_get(material, "pbrMetallicRoughness"), "baseColorTexture",
                            json_pack("{si}", "index", texture));
    }
    pc_reader_close(file);
    free(path);
}

int pc_gltf_material(struct pc_glb *glb, const struct pc_performance *performance, bool is_lit,
                     struct pc_error *err)
{
    json_t *material =
        json_pack("{ss sb s{si sf}}", "name", "surface", "doubleSided", true,
                  "pbrMetallicRoughness", "metallicFactor", 0, "roughnessFactor", 0.7);
    if (performance->texture)
        add_texture(glb, performance, material, err);
    if (performance->texture && !is_lit) {
        json_object_set_new(material, "extensions", json_pack("{s{}}", "KHR_materials_unlit"));
        pc_glb_append(glb, "extensionsUsed", json_string("KHR_materials_unlit"));
    }
    return pc_glb_append(glb, "materials", material);
}

int pc_gltf_span_times(struct pc_glb *glb, struct pc_span frames, float rate)
{
    float seconds[1024];
    int count = frames.last - frames.first + 1, times = pc_glb_reserve(glb, (size_t)count, 1);
    for (int done = 0; done < count; done += PC_COUNT(seconds)) {
        int run = pc_min(count - done, PC_COUNT(seconds));
        for (int i = 0; i < run; i++)
            seconds[i] = (float)(frames.first + done + i) / rate;
        pc_glb_fill(glb, times, (size_t)done, seconds, (size_t)run);
    }
    return times;
}

int pc_gltf_times(struct pc_glb *glb, int frame_count, float rate)
{
    return pc_gltf_span_times(glb, (struct pc_span){0, frame_count - 1}, rate);
}
