#include "apps/export/character_gltf.h"

#include "apps/export/armature.h"
#include "apps/export/gltf_mesh.h"
#include "image/resize.h"
#include "io/video/picture_file.h"
#include "io/video/still.h"

/* Bytes. The pictures get what the meshes and a minute of motion leave of the budget. */
static const double BUDGET = 7.6e6, LEAST_PICTURE = 0.5e6;

enum { FINEST_QUANTISER = 2, COARSEST_QUANTISER = 5, LARGEST_PICTURE = 4096 };

/* Cloth and skin. */
static const double ROUGHNESS = 0.8, PLAIN_GREY = 0.55;

/* The finest JPEG that fits: first more coarsely quantised, then smaller. */
static int add_picture(struct pc_glb *glb, const char *path, int frame, double most_bytes,
                       struct pc_error *err)
{
    struct pc_image given = {0}, picture = {0};
    char *bytes = NULL;
    size_t size = SIZE_MAX;
    if (pc_load_picture_at(path, frame, &given, err))
        pc_image_shrink(&given, LARGEST_PICTURE, &picture);
    for (int quantiser = FINEST_QUANTISER; !pc_failed(err) && (double)size > most_bytes;
         quantiser++) {
        if (quantiser > COARSEST_QUANTISER) {
            pc_image_shrink(&given, pc_max(picture.window.width, picture.window.height) / 2,
                            &picture);
            quantiser = FINEST_QUANTISER;
        }
        free(bytes);
        struct pc_writer memory = {open_memstream(&bytes, &size), .name = glb->out->name};
        if (!memory.file)
            pc_out_of_memory();
        pc_write_jpeg(&memory, &picture, quantiser, err);
        fclose(memory.file);
    }
    int texture = 0;
    if (!pc_failed(err)) {
        json_t *image =
            json_pack("{siss}", "bufferView", pc_glb_view(glb, bytes, size, PC_GLB_OTHER),
                      "mimeType", "image/jpeg");
        texture = pc_glb_append(glb, "textures",
                                json_pack("{si}", "source", pc_glb_append(glb, "images", image)));
    }
    free(bytes);
    pc_image_free(&given);
    pc_image_free(&picture);
    return texture;
}

static void add_material(struct pc_glb *glb, const struct pc_character_maps *maps, bool is_plain,
                         double room, struct pc_error *err)
{
    json_t *pbr = json_pack("{si sf}", "metallicFactor", 0, "roughnessFactor", ROUGHNESS),
           *material = json_pack("{ss sb so}", "name", "character", "doubleSided", true,
                                 "pbrMetallicRoughness", pbr);
    room = fmax(maps->normals ? room / 2 : room, LEAST_PICTURE);
    if (maps->colour)
        json_object_set_new(
            pbr, "baseColorTexture",
            json_pack("{si}", "index", add_picture(glb, maps->colour, maps->frame, room, err)));
    else if (is_plain)
        json_object_set_new(pbr, "baseColorFactor",
                            json_pack("[fffi]", PLAIN_GREY, PLAIN_GREY, PLAIN_GREY, 1));
    if (maps->normals)
        json_object_set_new(
            material, "normalTexture",
            json_pack("{si}", "index", add_picture(glb, maps->normals, maps->frame, room, err)));
    pc_glb_append(glb, "materials", material);
}

