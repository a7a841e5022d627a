/* Silhouette fitting. In each frame the vertices' displacements d (m) minimise
 *
 *     sum over cameras, their contour edges and both ends   k l s^2 log(1 + (r / s)^2)
 *       + sum over edges |d_a - d_b|^2  +  sum over vertices A |d / decay|^2.
 *
 * r is the distance from the displaced contour to the mask's border, across the contour, and l the
 * edge's length (both m). A is a vertex's area, decay = DECAY size, and k = STRENGTH / (size
 * stiffness sqrt(cameras)). The Cauchy loss lets the other cameras outvote a shadow or a hole in
 * one mask; its scale s is 1/2 and then 1/4 of the reach. Each of those rounds finds the
 * contours anew, takes an IRLS step by PCG, and smooths d.
 *
 * Last, d is averaged with that of the frames around, which takes out the flicker of the masks'
 * borders and leaves the motion itself alone, and the mesh is untangled (deform/untangle.c). */
#include "methods/fit/fit.h"

#include "base/memory.h"
#include "deform/displacement_field.h"
#include "deform/untangle.h"
#include "mesh/topology.h"
#include "mesh/weld.h"
#include "render/silhouette_match.h"
#include "solve/robust.h"

enum { WINDOW = 2 * PC_FIT_CONTEXT + 1 };

/* In subject sizes, the square root of the largest piece's area: 1.4 m for an adult. */
static const float REACH = 0.03F; /* what tracking leaves; a border farther off is another limb's */
static const float DECAY = 0.04F; /* about the distance between the outlines of a few cameras */

/* Of the contour term along one subject size of contour, against the regulariser. */
static const float STRENGTH = 1150;

static const float FIRST_SCALE = 0.5F; /* of the reach: the Cauchy scale in the first round */
enum { ROUNDS = 2 };

/* Each step of PCG carries a term's pull one edge farther, and it must go this many decays. */
static const float SOLVER_REACH = 2;
enum { FEWEST_STEPS = 6, MOST_STEPS = 16 };

static const float EQUILATERAL_AREA = 0.433F; /* with sides of 1 */

struct buffered_frame {
    struct pc_mesh mesh;
    pc_vec3 *displacements; /* of the welded vertices */
};

struct pc_fitter {
    const struct pc_cameras *cameras;
    struct pc_fit_params params;
    int added, taken;
    struct buffered_frame buffered[WINDOW];
    struct pc_mesh result;

    struct pc_mesh welded;
    int *welded_vertex;
    pc_vec3 *tracked;    /* the welded vertices before they move */
    float largest_share; /* of the vertices, in the largest piece */
    float size, edge_length;
    struct pc_contour_mesh contour_mesh;
    struct pc_contours *outlines;
    struct pc_displacement_field field;
    struct pc_untangler *untangler;
};

struct pc_fit_params pc_fit_defaults(void)
{
    return (struct pc_fit_params){.stiffness = 1, .smoothing = 0.7F, .untangles = true};
}

struct pc_fitter *pc_fitter_new(const struct pc_cameras *cameras, struct pc_fit_params params)
{
    struct pc_fitter *fitter = PC_NEW(struct pc_fitter, 1);
    fitter->cameras = cameras;
    fitter->params = params;
    fitter->outlines = PC_NEW(struct pc_contours, cameras->count);
    return fitter;
}

void pc_fitter_free(struct pc_fitter *fitter)
{
    if (!fitter)
        return;
    for (int i = 0; i < WINDOW; i++) {
        pc_mesh_free(&fitter->buffered[i].mesh);
        free(fitter->buffered[i].displacements);
    }
    for (int c = 0; c < fitter->cameras->count; c++)
        pc_contours_free(&fitter->outlines[c]);
    pc_mesh_free(&fitter->result);
    pc_mesh_free(&fitter->welded);
    pc_contour_mesh_free(&fitter->contour_mesh);
    pc_displacement_field_free(&fitter->field);
    pc_untangler_free(fitter->untangler);
    PC_FREE(fitter->welded_vertex, fitter->tracked, fitter->outlines, fitter);
}

static void prepare(struct pc_fitter *fitter, const struct pc_mesh *mesh)
{
    fitter->welded_vertex = PC_NEW(int, mesh->vertex_count);
    pc_mesh_weld(mesh, &fitter->welded, fitter->welded_vertex);
    fitter->tracked = PC_NEW(pc_vec3, fitter->welded.vertex_count);
    pc_contour_mesh_init(&fitter->contour_mesh, &fitter->welded, fitter->cameras);
    pc_displacement_field_init(&fitter->field, &fitter->welded);
    if (fitter->params.untangles)
        fitter->untangler = pc_untangler_of_steps(mesh, NULL, false);
    fitter->largest_share =
        pc_mesh_largest_component(&fitter->welded, NULL) / (float)fitter->welded.vertex_count;
}

