#include "apps/export/gltf_keys.h"

#include "math/doubles.h"

json_t *pc_add_channel(struct pc_glb *glb, int node, const char *path, int times, int values)
{
    json_t *sampler = json_pack("{sisi}", "input", times, "output", values);
    pc_glb_append(glb, "channels",
                  json_pack("{si s{siss}}", "sampler", pc_glb_append(glb, "samplers", sampler),
                            "target", "node", node, "path", path));
    return sampler;
}

/* Takes w x y z on to a rotation, in the same hemisphere, and gives it as glTF's x y z w. */
static void next_quaternion(pc_mat3 rotation, float last[4], float turn[4])
{
    pc_continue_quaternion(rotation, last);
    for (int i = 0; i < 4; i++)
        turn[i] = last[(i + 1) % 4];
}

void pc_gltf_set_pose(json_t *node, struct pc_bone pose)
{
    pc_vec3 at = pose.position;
    float turn[4];
    next_quaternion(pose.world_from_rest, (float[4]){0}, turn);
    json_object_set_new(node, "translation", json_pack("[fff]", at.x, at.y, at.z));
    json_object_set_new(node, "rotation", json_pack("[ffff]", turn[0], turn[1], turn[2], turn[3]));
}

void pc_gltf_keys_begin(struct pc_gltf_keys *keys, struct pc_glb *glb, int node,
                        enum pc_keyed keyed, int times)
{
    size_t count =
        (size_t)json_integer_value(json_object_get(pc_glb_item(glb, "accessors", times), "count"));
    *keys = (struct pc_gltf_keys){glb, -1, -1, .frame_count = (int)count};
    if (keyed == PC_KEYS_MOVE)
        pc_add_channel(glb, node, "translation", times,
                       keys->translations = pc_glb_reserve(glb, count, 3));
    if (keyed != PC_KEYS_NONE)
        pc_add_channel(glb, node, "rotation", times,
                       keys->rotations = pc_glb_reserve(glb, count, 4));
}

void pc_gltf_keys_add(struct pc_gltf_keys *keys, struct pc_bone pose)
{
    int held = keys->count++ % PC_KEY_BLOCK;
    keys->places[held] = pose.position;
    next_quaternion(pose.world_from_rest, keys->last_turn, keys->turns[held++]);
    if (held < PC_KEY_BLOCK && keys->count < keys->frame_count)
        return;
    size_t first = (size_t)(keys->count - held);
    if (keys->translations >= 0)
        pc_glb_fill(keys->glb, keys->translations, first, (const float *)keys->places,
                    (size_t)held);
    if (keys->rotations >= 0)
        pc_glb_fill(keys->glb, keys->rotations, first, (const float *)keys->turns, (size_t)held);
}