/* A tangent points to the picture's right, and w cross(normal, tangent) up it. */
static int add_tangents(struct pc_glb *glb, const struct pc_uv_split *corners,
                        const struct pc_mesh *mesh)
{
    pc_vec3 *rights = PC_NEW(pc_vec3, corners->count), *ups = PC_NEW(pc_vec3, corners->count);
    for (int t = 0; t < mesh->triangle_count; t++) {
        const int *own = mesh->triangles[t].corner, *split = corners->triangles[t].corner;
        const pc_vec2 *uv = &mesh->uvs[3 * (size_t)t];
        pc_vec3 a = pc_sub(mesh->positions[own[1]], mesh->positions[own[0]]),
                b = pc_sub(mesh->positions[own[2]], mesh->positions[own[0]]);
        pc_vec2 s = {uv[1].x - uv[0].x, uv[1].y - uv[0].y},
                r = {uv[2].x - uv[0].x, uv[2].y - uv[0].y};
        float weight = copysignf(pc_length(pc_cross(a, b)), s.x * r.y - s.y * r.x);
        pc_vec3 right = pc_unit(pc_add_scaled(pc_scale(a, r.y), b, -s.y)),
                up = pc_unit(pc_add_scaled(pc_scale(b, s.x), a, -r.x));
        for (int c = 0; c < 3; c++) {
            rights[split[c]] = pc_add_scaled(rights[split[c]], right, weight);
            ups[split[c]] = pc_add_scaled(ups[split[c]], up, weight);
        }
    }
    struct tangent {
        pc_vec3 right;
        float w;
    } *tangents = PC_NEW(struct tangent, corners->count);
    for (int i = 0; i < corners->count; i++) {
        pc_vec3 normal = mesh->normals[corners->sources[i]],
                up = pc_cross(normal, pc_unit(rights[i]));
        up = pc_length(up) > 1e-3F ? pc_unit(up) : pc_perpendicular(normal);
        tangents[i] = (struct tangent){pc_cross(up, normal), pc_dot(up, ups[i]) < 0 ? -1 : 1};
    }
    int accessor =
        pc_glb_accessor(glb, tangents, (size_t)corners->count, 4, PC_GLB_FLOAT, PC_GLB_VERTICES);
    PC_FREE(rights, ups, tangents);
    return accessor;
}

static int add_mesh(struct pc_glb *glb, const struct pc_avatar *character,
                    const struct pc_character_maps *maps, json_t *name)
{
    struct pc_mesh mesh = {0};
    pc_mesh_copy(&mesh, &character->mesh);
    mesh.has_uvs &= maps->colour != NULL;
    struct pc_uv_split corners = pc_split_at_seams(&mesh);
    json_t *primitive = pc_gltf_primitive(glb, &corners, &mesh, 0, maps->colour != NULL);
    pc_gltf_add_skin(glb, &corners, &mesh, character->bindings, primitive);
    if (maps->normals)
        json_object_set_new(json_object_get(primitive, "attributes"), "TANGENT",
                            json_integer(add_tangents(glb, &corners, &mesh)));
    pc_uv_split_free(&corners);
    pc_mesh_free(&mesh);
    return pc_glb_append(glb, "meshes",
                         json_pack("{sO s[o]}", "name", name, "primitives", primitive));
}

/* A bone's own axes, in its parent's. */
static struct pc_bone local_pose(const struct pc_humanoid *humanoid, const struct pc_bone *bones,
                                 int b)
{
    int parent = humanoid->joints[b].parent;
    if (parent < 0)
        return bones[b];
    pc_mat3 parent_from_world =
        pc_transpose(pc_multiply(bones[parent].world_from_rest, humanoid->rest_from_bone[parent]));
    return (struct pc_bone){
        pc_apply(parent_from_world, pc_sub(bones[b].position, bones[parent].position)),
        pc_multiply(parent_from_world,
                    pc_multiply(bones[b].world_from_rest, humanoid->rest_from_bone[b]))};
}

/* Adds the bones' nodes in the T pose, and their skin. Gives the first node. */
static int add_bones(struct pc_glb *glb, const struct pc_humanoid *humanoid)
{
    struct pc_bone rest[PC_HUMANOID_BONES];
    float inverse_binds[PC_HUMANOID_BONES][16];
    json_t *joints = json_array();
    int first = pc_glb_count(glb, "nodes");
    for (int b = 0; b < PC_HUMANOID_BONES; b++) {
        rest[b] = (struct pc_bone){humanoid->joints[b].rest, PC_IDENTITY};
        json_t *node = json_pack("{ss}", "name", humanoid->joints[b].name),
               *children = json_array();
        pc_gltf_set_pose(node, local_pose(humanoid, rest, b));
        for (int child = b + 1; child < PC_HUMANOID_BONES; child++)
            if (humanoid->joints[child].parent == b)
                json_array_append_new(children, json_integer(first + child));
        if (json_array_size(children))
            json_object_set(node, "children", children);
        json_decref(children);
        json_array_append_new(joints, json_integer(pc_glb_append(glb, "nodes", node)));
        pc_gltf_inverse_bind((struct pc_bone){rest[b].position, humanoid->rest_from_bone[b]},
                             inverse_binds[b]);
    }
    pc_glb_append(glb, "skins",
                  json_pack("{so si si}", "joints", joints, "skeleton", first,
                            "inverseBindMatrices",
                            pc_glb_accessor(glb, inverse_binds, PC_HUMANOID_BONES, 16, PC_GLB_FLOAT,
                                            PC_GLB_OTHER)));
    return first;
}

