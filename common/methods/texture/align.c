/* After Zhou and Koltun, "Color Map Optimization for 3D Reconstruction with Consumer Depth Cameras"
 * (2014). The surface is cut into patches. Patch p has in view i a shift d_pi, in pixels, and a
 * gain g_pi. With I_i the picture, x_i(s) the place where the mesh puts a point s of the patch, and
 * C(s) that point's colour, they minimise
 *
 *     sum over p, i, s of  w rho(g_pi I_i(x_i(s) + d_pi) - C(s))
 *   + sum over i and neighbours p, q of  |d_pi - d_qi|^2 / BEND^2 + GAIN_STIFFNESS |g_pi - g_qi|^2
 *   + sum over p, i of  |d_pi|^2 / REACH^2 + GAIN_PRIOR |g_pi - e_i|^2,
 *
 * where w is the view's quality times the pixel's confidence, rho is the Geman-McClure loss, and
 * e_i is the view's exposure (exposure.c). Rounds alternate between C, which is a robust mean, and
 * one Gauss-Newton step in d and g, by Gauss-Seidel sweeps. They run from coarse pictures to fine.
 * That takes every view to the mean place of the detail. In the last rounds the shifts aim instead
 * at a reference view (select.c), which is sharp even where the mean is not.
 *
 * Departures: the warps lie on the surface and not on the picture, so an arm shifts apart from the
 * trunk behind it, and they take up a mesh's sliding over time as well as errors of shape. The
 * gains level what shading and vignetting would leave as seams. */
#include "methods/texture/align.h"

#include "base/memory.h"
#include "math/float4.h"
#include "mesh/morton.h"
#include "methods/texture/exposure.h"
#include "methods/texture/select.h"

/* A patch's radius is this many pixels, within these shares of the body's size. */
static const float PATCH_PIXELS = 9, LEAST_PATCH = 0.016F, MOST_PATCH = 0.04F;
static const float LEAST_BLEND_WEIGHT = 0.03F;

static const float BEND = 0.1F;   /* of a patch's radius */
static const float REACH = 0.02F; /* of the body's size */
static const float NOISE = 3;     /* of a patch's colour, in levels of 255 */
static const float GAIN_STIFFNESS = 0.3F, GAIN_PRIOR = 0.03F, MOST_LOCAL_GAIN = 2;

/* The loss's scale in levels of 255: before the exposures are known, and from then on. */
static const float FIRST_TOLERANCE = 200, TOLERANCE = 60;

/* Rounds at the coarsest level and at each later one; and with references, at the finest two. */
enum { EXPOSURE_ROUNDS = 2, COARSEST_ROUNDS = 4, ROUNDS = 2, REFERENCE_LEVELS = 2, SWEEPS = 5 };

/* The points lie evenly on the parts of the triangles that are nearest to the patch's vertices,
 * and so do those of each run. */
static void scatter_points(const struct pc_mesh *mesh, const int *corners, int count,
                           struct pc_surface_points *runs)
{
    const pc_vec2 step = {0.7548777F, 0.5698403F}; /* of the R2 sequence */
    float total = 0, passed = 0;
    for (int i = 0; i < count; i++)
        total += pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[corners[i] / 3]));
    for (int i = 0, k = 0; i < count; i++) {
        pc_triangle triangle = mesh->triangles[corners[i] / 3];
        passed += pc_length(pc_triangle_normal(mesh->positions, triangle));
        for (; k < PC_POINTS_A_PATCH && ((float)k + 0.5F) * total < passed * PC_POINTS_A_PATCH;
             k++) {
            float a = fmodf(0.5F + step.x * (float)k, 1), b = fmodf(0.5F + step.y * (float)k, 1);
            float weights[3] = {pc_minf(a, b), fabsf(a - b), 1 - pc_maxf(a, b)};
            int most = weights[1] > weights[0];
            most = weights[2] > weights[most] ? 2 : most;
            for (int c = 0; c < 3; c++) {
                struct pc_surface_points *run = &runs[k % PC_RUNS_A_PATCH];
                run->vertices[c][k / PC_RUNS_A_PATCH] = triangle.corner[(corners[i] + c) % 3];
                run->weights[c][k / PC_RUNS_A_PATCH] = weights[(most + c) % 3];
            }
        }
    }
}

static int *order_patches(const struct pc_patches *patches)
{
    pc_vec3 *centres = PC_NEW(pc_vec3, patches->count);
    for (int p = 0; p < patches->count; p++)
        centres[p] = patches->items[p].centre;
    int *order = pc_morton_order(centres, patches->count);
    free(centres);
    return order;
}

