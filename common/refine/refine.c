#include "refine/refine.h"

#include "base/memory.h"
#include "io/mesh_stream.h"
#include "io/region.h"
#include "refine/vertex_colours.h"

struct pc_refiner {
    const struct pc_rig *rig;
    struct pc_refine_params params;
    struct pc_subdivision stencil;
    struct pc_mesh mesh;
    struct pc_sight *sights;
    bool *movable; /* NULL before the first frame */
    float *displacements;
    struct pc_refine_state state;
    struct pc_gaussian_method gaussian;
};

struct pc_refine_params pc_refine_defaults(enum pc_method method)
{
    if (method == PC_METHOD_PAPER)
        return (struct pc_refine_params){.sigma = PC_PAPER_SIGMA,
                                         .gaussian = pc_gaussian_paper_params()};
    return (struct pc_refine_params){.sigma = NAN, .gaussian = pc_gaussian_default_params()};
}

struct pc_refiner *pc_refiner_new(const struct pc_rig *rig, const struct pc_refine_params *params)
{
    struct pc_refiner *refiner = PC_NEW(struct pc_refiner, 1);
    refiner->rig = rig;
    refiner->params = *params;
    refiner->sights = PC_NEW(struct pc_sight, rig->count);
    refiner->gaussian.params = params->gaussian;
    return refiner;
}

void pc_refiner_free(struct pc_refiner *refiner)
{
    if (!refiner)
        return;
    pc_subdivision_free(&refiner->stencil);
    pc_mesh_free(&refiner->mesh);
    pc_sights_free(refiner->sights, refiner->rig->count);
    pc_refine_state_free(&refiner->state);
    pc_gaussian_method_free(&refiner->gaussian);
    PC_FREE(refiner->movable, refiner->displacements, refiner);
}

const struct pc_refine_state *pc_refiner_state(const struct pc_refiner *refiner)
{
    return &refiner->state;
}

static bool check_follows(const struct pc_refiner *refiner, const struct pc_mesh *coarse,
                          struct pc_error *err)
{
    const struct pc_mesh *first = &refiner->stencil.coarse;
    if (coarse->frame != refiner->state.next_frame)
        return pc_fail(err, "the mesh for frame %d should come here", refiner->state.next_frame);
    return pc_mesh_same_topology(first, coarse) ||
           pc_fail(err,
                   "the topology changes: its %d vertices and %d triangles are not the %d and %d "
                   "of frame %d; track the meshes first",
                   coarse->vertex_count, coarse->triangle_count, first->vertex_count,
                   first->triangle_count, first->frame);
}

/* Subdivides the mesh, and finds what each camera sees of it. A subject may walk out of view, but a
 * take that starts so is a mistake. */
static bool set_scene(struct pc_refiner *refiner, const struct pc_mesh *coarse,
                      struct pc_error *err)
{
    bool first = !refiner->movable;
    if (first
            ? !pc_subdivision_prepare(&refiner->stencil, coarse, refiner->params.subdivisions, err)
            : !check_follows(refiner, coarse, err))
        return false;
    if (first)
        pc_sights_suit(refiner->sights, refiner->rig->count, coarse);
    pc_subdivide(&refiner->stencil, coarse, &refiner->mesh);
    pc_mesh_update_normals(&refiner->mesh);
    return pc_sights_look(refiner->sights, refiner->rig, &refiner->mesh) || !first ||
           refiner->params.resume || pc_fail_unseen(coarse, err);
}

static bool choose_movable(struct pc_refiner *refiner, struct pc_error *err)
{
    const struct pc_subdivision *stencil = &refiner->stencil;
    const char *region = refiner->params.region;
    refiner->movable = PC_NEW(bool, stencil->vertex_count);
    for (int v = 0; v < stencil->coarse.vertex_count; v++)
        refiner->movable[v] = !region;
    if (region && !pc_read_region(region, stencil->coarse.vertex_count, refiner->movable, err))
        return false;
    pc_subdivide_region(stencil, refiner->movable);
    return true;
}

