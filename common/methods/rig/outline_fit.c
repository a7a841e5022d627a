/* Each vertex on a contour asks for the displacement g that takes it to its camera's outline, with
 * a weight w that falls with the length of g. Normalised convolution spreads these over the mesh:
 *
 *     d = S S (w g) / (S S w + DAMPING),   S = (A / r^2 + L)^-1 A / r^2,
 *
 * with L the cotangent Laplacian and A the areas (m^2). S blurs over about r metres, and applied
 * twice it leaves no crease along a contour. r is long on the face, hands and feet, so each moves
 * as a whole. A few rounds, all with one Cholesky factor, take up what the blur leaves.
 *
 * A wide blur comes first. It reaches round a limb, and so shifts it without changing its girth:
 * joints are given a centimetre or two off, and the tracker keeps them where they were given only
 * if the template lies where the actor does. Then a narrow blur adds clothes and hair. */
#include "methods/rig/outline_fit.h"

#include "base/memory.h"
#include "math/smoothstep.h"
#include "mesh/laplacian.h"
#include "mesh/topology.h"

enum { SPANNING_ROUNDS = 6 };

/* Metres on an adult of 1.75 m. */
static const float FEATURE_BLUR = 0.13F;
static const float REACH = 0.1F;
static const float SLACK = 0.01F; /* what stands so far off the skin is surely cloth */
static const float CONTOUR_WIDTH =
    0.008F; /* a vertex so near its own silhouette's border is on it */

static const float GRAZING = 0.3F; /* the cosine between a contour's normal and the ray, at most */
static const float DAMPING = 0.02F;
static const float MOST_COTANGENT = 20; /* against slivers */
static const float SURE_THICKNESS = 2; /* outlines that are not rough may take so many times more */

static const struct phase {
    int round_count;
    float blur, outlier; /* metres, likewise */
    float gain;          /* the pulls round a limb add up to half of its shift */
    bool keeps_thickness;
} PHASES[] = {{4, 0.095F, 0.08F, 1.5F, false}, {2, 0.028F, 0.035F, 1, true}};

struct fit {
    const struct phase *phase;
    struct pc_mesh *mesh;
    const struct pc_human_vertex *vertices;
    const struct pc_outlines *outlines;
    float scale, thickness_factor;
    pc_vec3 *undressed;
    struct pc_raster raster;
    pc_float4 *pulls; /* w g, and w */
    struct pc_laplacian laplacian;
    struct pc_sparse *matrix;
    float *couplings; /* A / r^2 */
};

static void add_pulls(struct fit *fit, int c)
{
    const struct pc_outlines *outlines = fit->outlines;
    const struct pc_camera *camera = &outlines->cameras->items[c];
    const struct pc_mesh *mesh = fit->mesh;
    fit->raster.shrink = outlines->rasters[c].shrink;
    pc_rasterise(&fit->raster, camera, mesh);
#pragma omp parallel for schedule(dynamic, 512)
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 point = mesh->positions[v], ray = pc_unit(pc_sub(point, camera->centre));
        float cosine = pc_dot(mesh->normals[v], ray);
        if (fabsf(cosine) > GRAZING)
            continue;
        pc_vec3 outwards = pc_unit(pc_add_scaled(mesh->normals[v], ray, -cosine));
        float own = pc_outline_distance(outlines, c, &fit->raster, point, outwards,
                                        CONTOUR_WIDTH * fit->scale + outlines->step);
        if (isnan(own))
            continue;
        float gap = pc_outline_distance(outlines, c, &outlines->rasters[c], point, outwards,
                                        REACH * fit->scale) -
                    own;
        if (isnan(gap))
            continue;
        /* Past another limb, the border is that one's. */
        if (gap > 2 * outlines->step &&
            pc_outline_distance(outlines, c, &fit->raster,
                                pc_add_scaled(point, outwards, own + 2 * outlines->step),
                                pc_scale(outwards, -1), gap) < 0)
            continue;
        float weight = 1 / pc_square(1 + pc_square(gap / (fit->phase->outlier * fit->scale)));
        float risen = pc_dot(pc_sub(point, fit->undressed[v]), outwards);
        float least = -fit->thickness_factor * fit->vertices[v].thickness - risen;
        gap = fit->phase->keeps_thickness && gap < least
                  ? least + fit->vertices[v].feature * (gap - least)
                  : gap;
        pc_vec3 pull = pc_scale(outwards, weight * gap);
        fit->pulls[v] += (pc_float4){pull.x, pull.y, pull.z, weight};
    }
}