void pc_alignment_init(struct pc_alignment *alignment, const struct pc_mesh *mesh, float pixel_size,
                       const struct pc_heads *heads)
{
    struct pc_patches *patches = &alignment->patches;
    float size = sqrtf(pc_mesh_area(mesh)),
          *areas = alignment->areas = PC_NEW(float, mesh->vertex_count);
    pc_mesh_vertex_areas(mesh, areas);
    pc_make_patches(patches, mesh, areas,
                    pc_clampf(PATCH_PIXELS * pixel_size, LEAST_PATCH * size, MOST_PATCH * size));
    for (int v = 0; v < mesh->vertex_count; v++)
        pc_patch_blend_add(&alignment->blend, patches, patches->patch_of_vertex[v],
                           mesh->positions[v], LEAST_BLEND_WEIGHT);

    alignment->order = order_patches(patches);
    alignment->is_face = PC_NEW(bool, patches->count);
    for (int i = 0; heads && i < heads->count; i++)
        for (int p = 0; p < patches->count; p++)
            alignment->is_face[p] |= pc_is_on_face(&heads->items[i], patches->items[p].centre);

    int *patch_of_corner = PC_NEW(int, 3 * mesh->triangle_count);
    for (int i = 0; i < 3 * mesh->triangle_count; i++)
        patch_of_corner[i] = patches->patch_of_vertex[mesh->triangles[i / 3].corner[i % 3]];
    struct pc_csr corners = {0};
    pc_csr_from_keys(&corners, patches->count, patch_of_corner, 3 * mesh->triangle_count);
    alignment->points = PC_NEW(struct pc_surface_points, PC_RUNS_A_PATCH * patches->count);
    alignment->projections = PC_NEW(struct pc_texture_projections, patches->count);
    for (int p = 0; p < patches->count; p++)
        scatter_points(mesh, &corners.items[corners.start[p]], pc_csr_row_size(&corners, p),
                       &alignment->points[PC_RUNS_A_PATCH * p]);
    pc_csr_free(&corners);
    free(patch_of_corner);
}

void pc_alignment_free(struct pc_alignment *alignment)
{
    for (int p = 0; p < alignment->patches.count; p++)
        PC_FREE(alignment->projections[p].items, alignment->projections[p].points);
    pc_patches_free(&alignment->patches);
    pc_patch_blend_free(&alignment->blend);
    PC_FREE(alignment->areas, alignment->order, alignment->is_face, alignment->points,
            alignment->projections);
}

/* The patches that one view sees, as a graph. */
struct graph {
    int count;
    struct node {
        struct pc_texture_projection *projection;
        int patch, first_link, end_link;

        /* A Gauss-Seidel update is `alone`, plus `pull` times the sum over the neighbours. */
        struct unknowns {
            pc_float4 shift, gain;
        } alone;
        float pull_xx, pull_xy, pull_yy, gain_pull;
    } * nodes;
    struct unknowns *values;
    int *links;
};

static void link_graph(struct graph *graph, const struct pc_patches *patches)
{
    const struct pc_csr *neighbours = &patches->neighbours;
    int *node_after = PC_NEW(int, patches->count), count = 0; /* 0 for a patch unseen */
    for (int n = 0; n < graph->count; n++) {
        node_after[graph->nodes[n].patch] = n + 1;
        count += pc_csr_row_size(neighbours, graph->nodes[n].patch);
    }
    graph->links = PC_NEW(int, count);
    graph->values = PC_NEW(struct unknowns, graph->count);
    count = 0;
    for (struct node *node = graph->nodes; node < graph->nodes + graph->count; node++) {
        node->first_link = count;
        for (int i = neighbours->start[node->patch]; i < neighbours->start[node->patch + 1]; i++)
            if (node_after[neighbours->items[i]])
                graph->links[count++] = node_after[neighbours->items[i]] - 1;
        node->end_link = count;
    }
    free(node_after);
}

static struct graph *make_graphs(const struct pc_alignment *alignment, int view_count)
{
    struct graph *graphs = PC_NEW(struct graph, view_count);
    for (int p = 0; p < alignment->patches.count; p++)
        for (int i = 0; i < alignment->projections[p].count; i++) {
            struct pc_texture_projection *projection = &alignment->projections[p].items[i];
            struct graph *graph = &graphs[projection->view];
            PC_RESERVE(graph->nodes, graph->count + 1);
            graph->nodes[graph->count++] = (struct node){projection, .patch = p};
        }
#pragma omp parallel for
    for (int i = 0; i < view_count; i++)
        link_graph(&graphs[i], &alignment->patches);
    return graphs;
}

/* The weights of the shifts' terms, against the data's. */
struct priors {
    float bend, reach;
    float longest_step; /* in pixels, as far as the linearisation holds */
};

static void linearise(struct node *node, struct priors priors, pc_vec3 exposure)
{
    const struct pc_texture_projection *own = node->projection;
    float links = (float)(node->end_link - node->first_link);
    float diagonal = priors.bend * links + priors.reach;
    float xx = own->xx + diagonal, yy = own->yy + diagonal, xy = own->xy;
    float inverse = 1 / pc_maxf(xx * yy - xy * xy, diagonal * diagonal);
    float x = own->xx * own->shift.x + xy * own->shift.y + own->xr;
    float y = xy * own->shift.x + own->yy * own->shift.y + own->yr;
    node->alone.shift = inverse * (pc_float4){yy * x - xy * y, xx * y - xy * x};
    node->pull_xx = priors.bend * inverse * yy;
    node->pull_xy = -priors.bend * inverse * xy;
    node->pull_yy = priors.bend * inverse * xx;

    float ratios[3], weight = own->overlap;
    for (int k = 0; k < 3; k++) {
        float whole = pc_component(exposure, k);
        ratios[k] = pc_clampf(pc_component(own->agreed, k) /
                                  pc_maxf(pc_component(own->filmed, k), PC_BLACK_LEVEL),
                              whole / MOST_LOCAL_GAIN, whole * MOST_LOCAL_GAIN);
    }
    float per_total = 1 / (weight + GAIN_PRIOR + GAIN_STIFFNESS * links);
    node->alone.gain = per_total * (weight * (pc_float4){ratios[0], ratios[1], ratios[2]} +
                                    GAIN_PRIOR * pc_float4_of(exposure));
    node->gain_pull = GAIN_STIFFNESS * per_total;
}

