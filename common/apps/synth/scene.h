/* What is filmed: dancers, a sphere, a gem or a face, and perhaps a ball, as one mesh that keeps
 * its topology; and the bystanders and plants around them. */
#pragma once

#include "apps/synth/character.h"
#include "apps/synth/face.h"
#include "apps/synth/figure.h"
#include "apps/synth/gem.h"

enum pc_scene_shape { PC_SCENE_FIGURE, PC_SCENE_SPHERE, PC_SCENE_GEM, PC_SCENE_FACE };

struct pc_scene_params {
    enum pc_scene_shape shape;
    enum pc_complexion complexion; /* of a face */
    bool ball;
    bool plain;    /* the clothes or the sphere have one flat colour */
    float edge;    /* of the mesh, in metres */
    float relief;  /* the height of folds or bumps, in metres */
    float scatter; /* how far a gem's vertices move along each axis, in metres */
    int seed;
    struct pc_character_params characters;
    bool outdoor;
    float grass; /* its height, in metres */
};

struct pc_scene_person {
    struct pc_character character;
    struct pc_figure figure;
    int first_vertex;
    struct pc_bone_transform bones[PC_DANCER_BONES]; /* pc_scene_pose sets them */
};

struct pc_scene {
    struct pc_scene_params params;
    struct pc_scene_person people[PC_MAX_ACTORS + PC_MAX_BYSTANDERS];
    int actor_count, person_count;
    struct pc_mesh rest;  /* the subject, the ball, the bystanders and the plants, in that order */
    int subject_vertices; /* how many come before the ball's */
    int first_plant_vertex;
    pc_vec3 gem_colours[PC_GEM_VERTICES];

    /* What pc_scene_pose sets. */
    struct pc_mesh mesh;  /* the subject and the ball */
    struct pc_mesh whole; /* every vertex, with normals, and the triangles within the walls */
};

void pc_scene_build(struct pc_scene *scene, const struct pc_scene_params *params);
void pc_scene_free(struct pc_scene *scene);

/* Poses the scene at `time` seconds; if `smooth`, without folds or bumps. */
void pc_scene_pose(struct pc_scene *scene, float time, bool smooth);

/* Leaves only the plants in scene->whole, as they are at the start. */
void pc_scene_hide_subjects(struct pc_scene *scene);

/* Metres across a picture's shorter side, at the middle of the room, that keep it all in view. */
float pc_scene_span(const struct pc_scene *scene);

/* True for a vertex of the first actor's left forearm or hand. */
bool pc_scene_in_limb(const struct pc_scene *scene, int vertex);