static void add_contour_term(struct pc_fitter *fitter, const struct pc_image_set *masks,
                             float reach, float scale)
{
    const struct pc_cameras *cameras = fitter->cameras;
    pc_contour_mesh_update(&fitter->contour_mesh);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++)
        pc_match_silhouette(&fitter->outlines[c], &fitter->contour_mesh, &cameras->items[c],
                            &masks->images[c], reach, fitter->edge_length);

    float strength =
        STRENGTH / (fitter->size * fitter->params.stiffness * sqrtf((float)cameras->count));
    for (const struct pc_contours *contours = fitter->outlines;
         contours < fitter->outlines + cameras->count; contours++)
        for (const struct pc_contour_edge *edge = contours->edges;
             edge < contours->edges + contours->count; edge++) {
            float weight = strength * edge->length *
                           pc_cauchy_weight(pc_square(edge->residual), scale * scale);
            for (int end = 0; end < 2; end++)
                pc_displacement_field_add_plane(&fitter->field, edge->vertices[end],
                                                edge->direction, edge->residual, weight);
        }
}

static void fit_frame(struct pc_fitter *fitter, const struct pc_image_set *masks, float area,
                      pc_vec3 *displacements)
{
    struct pc_mesh *welded = &fitter->welded;
    /* Measured in each frame, so that a result does not depend on where its chunk began. */
    fitter->edge_length = sqrtf(area / (float)welded->triangle_count / EQUILATERAL_AREA);
    fitter->size = sqrtf(area * fitter->largest_share);
    float reach = fitter->params.reach > 0 ? fitter->params.reach : REACH * fitter->size;
    pc_displacement_field_reset(&fitter->field, area, DECAY * fitter->size);
    PC_COPY(fitter->tracked, welded->positions, welded->vertex_count);
    pc_mesh_update_normals(welded); /* smooth displacements hardly turn them */
    int steps = (int)pc_clampf(SOLVER_REACH * DECAY * fitter->size / fitter->edge_length,
                               FEWEST_STEPS, MOST_STEPS);
    for (int round = 0; round < ROUNDS; round++) {
        add_contour_term(fitter, masks, reach, reach * FIRST_SCALE / (float)(round + 1));
        pc_displacement_field_solve(&fitter->field, steps);
        pc_displacement_field_smooth(&fitter->field);
        for (int v = 0; v < welded->vertex_count; v++) {
            displacements[v] = pc_displacement_at(&fitter->field, v);
            welded->positions[v] = pc_add(fitter->tracked[v], displacements[v]);
        }
    }
}

bool pc_fitter_add(struct pc_fitter *fitter, const struct pc_mesh *mesh,
                   const struct pc_image_set *masks, struct pc_error *err)
{
    float area = pc_mesh_area(mesh);
    if (!(area > 0))
        return pc_fail(err, "fitting needs triangles, and this has no surface");
    if (fitter->added == 0)
        prepare(fitter, mesh);
    else if (!pc_mesh_same_topology(mesh, &fitter->buffered[(fitter->added - 1) % WINDOW].mesh))
        return pc_fail(err,
                       "the triangles differ from the frame before: this is not a tracked mesh");

    struct buffered_frame *buffered = &fitter->buffered[fitter->added++ % WINDOW];
    pc_mesh_copy(&buffered->mesh, mesh);
    for (int v = 0; v < mesh->vertex_count; v++)
        fitter->welded.positions[fitter->welded_vertex[v]] = mesh->positions[v];
    fit_frame(fitter, masks, area,
              PC_RESERVE(buffered->displacements, fitter->welded.vertex_count));
    return true;
}

const struct pc_mesh *pc_fitter_take(struct pc_fitter *fitter, bool ended)
{
    if (fitter->taken + (ended ? 0 : PC_FIT_CONTEXT) >= fitter->added)
        return NULL;
    int now = fitter->taken++;
    int first = pc_max(now - PC_FIT_CONTEXT, 0),
        last = pc_min(now + PC_FIT_CONTEXT, fitter->added - 1);
    float weights[WINDOW] = {0}, sum = 0;
    for (int i = first; i <= last; i++)
        sum += weights[i - first] =
            i == now ? 1 : expf(-0.5F * pc_square((float)(i - now) / fitter->params.smoothing));

    struct pc_mesh *result = &fitter->result;
    pc_mesh_copy(result, &fitter->buffered[now % WINDOW].mesh);
    result->has_normals = false;
    for (int i = first; i <= last; i++) {
        const pc_vec3 *displacements = fitter->buffered[i % WINDOW].displacements;
        for (int v = 0; v < result->vertex_count; v++)
            result->positions[v] =
                pc_add_scaled(result->positions[v], displacements[fitter->welded_vertex[v]],
                              weights[i - first] / sum);
    }
    if (fitter->untangler)
        pc_untangle(fitter->untangler, fitter->buffered[now % WINDOW].mesh.positions,
                    result->positions);
    return result;
}
