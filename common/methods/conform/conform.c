/* Template registration: a similarity onto the landmarks, a rigid fit to the scan by Gauss-Newton,
 * and then a non-rigid one in stages. In each, the displacements u (m) minimise
 *
 *     sum over vertices w (n . u - r)^2  +  sum over landmarks k |x + u - y|^2
 *       + sqrt(b) / 2  u . L u  +  b |L u|^2.
 *
 * x is a vertex and n its normal, r its point-to-plane residual to the scan (m), and w the cosine
 * to its best camera times Tukey's weight of r. y is a landmark's position, and k = LANDMARK_SHARE
 * times the number of residuals, or 0 once b is below that. L is the cotangent Laplacian. The
 * bending weight b falls by SOFTENING from stage to stage. A stage measures r three times, and
 * solves by PCG for a step that is damped by 0.02 w. */
#include "methods/conform/conform.h"

#include "base/memory.h"
#include "deform/deformer.h"
#include "mesh/polygons.h"
#include "mesh/subdivide.h"
#include "mesh/weld.h"
#include "methods/conform/residuals.h"
#include "solve/twist.h"

/* In pixels: a mesh with longer edges than this wastes what the pictures show. */
static const float LONGEST_EDGE = 20;

/* Of the mesh's size: from farther off, it could settle on the wrong part of the scan. */
static const float FARTHEST = 0.06F;

enum { RIGID_STEPS = 20, STEPS_AT_STIFFNESS = 3 };

/* A bending weight b smooths over about 2 pi b^(1/4) edges, so the last stops at a scan's noise. */
static const float LEAST_BENDING = 0.4F, SOFTENING = 8;

/* A landmark weighs as much as this share of the vertices. */
static const float LANDMARK_SHARE = 0.002F;

/* The mesh is worked on welded, so that its seams stay shut. */
struct fitting {
    const struct pc_registration *job;
    struct pc_mesh *mesh, welded;
    int *welded_vertex;
    struct pc_scan_residuals residuals;
};

static void weld_and_measure(struct fitting *fitting)
{
    pc_mesh_weld(fitting->mesh, &fitting->welded,
                 PC_RESERVE(fitting->welded_vertex, fitting->mesh->vertex_count));
    pc_orient_to_cameras(&fitting->welded, fitting->job->scan->cameras);
    pc_measure_scan_residuals(&fitting->residuals, &fitting->welded);
}

static void unweld(const struct fitting *fitting)
{
    for (int v = 0; v < fitting->mesh->vertex_count; v++)
        fitting->mesh->positions[v] = fitting->welded.positions[fitting->welded_vertex[v]];
}

static void transform_mesh(struct pc_mesh *mesh, struct pc_similarity motion)
{
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->positions[v] = pc_transform(&motion, mesh->positions[v]);
}

static float landmark_weight(const struct fitting *fitting)
{
    return LANDMARK_SHARE * (float)fitting->residuals.count;
}

static void register_rigidly(struct fitting *fitting)
{
    struct pc_mesh *mesh = &fitting->welded;
    const struct pc_vertex_landmarks *landmarks = &fitting->job->landmarks;
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    pc_vec3 centre = pc_box_middle(box);
    for (int step = 0; step < RIGID_STEPS; step++) {
        struct pc_twist_term term = {0};
        for (int v = 0; v < mesh->vertex_count; v++) {
            struct pc_scan_residual residual = fitting->residuals.items[v];
            pc_twist_term_add_plane(&term, pc_sub(mesh->positions[v], centre), residual.normal,
                                    -residual.weight * residual.length, residual.weight);
        }
        float weight = landmark_weight(fitting);
        for (int i = 0; i < landmarks->count; i++) {
            pc_vec3 point = mesh->positions[fitting->welded_vertex[landmarks->vertices[i]]];
            pc_twist_term_add_point(&term, pc_sub(point, centre),
                                    pc_scale(pc_sub(point, landmarks->places[i]), weight),
                                    pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, weight));
        }
        /* The damping keeps a flat or round sheet from sliding on the noise. */
        transform_mesh(mesh, pc_twist_term_step(&term, centre, PC_IDENTITY_TRANSFORM,
                                                0.01F * (float)fitting->residuals.count,
                                                pc_distance(box.low, box.high) / 4));
        pc_measure_scan_residuals(&fitting->residuals, mesh);
    }
}