/* Cloth spans the body's hollows: where it stands off the skin, vertices rise to the mean of their
 * neighbours, and never sink. */
static void span_hollows(const struct fit *fit)
{
    struct pc_mesh *mesh = fit->mesh;
    float *slacks = PC_NEW(float, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        slacks[v] = fit->couplings[v] *
                    pc_dot(pc_sub(mesh->positions[v], fit->undressed[v]), mesh->normals[v]);
    pc_sparse_solve(fit->matrix, slacks, 1);
    for (int round = 0; round < SPANNING_ROUNDS; round++) {
        pc_mesh_update_normals(mesh);
        for (int v = 0; v < mesh->vertex_count; v++) {
            pc_vec3 step =
                pc_sub(pc_mean_of_neighbours(&fit->laplacian.neighbours, mesh->positions, v),
                       mesh->positions[v]);
            float clothed = pc_smoothstep(-SLACK, SLACK, slacks[v] / fit->scale) *
                            pc_maxf(1 - 2 * fit->vertices[v].feature, 0);
            if (pc_dot(step, mesh->normals[v]) > 0)
                mesh->positions[v] = pc_add_scaled(mesh->positions[v], step, clothed);
        }
    }
    free(slacks);
}

/* Factorises S, for a blur of so many metres away from the features. */
static bool set_blur(struct fit *fit, float blur, struct pc_error *err)
{
    pc_laplacian_add_to(&fit->laplacian, 1, fit->matrix);
    pc_mesh_vertex_areas(fit->mesh, fit->couplings);
    for (int v = 0; v < fit->mesh->vertex_count; v++) {
        fit->couplings[v] /=
            pc_square(fit->scale * (blur + fit->vertices[v].feature * (FEATURE_BLUR - blur)));
        pc_sparse_add(fit->matrix, v, v, fit->couplings[v]);
    }
    return pc_sparse_factorise(fit->matrix, err);
}

static void follow_outlines(struct fit *fit)
{
    struct pc_mesh *mesh = fit->mesh;
    PC_COPY(fit->undressed, mesh->positions, mesh->vertex_count);
    for (int round = 0; round < fit->phase->round_count; round++) {
        pc_mesh_update_normals(mesh);
        PC_ZERO(fit->pulls, mesh->vertex_count);
        for (int c = 0; c < fit->outlines->cameras->count; c++)
            add_pulls(fit, c);
        for (int pass = 0; pass < 2; pass++) {
            for (int v = 0; v < mesh->vertex_count; v++)
                fit->pulls[v] *= fit->couplings[v];
            pc_sparse_solve(fit->matrix, (float *)fit->pulls, 4);
        }
        for (int v = 0; v < mesh->vertex_count; v++) {
            pc_float4 pull = fit->pulls[v];
            mesh->positions[v] =
                pc_add_scaled(mesh->positions[v], (pc_vec3){pull[0], pull[1], pull[2]},
                              fit->phase->gain / (pull[3] + DAMPING));
        }
    }
}

bool pc_fit_outlines(struct pc_mesh *mesh, const struct pc_human_vertex *vertices, float scale,
                     const struct pc_outlines *outlines, bool is_rough, struct pc_error *err)
{
    int count = mesh->vertex_count;
    struct fit fit = {.mesh = mesh,
                      .vertices = vertices,
                      .outlines = outlines,
                      .scale = scale,
                      .undressed = PC_NEW(pc_vec3, count),
                      .raster = {.cull_backs = true},
                      .pulls = PC_NEW(pc_float4, count),
                      .matrix = pc_sparse_new(count),
                      .couplings = PC_NEW(float, count),
                      .thickness_factor = is_rough ? 1 : SURE_THICKNESS};
    pc_laplacian_init(&fit.laplacian, mesh);
    pc_laplacian_set_weights(&fit.laplacian, mesh, 1 / MOST_COTANGENT, MOST_COTANGENT);
    for (fit.phase = PHASES;
         fit.phase < PHASES + PC_COUNT(PHASES) && set_blur(&fit, fit.phase->blur, err); fit.phase++)
        follow_outlines(&fit);
    if (!pc_failed(err))
        span_hollows(&fit);
    pc_laplacian_free(&fit.laplacian);
    pc_sparse_free(fit.matrix);
    pc_raster_free(&fit.raster);
    PC_FREE(fit.undressed, fit.pulls, fit.couplings);
    return !pc_failed(err);
}