/* Only the root and the hips are moved, so that another rig keeps its own proportions. A bone that
 * was added on a tracked one never turns. */
static void add_motion(struct pc_glb *glb, const struct pc_animation *clip, int character,
                       int first, int times, struct pc_warnings *warnings, struct pc_error *err)
{
    const struct pc_humanoid *humanoid = &clip->cast->characters[character].humanoid;
    struct pc_gltf_keys *keys = PC_NEW(struct pc_gltf_keys, PC_HUMANOID_BONES);
    for (int b = 0; b < PC_HUMANOID_BONES; b++) {
        bool turns =
            b > PC_HIPS && humanoid->sources[b] != humanoid->sources[humanoid->joints[b].parent];
        pc_gltf_keys_begin(&keys[b], glb, first + b,
                           b <= PC_HIPS ? PC_KEYS_MOVE
                           : turns      ? PC_KEYS_ROTATE
                                        : PC_KEYS_NONE,
                           times);
    }
    struct pc_animation_player player = {.character = character};
    while (pc_animation_play(clip, &player, warnings, err))
        for (int b = 0; b < PC_HUMANOID_BONES; b++)
            pc_gltf_keys_add(&keys[b], local_pose(humanoid, player.bones, b));
    free(keys);
}

/* JSON cannot hold a name that is not UTF-8. */
static json_t *name_of(const struct pc_avatar *character)
{
    json_t *name = json_string(character->name);
    return name ? name : json_string("character");
}

/* A rigid transform, by columns. */
static json_t *matrix_json(struct pc_bone_transform m)
{
    pc_mat3 r = m.rotation;
    return json_pack("[fffi fffi fffi fffi]", r.x.x, r.y.x, r.z.x, 0, r.x.y, r.y.y, r.z.y, 0, r.x.z,
                     r.y.z, r.z.z, 0, m.translation.x, m.translation.y, m.translation.z, 1);
}

bool pc_write_characters(const struct pc_animation *clip, const struct pc_character_maps *maps,
                         const char *path, struct pc_warnings *warnings, struct pc_error *err)
{
    struct pc_glb glb;
    if (!pc_glb_open(&glb, path, err))
        return pc_glb_finish(&glb, err);
    json_t *roots = json_array();
    int times = pc_gltf_times(&glb, clip->frame_count, clip->rate);
    double minute = 60 * clip->rate / (float)clip->frame_count,
           room = BUDGET - minute * (double)glb.size;
    for (int i = 0; i < clip->cast->count; i++) {
        const struct pc_avatar *character = &clip->cast->characters[i];
        json_t *name = name_of(character);
        size_t start = glb.size;
        int mesh = add_mesh(&glb, character, maps, name),
            first = add_bones(&glb, &character->humanoid);
        size_t still = glb.size;
        add_motion(&glb, clip, i, first, times, warnings, err);
        room -= (double)(still - start) + minute * (double)(glb.size - still);
        json_t *armature = json_pack("{sO s[i]}", "name", name, "children", first),
               *skinned =
                   json_pack("{so si si}", "name", json_sprintf("%s mesh", json_string_value(name)),
                             "mesh", mesh, "skin", i);
        json_array_append_new(roots, json_integer(pc_glb_append(&glb, "nodes", armature)));
        json_array_append_new(roots, json_integer(pc_glb_append(&glb, "nodes", skinned)));
        json_decref(name);
    }
    add_material(&glb, maps, !clip->cast->characters->mesh.has_colours, room, err);
    json_t *scene = json_pack("{so s{so}}", "nodes", roots, "extras", "floor_from_world",
                              matrix_json(clip->floor_from_world));
    json_object_set_new(glb.root, "scene", json_integer(pc_glb_append(&glb, "scenes", scene)));
    return pc_glb_finish(&glb, err);
}