static void step_view(struct graph *graph, struct priors priors, pc_vec3 exposure)
{
    struct unknowns *values = graph->values;
    for (int n = 0; n < graph->count; n++) {
        const struct pc_texture_projection *own = graph->nodes[n].projection;
        values[n] = (struct unknowns){{own->shift.x, own->shift.y}, pc_float4_of(own->gain)};
        linearise(&graph->nodes[n], priors, exposure);
    }
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int n = 0; n < graph->count; n++) {
            const struct node *node = &graph->nodes[n];
            pc_float4 shift = {0}, gain = {0};
            for (int i = node->first_link; i < node->end_link; i++) {
                shift += values[graph->links[i]].shift;
                gain += values[graph->links[i]].gain;
            }
            values[n].shift = node->alone.shift +
                              shift[0] * (pc_float4){node->pull_xx, node->pull_xy} +
                              shift[1] * (pc_float4){node->pull_xy, node->pull_yy};
            values[n].gain = node->alone.gain + node->gain_pull * gain;
        }
    for (int n = 0; n < graph->count; n++) {
        struct pc_texture_projection *own = graph->nodes[n].projection;
        float most = priors.longest_step;
        own->shift.x += pc_clampf(values[n].shift[0] - own->shift.x, -most, most);
        own->shift.y += pc_clampf(values[n].shift[1] - own->shift.y, -most, most);
        own->gain = pc_vec3_of(values[n].gain);
    }
}

static void compare(struct pc_alignment *alignment, const struct pc_views *views, int level,
                    float tolerance)
{
#pragma omp parallel for schedule(dynamic, 16)
    for (int i = 0; i < alignment->patches.count; i++) {
        int p = alignment->order[i];
        PC_DISPATCH(pc_compare_patch_kernel)(views, level, tolerance, &alignment->projections[p]);
    }
}

static void match_exposures(struct pc_alignment *alignment, const struct pc_views *views)
{
    for (int round = 0; round < EXPOSURE_ROUNDS; round++) {
        compare(alignment, views, views->level_count - 1, round ? TOLERANCE : FIRST_TOLERANCE);
        pc_find_exposures(alignment, views, false, alignment->exposures);
        for (int p = 0; p < alignment->patches.count; p++)
            for (int i = 0; i < alignment->projections[p].count; i++) {
                struct pc_texture_projection *projection = &alignment->projections[p].items[i];
                projection->gain = alignment->exposures[projection->view];
            }
    }
}

static void run_rounds(struct pc_alignment *alignment, const struct pc_views *views,
                       struct graph *graphs, int level, int rounds)
{
    float noise = NOISE * views->pixel_size;
    struct priors priors = {.bend = pc_square(noise / (BEND * alignment->patches.radius)),
                            .reach = pc_square(noise / (REACH * views->body_size)),
                            .longest_step = (float)(1 << level)};
    for (int round = 0; round < rounds; round++) {
        compare(alignment, views, level, TOLERANCE);
#pragma omp parallel for schedule(dynamic)
        for (int i = 0; i < views->count; i++)
            step_view(&graphs[i], priors, alignment->exposures[i]);
    }
}

void pc_align_views(struct pc_alignment *alignment, const struct pc_views *views)
{
#pragma omp parallel for schedule(dynamic, 16)
    for (int i = 0; i < alignment->patches.count; i++) {
        int p = alignment->order[i];
        const struct pc_surface_points *points = &alignment->points[PC_RUNS_A_PATCH * p];
        PC_DISPATCH(pc_project_patch_kernel)(views, points, &alignment->projections[p]);
    }
    match_exposures(alignment, views);

    struct graph *graphs = make_graphs(alignment, views->count);
    for (int level = views->level_count - 1; level > 0; level--)
        run_rounds(alignment, views, graphs, level,
                   level + 1 < views->level_count ? ROUNDS : COARSEST_ROUNDS);
    run_rounds(alignment, views, graphs, 0, 1);
    pc_choose_references(alignment, views);
    for (int level = REFERENCE_LEVELS - 1; level >= 0; level--)
        run_rounds(alignment, views, graphs, level, ROUNDS);
    for (int i = 0; i < views->count; i++)
        PC_FREE(graphs[i].nodes, graphs[i].values, graphs[i].links);
    free(graphs);

    compare(alignment, views, 0, TOLERANCE);
}
