#include "methods/texture/heads.h"

#include <stdio.h>

#include "base/memory.h"
#include "mesh/topology.h"
#include "skeleton/joint_names.h"

/* From the head's centre, in lengths of the neck: to the farthest hair, and down to the chin. */
static const float REACH = 1.25F, CHIN = 0.85F;

/* The face ends before the ears: at this cosine from its middle, which looks a little down. */
static const float FACE_COSINE = 0.15F, FACE_TILT = 0.2F;

/* In metres: a person's height, the head's centre and the neck below the crown, and a head's
 * radius as seen from above. */
static const float SHORTEST = 1, TALLEST = 2.3F, CENTRE_DEPTH = 0.11F, NECK_DEPTH = 0.26F;
static const float WIDEST = 0.2F;

static void add_head(struct pc_heads *heads, struct pc_head head)
{
    PC_RESERVE(heads->items, heads->count + 1);
    heads->items[heads->count++] = head;
}

/* If `name` is some actor's head, names another of that actor's joints. */
static bool name_beside_head(const char *name, const char *joint, char other[PC_NAME_SIZE])
{
    return strcmp(pc_own_name(name), "head") == 0 &&
           snprintf(other, PC_NAME_SIZE, "%.*s%s", pc_actor_prefix_length(name), name, joint) <
               PC_NAME_SIZE;
}

void pc_heads_of_bones(struct pc_heads *heads, const struct pc_skeleton *body,
                       const struct pc_bone *bones)
{
    const pc_vec3 forward_at_rest = {0, 0, 1};
    for (int j = 0; j < body->joint_count; j++) {
        char name[PC_NAME_SIZE];
        int neck =
            name_beside_head(body->joints[j].name, "neck", name) ? pc_find_joint(body, name) : -1;
        if (neck >= 0)
            add_head(heads, (struct pc_head){bones[j].position, bones[neck].position,
                                             pc_apply(bones[j].world_from_rest, forward_at_rest)});
    }
}

static const pc_vec3 *find_beside_head(const struct pc_landmarks *joints, const char *head,
                                       const char *joint)
{
    char name[PC_NAME_SIZE];
    for (int i = 0; name_beside_head(head, joint, name) && i < joints->count; i++)
        if (strcmp(joints->items[i].name, name) == 0)
            return &joints->items[i].place;
    return NULL;
}

void pc_heads_of_landmarks(struct pc_heads *heads, const struct pc_landmarks *joints)
{
    for (const struct pc_landmark *own = joints->items; own < joints->items + joints->count;
         own++) {
        const pc_vec3 *neck = find_beside_head(joints, own->name, "neck");
        const pc_vec3 *left = find_beside_head(joints, own->name, "l_shoulder");
        const pc_vec3 *right = find_beside_head(joints, own->name, "r_shoulder");
        pc_vec3 across = left && right ? pc_sub(*left, *right) : (pc_vec3){0};
        if (neck)
            add_head(heads, (struct pc_head){own->place, *neck,
                                             pc_unit(pc_cross(across, pc_sub(own->place, *neck)))});
    }
}

void pc_heads_of_shape(struct pc_heads *heads, const struct pc_mesh *mesh, pc_vec3 up)
{
    int *piece_of = PC_NEW(int, mesh->vertex_count), count = pc_mesh_components(mesh, piece_of);
    struct pc_csr pieces = {0};
    pc_csr_from_keys(&pieces, count, piece_of, mesh->vertex_count);
    for (int k = 0; k < count; k++) {
        const int *first = &pieces.items[pieces.start[k]],
                  *end = &pieces.items[pieces.start[k + 1]];
        float low = INFINITY, high = -INFINITY, radius = 0;
        for (const int *v = first; v < end; v++) {
            low = pc_minf(low, pc_dot(mesh->positions[*v], up));
            high = pc_maxf(high, pc_dot(mesh->positions[*v], up));
        }
        pc_box box = PC_EMPTY_BOX;
        for (const int *v = first; v < end; v++)
            if (pc_dot(mesh->positions[*v], up) > high - 2 * CENTRE_DEPTH * CHIN)
                box = pc_box_with(box, mesh->positions[*v]);
        pc_vec3 centre = pc_box_middle(box);
        for (const int *v = first; v < end; v++)
            if (pc_dot(mesh->positions[*v], up) > high - 2 * CENTRE_DEPTH * CHIN)
                radius =
                    pc_maxf(radius, pc_length(pc_cross(pc_sub(mesh->positions[*v], centre), up)));
        if (high - low > SHORTEST && high - low < TALLEST && radius < WIDEST)
            add_head(heads, (struct pc_head){centre, .neck = pc_add_scaled(
                                                         centre, up, CENTRE_DEPTH - NECK_DEPTH)});
    }
    pc_csr_free(&pieces);
    free(piece_of);
}

bool pc_is_on_face(const struct pc_head *head, pc_vec3 point)
{
    pc_vec3 offset = pc_sub(point, head->centre), down = pc_sub(head->neck, head->centre);
    float neck = pc_length(down);
    if (pc_length(offset) >= REACH * neck || pc_dot(offset, down) > CHIN * neck * neck)
        return false;
    pc_vec3 middle = pc_add_scaled(head->forward, down, FACE_TILT / neck);
    return pc_length(head->forward) == 0 || pc_dot(pc_unit(offset), pc_unit(middle)) > FACE_COSINE;
}
