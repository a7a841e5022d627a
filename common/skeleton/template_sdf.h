/* The signed distance function (SDF) of a template, and uniform samples of its surface: what
 * spheres are fitted to. */
#pragma once

#include "mesh/nearest.h"
#include "skeleton/skeleton.h"

/* A sphere in the world. */
struct pc_ball {
    pc_vec3 centre;
    float radius;
};

/* A body's spheres in its start pose, which the caller frees. */
struct pc_ball *pc_start_balls(const struct pc_skeleton *body);

struct pc_template_sample {
    pc_vec3 position, normal, colour;
};

/* It must not be moved once it is made. */
struct pc_template_sdf {
    struct pc_mesh mesh; /* welded, facing out, with normals */
    int *welded_vertex;  /* for each vertex of the template */
    struct pc_nearest nearest;
    int sample_count;
    struct pc_template_sample *samples; /* each stands for the same area */
    float sample_area;
};

/* The template must have some area. */
void pc_template_sdf_init(struct pc_template_sdf *sdf, const struct pc_mesh *template,
                          int sample_count);
void pc_template_sdf_free(struct pc_template_sdf *sdf);

/* The signed distance, negative inside. `outwards`, unless NULL, gets its gradient. */
float pc_template_sdf_distance(const struct pc_template_sdf *sdf, pc_vec3 point, pc_vec3 *outwards);

/* The largest ball within the template, up to `most_radius`, that touches it at a sample. */
struct pc_ball pc_template_sdf_inscribe(const struct pc_template_sdf *sdf, int sample,
                                        float most_radius);

/* The distance of a point from the union of some balls, negative inside, and the nearest one. */
float pc_distance_to_balls(const struct pc_ball *balls, int count, pc_vec3 point, int *nearest);