/* The reference may have the topology of the meshes before or after subdivision. */
static bool adopt_colours(struct pc_refiner *refiner, const struct pc_mesh *reference,
                          struct pc_error *err)
{
    const char *path = refiner->params.reference;
    bool is_fine = pc_mesh_same_topology(reference, &refiner->mesh);
    if (!is_fine && !pc_mesh_same_topology(reference, &refiner->stencil.coarse))
        return pc_fail(err, "%s: its %d vertices and their triangles are not those of the meshes",
                       path, reference->vertex_count);
    if (!reference->has_colours)
        return pc_fail(err, "%s: the reference has no vertex colours; pc-colour adds them", path);
    PC_COPY(refiner->state.colours, reference->colours, reference->vertex_count);
    if (!is_fine)
        pc_subdivide_colours(&refiner->stencil, refiner->state.colours);
    return true;
}

static bool choose_colours(struct pc_refiner *refiner, const struct pc_views *pictures,
                           struct pc_error *err)
{
    struct pc_mesh reference = {0};
    if (!refiner->params.reference) {
        struct pc_colourer colourer = {0};
        pc_mesh_copy(&reference, &refiner->mesh);
        pc_colour_vertices(&colourer, &reference, refiner->rig, refiner->sights, pictures,
                           refiner->state.sigma);
        pc_colourer_free(&colourer);
    }
    bool chosen =
        (!refiner->params.reference || pc_load_mesh(refiner->params.reference, &reference, err)) &&
        adopt_colours(refiner, &reference, err);
    pc_mesh_free(&reference);
    return chosen;
}

static bool start(struct pc_refiner *refiner, const struct pc_views *pictures, struct pc_error *err)
{
    const struct pc_refine_params *params = &refiner->params;
    const struct pc_mesh *mesh = &refiner->mesh;
    refiner->displacements = PC_NEW(float, mesh->vertex_count);
    pc_refine_state_start(&refiner->state, mesh->frame, mesh->vertex_count);
    if (!choose_movable(refiner, err))
        return false;
    if (params->resume)
        return pc_read_refine_state(params->resume, &refiner->state, err);
    refiner->state.sigma =
        isnan(params->sigma) ? pc_suitable_sigma(refiner->rig, mesh) : params->sigma;
    return choose_colours(refiner, pictures, err);
}

static void displace(struct pc_refiner *refiner)
{
    struct pc_mesh *mesh = &refiner->mesh;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (refiner->movable[v])
            mesh->positions[v] = pc_add_scaled(mesh->positions[v], mesh->normals[v],
                                               refiner->displacements[v] + refiner->params.offset);
}

/* The oldest displacements' memory serves the next frame. */
static void remember(struct pc_refiner *refiner)
{
    struct pc_refine_state *state = &refiner->state;
    float *oldest = state->history[1];
    state->history[1] = state->history[0];
    state->history[0] = refiner->displacements;
    refiner->displacements = oldest;
    state->history_count = pc_min(state->history_count + 1, PC_REFINE_HISTORY);
    state->next_frame++;
}

const struct pc_mesh *pc_refine(struct pc_refiner *refiner, const struct pc_mesh *coarse,
                                const char *source, const struct pc_views *pictures,
                                const struct pc_views *masks, struct pc_error *err)
{
    if (!set_scene(refiner, coarse, err)) {
        pc_fail_at(err, "%s: frame %d", source, coarse->frame);
        return NULL;
    }
    if (!refiner->movable && !start(refiner, pictures, err))
        return NULL;

    const struct pc_refine_state *state = &refiner->state;
    const struct pc_refine_frame frame = {
        .rig = refiner->rig,
        .pictures = pictures,
        .masks = masks,
        .mesh = &refiner->mesh,
        .sights = refiner->sights,
        .movable = refiner->movable,
        .colours = state->colours,
        .sigma = state->sigma,
        .history_count = state->history_count,
        .history = {state->history[0], state->history[1]},
    };
    pc_gaussian_refine(&refiner->gaussian, &frame, refiner->displacements);
    displace(refiner);
    remember(refiner);

    if (coarse->has_normals)
        pc_mesh_update_normals(&refiner->mesh);
    refiner->mesh.has_normals = coarse->has_normals;
    return &refiner->mesh;
}