static void deform(struct fitting *fitting, float bending)
{
    struct pc_mesh *mesh = &fitting->welded;
    const struct pc_vertex_landmarks *landmarks = &fitting->job->landmarks;
    struct pc_deformer deformer;
    pc_deformer_init(&deformer, mesh,
                     (struct pc_elasticity){sqrtf(bending) / 2, bending, .anchor = 1e-7F});
    pc_float4 *deltas = PC_NEW(pc_float4, mesh->vertex_count);
    pc_laplacian_coordinates(&deformer, mesh->positions, deltas);
    for (int step = 0; step < STEPS_AT_STIFFNESS; step++) {
        for (int v = 0; v < mesh->vertex_count; v++) {
            struct pc_scan_residual residual = fitting->residuals.items[v];
            /* The scan's own normals are noisy, and would push the vertices sideways. */
            pc_vertex_term_add_plane(&deformer.terms[v], mesh->normals[v], residual.length,
                                     residual.weight);
            pc_vertex_term_add_point(&deformer.terms[v], (pc_vec3){0}, 0.02F * residual.weight);
        }
        /* Clicks are rough, so they do not shape the detail. */
        for (int i = 0; bending > landmark_weight(fitting) && i < landmarks->count; i++) {
            int v = fitting->welded_vertex[landmarks->vertices[i]];
            pc_vertex_term_add_point(&deformer.terms[v],
                                     pc_sub(landmarks->places[i], mesh->positions[v]),
                                     landmark_weight(fitting));
        }
        const int iterations = 20;
        pc_deform(&deformer, deltas, iterations, mesh->positions);
        pc_measure_scan_residuals(&fitting->residuals, mesh);
    }
    free(deltas);
    pc_deformer_free(&deformer);
}

/* Coarse to fine, from a wavelength of so many edges. */
static void register_non_rigidly(struct fitting *fitting, float edges)
{
    int stages =
        (int)pc_maxf(logf(powf(edges / (2 * PC_PI), 4) / LEAST_BENDING) / logf(SOFTENING), 0);
    for (int stage = stages; fitting->residuals.count > 0 && stage >= 0; stage--)
        deform(fitting, LEAST_BENDING * powf(SOFTENING, (float)stage));
    unweld(fitting);
}

static bool check_near(const struct fitting *fitting, struct pc_error *err)
{
    const struct pc_mesh *mesh = &fitting->welded;
    if (!fitting->job->scan->surface)
        return fitting->residuals.seen_count > 0 || pc_fail_unseen(mesh, err);
    float distance = pc_distance_to_scan(&fitting->residuals, mesh),
          size = sqrtf(pc_mesh_area(mesh));
    if (distance < FARTHEST * size && 4 * fitting->residuals.count > fitting->residuals.seen_count)
        return true;
    return pc_fail(err, "it lies %.1f mm from the scan, and is %.1f mm across; %s",
                   1000 * (double)distance, 1000 * (double)size,
                   fitting->job->landmarks.count
                       ? "check the landmarks"
                       : "put it on the subject, in metres, or click three landmarks");
}

static bool subdivide(struct fitting *fitting, struct pc_error *err)
{
    struct pc_mesh fine = {0};
    if (fitting->mesh->triangle_count > PC_MAX_VERTICES / 6)
        return pc_fail(err, "with %d triangles it is too large to subdivide",
                       fitting->mesh->triangle_count);
    pc_split_polygons(fitting->mesh, &fine);
    pc_mesh_free(fitting->mesh);
    *fitting->mesh = fine;
    weld_and_measure(fitting);
    return true;
}

static bool fit(struct fitting *fitting, struct pc_error *err)
{
    const struct pc_registration *job = fitting->job;
    weld_and_measure(fitting);
    if (!pc_scan_residuals_are_noise(&fitting->residuals, &fitting->welded)) {
        if (job->landmarks.count) {
            transform_mesh(fitting->mesh, job->placement);
            weld_and_measure(fitting);
        }
        if (!check_near(fitting, err))
            return false;
        if (job->scan->surface) {
            register_rigidly(fitting);
            unweld(fitting);
        }
        if (!pc_scan_residuals_are_noise(&fitting->residuals, &fitting->welded))
            register_non_rigidly(fitting, sqrtf((float)fitting->welded.vertex_count));
    }
    float excess = pc_mesh_mean_edge(&fitting->welded) / (LONGEST_EDGE * fitting->residuals.pixel);
    int times = job->subdivisions >= 0
                    ? job->subdivisions
                    : (int)pc_clampf(ceilf(log2f(excess)), 0, PC_MAX_SUBDIVISIONS);
    for (int time = 0; time < times && subdivide(fitting, err); time++)
        register_non_rigidly(fitting, 8);
    return !pc_failed(err);
}

bool pc_register_template(struct pc_mesh *mesh, const struct pc_registration *job,
                          struct pc_error *err)
{
    struct fitting fitting = {job, mesh, .residuals.scan = job->scan};
    mesh->has_normals = false;
    bool fits = pc_mesh_area(mesh) > 0 ? fit(&fitting, err)
                                       : pc_fail(err, "it needs triangles with some area");
    pc_scan_residuals_free(&fitting.residuals);
    pc_mesh_free(&fitting.welded);
    free(fitting.welded_vertex);
    return fits;
}
