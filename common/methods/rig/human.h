/* A procedural human: the parts of anatomy.h, fitted to one actor's bones and girths and joined
 * into one implicit surface. */
#pragma once

#include "methods/rig/anatomy.h"
#include "methods/rig/skirt.h"

/* The parts that come in pairs are there twice, the left ones first. The skirt counts as the last.
 */
enum {
    PC_TO_RIGHT = PC_ANATOMY_PARTS - PC_GIRDLE,
    PC_HUMAN_SKIRT = PC_ANATOMY_PARTS + PC_TO_RIGHT,
    PC_HUMAN_PARTS
};

struct pc_human_part {
    enum pc_anatomy_part kind, shape; /* they differ only for a fist */
    int joint;                        /* whose bone carries it */
    pc_box box;
    float millimetre; /* of the part, in metres, across its bone */

    /* Affine maps into the part's frame, each as a matrix and the point that goes to 0. */
    pc_mat3 part_from_rest, part_from_world;
    pc_vec3 rest_origin, origin;
};

struct pc_human {
    const struct pc_skeleton *body; /* one actor */
    float scale;                    /* against an adult of 1.75 m */
    struct pc_human_part parts[PC_HUMAN_SKIRT];
    struct pc_skirt skirt; /* it is where the start pose has it */
};

/* True if every actor has the built-in skeleton, at any size. */
bool pc_is_human(const struct pc_skeleton *body);

/* `rolls` are the angles by which the left and the right thumb turn inwards from pointing forwards,
 * about the forearm. The actor must outlive the human, who has no skirt, and needs a pose. */
void pc_human_init(struct pc_human *human, const struct pc_skeleton *actor, const float rolls[2]);

void pc_human_pose(struct pc_human *human, const float *pose);

/* Of a point in the part's frame. */
pc_vec3 pc_human_world_point(const struct pc_human_part *part, pc_vec3 point);

/* Closes each hand that reaches no farther in the outlines than a fist would. The human is posed as
 * they show it. */
void pc_human_find_fists(struct pc_human *human, const struct pc_outlines *outlines);

/* The pose in which to make the mesh: where the actor starts, but upright and with the limbs apart.
 */
void pc_human_open_pose(const struct pc_human *human, float *pose);

/* In metres, negative inside. Far outside it may be too low. */
float pc_human_part_distance(const struct pc_human *human, int part, pc_vec3 point);

/* A closed mesh that is fine enough for the thumbs and the ears, to be remeshed. */
void pc_human_surface(const struct pc_human *human, struct pc_mesh *surface);

/* A sizing field: the length of an edge at a point, as a share of that on the trunk. */
float pc_human_edge_share(const struct pc_human *human, pc_vec3 point);

/* Moves vertices that are near the surface onto it. */
void pc_human_project(const struct pc_human *human, struct pc_mesh *mesh);

/* What a vertex is on the body. */
struct pc_human_vertex {
    int part;
    uint32_t neighbours; /* a bit for each part that it lies on or beside */
    float feature;       /* 1 on the face, hands and feet, whose shape is to be kept, and else 0 */
    float thickness;     /* the metres by which it may sink before the body looks starved */
};

/* For a mesh of the human in its present pose. The caller frees them. */
struct pc_human_vertex *pc_human_vertices(const struct pc_human *human, const struct pc_mesh *mesh);
