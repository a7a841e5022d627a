/* What is filmed: a dancer, sphere or gem, and perhaps a ball, as one mesh that keeps its topology.
 */
#pragma once

#include "synth/figure.h"
#include "synth/gem.h"

enum pc_scene_shape { PC_SCENE_FIGURE, PC_SCENE_SPHERE, PC_SCENE_GEM };

struct pc_scene_params {
    enum pc_scene_shape shape;
    bool ball;
    bool plain;    /* the clothes or the sphere have one flat colour */
    float edge;    /* of the mesh, in metres */
    float relief;  /* the height of folds or bumps, in metres */
    float scatter; /* how far a gem's vertices move along each axis, in metres */
    int seed;
};

struct pc_scene {
    struct pc_scene_params params;
    struct pc_figure figure;
    struct pc_mesh rest;  /* the subject, and then the ball */
    int subject_vertices; /* how many come before the ball's */
    pc_vec3 gem_colours[PC_GEM_VERTICES];

    /* What pc_scene_pose sets. */
    struct pc_placement bones[PC_DANCER_BONES];
    struct pc_mesh mesh;
};

void pc_scene_build(struct pc_scene *scene, const struct pc_scene_params *params);
void pc_scene_free(struct pc_scene *scene);

/* Poses scene->mesh at `time` seconds; if `smooth`, without folds or bumps. */
void pc_scene_pose(struct pc_scene *scene, float time, bool smooth);

/* Metres across a picture's shorter side, at the middle of the room, that keep it all in view. */
float pc_scene_span(const struct pc_scene *scene);

/* True for a vertex of the figure's left forearm or hand. */
bool pc_scene_in_limb(const struct pc_scene *scene, int vertex);
