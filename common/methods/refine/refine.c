#include "methods/refine/refine.h"

#include "base/memory.h"

#include "io/mesh/mesh_stream.h"
#include "io/mesh/region.h"
#include "methods/refine/frame_pipeline.h"
#include "methods/refine/seams.h"
#include "methods/refine/vertex_colours.h"
#include "render/gains.h"

struct pc_refiner {
    struct pc_cameras cameras; /* in this frame */
    struct pc_refine_params params;
    struct pc_subdivision stencil;
    struct pc_mesh coarse, mesh; /* with normals; the second subdivided, and then the result */
    bool had_normals;

    struct pc_vertex_visibility *visibilities;
    bool *movable; /* NULL before the first frame */
    struct pc_refine_checkpoint checkpoint;

    struct pc_seams seams;
    struct pc_vertex_shifts shifts; /* welded */
    struct pc_frame_pipeline pipeline;

    struct pc_gaussian_method gaussian;
    struct pc_blender blender;
    float *displacements;
    bool is_ready;
};

struct pc_refine_params pc_refine_defaults(void)
{
    return (struct pc_refine_params){.photo = pc_photo_defaults(),
                                     .sigma = PC_PAPER_SIGMA,
                                     .gaussian = pc_gaussian_paper_params()};
}

struct pc_refiner *pc_refiner_new(const struct pc_cameras *cameras,
                                  const struct pc_refine_params *params)
{
    struct pc_refiner *refiner = PC_NEW(struct pc_refiner, 1);
    pc_cameras_at(cameras, 0, &refiner->cameras);
    refiner->params = *params;
    refiner->visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count);
    refiner->pipeline.params = params->photo;
    refiner->gaussian.params = params->gaussian;
    return refiner;
}

void pc_refiner_free(struct pc_refiner *refiner)
{
    if (!refiner)
        return;
    pc_pipeline_free(&refiner->pipeline);
    pc_subdivision_free(&refiner->stencil);
    pc_mesh_free(&refiner->mesh);
    pc_visibilities_free(refiner->visibilities, refiner->cameras.count);
    pc_refine_checkpoint_free(&refiner->checkpoint);
    pc_gaussian_method_free(&refiner->gaussian);
    pc_seams_free(&refiner->seams);
    pc_blender_free(&refiner->blender);
    pc_mesh_free(&refiner->coarse);
    pc_cameras_free(&refiner->cameras);
    PC_FREE(refiner->shifts.items, refiner->movable, refiner->displacements, refiner);
}

const struct pc_refine_checkpoint *pc_refiner_checkpoint(const struct pc_refiner *refiner)
{
    return &refiner->checkpoint;
}

static bool check_follows(const struct pc_refiner *refiner, const struct pc_mesh *coarse,
                          struct pc_error *err)
{
    const struct pc_mesh *first = &refiner->stencil.coarse;
    if (coarse->frame != refiner->checkpoint.next_frame)
        return pc_fail(err, "the mesh for frame %d should come here",
                       refiner->checkpoint.next_frame);
    return pc_mesh_same_topology(first, coarse) ||
           pc_fail(err,
                   "the topology changes: its %d vertices and %d triangles are not the %d and %d "
                   "of frame %d; track the meshes first",
                   coarse->vertex_count, coarse->triangle_count, first->vertex_count,
                   first->triangle_count, first->frame);
}

static bool is_seen(const struct pc_mesh *mesh, const struct pc_cameras *cameras)
{
    struct pc_vertex_visibility visibility = {0};
    for (int c = 0; c < cameras->count && !visibility.seen_count; c++)
        pc_find_visibility(&visibility, &cameras->items[c], mesh);
    bool seen = visibility.seen_count > 0;
    pc_visibility_free(&visibility);
    return seen;
}

/* Subdivides the mesh. A subject may walk out of view, but a take that starts so is a mistake. */
static bool set_scene(struct pc_refiner *refiner, const struct pc_mesh *coarse,
                      struct pc_error *err)
{
    bool first = !refiner->movable, paper = refiner->params.method == PC_METHOD_PAPER;
    if (first
            ? !pc_subdivision_prepare(&refiner->stencil, coarse, refiner->params.subdivisions, err)
            : !check_follows(refiner, coarse, err))
        return false;
    if (coarse->triangle_count == 0 || pc_mesh_dwarfs_cameras(coarse, &refiner->cameras))
        return pc_fail_unseen(coarse, err);
    refiner->had_normals = coarse->has_normals;
    if (!first && !paper)
        return true;
    pc_mesh_copy(&refiner->coarse, coarse);
    pc_mesh_update_normals(&refiner->coarse);
    pc_subdivide(&refiner->stencil, &refiner->coarse, &refiner->mesh);
    bool may_be_unseen = !first || refiner->params.is_continued;
    if (!paper)
        return may_be_unseen || is_seen(&refiner->coarse, &refiner->cameras) ||
               pc_fail_unseen(coarse, err);
    pc_mesh_update_normals(&refiner->mesh);
    if (first)
        pc_visibilities_cull(refiner->visibilities, refiner->cameras.count, coarse);
    return pc_find_visibilities(refiner->visibilities, &refiner->cameras, &refiner->mesh) ||
           may_be_unseen || pc_fail_unseen(coarse, err);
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
    PC_COPY(refiner->checkpoint.colours, reference->colours, reference->vertex_count);
    if (!is_fine)
        pc_subdivide_colours(&refiner->stencil, refiner->checkpoint.colours);
    return true;
}

static void colour_first_frame(struct pc_refiner *refiner, struct pc_image_set *pictures,
                               struct pc_mesh *reference)
{
    bool paper = refiner->params.method == PC_METHOD_PAPER;
    struct pc_colourer colourer = {refiner->params.method,
                                   .radius = paper ? refiner->params.sigma : NAN};
    pc_mesh_copy(reference, paper ? &refiner->mesh : &refiner->coarse);
    pc_colour_vertices(&colourer, reference, &refiner->cameras, pictures);
    pc_colourer_free(&colourer);
}

static bool find_reference(struct pc_refiner *refiner, struct pc_image_set *pictures,
                           struct pc_error *err)
{
    const char *path = refiner->params.reference;
    struct pc_mesh reference = {0};
    if (!path)
        colour_first_frame(refiner, pictures, &reference);
    bool adopted =
        (!path || pc_load_mesh(path, &reference, err)) && adopt_colours(refiner, &reference, err);
    pc_mesh_free(&reference);
    return adopted;
}

static bool start(struct pc_refiner *refiner, struct pc_image_set *pictures, struct pc_error *err)
{
    const struct pc_refine_params *params = &refiner->params;
    refiner->displacements = PC_NEW(float, refiner->mesh.vertex_count);
    pc_refine_checkpoint_start(&refiner->checkpoint, refiner->mesh.frame,
                               refiner->mesh.vertex_count);
    refiner->checkpoint.sigma = params->sigma;
    if (!choose_movable(refiner, err))
        return false;
    if (params->resume)
        return pc_read_refine_checkpoint(params->resume, &refiner->checkpoint, err);

    bool paper = params->method == PC_METHOD_PAPER;
    if ((paper || params->reference || params->photo.sliding > 0) &&
        !find_reference(refiner, pictures, err))
        return false;
    return paper || pc_seams_find(&refiner->seams, &refiner->stencil, refiner->movable,
                                  refiner->checkpoint.colours, err);
}

static void add_by_gaussians(struct pc_refiner *refiner, const struct pc_image_set *pictures,
                             const struct pc_image_set *masks)
{
    struct pc_refine_checkpoint *checkpoint = &refiner->checkpoint;
    struct pc_mesh *mesh = &refiner->mesh;
    const struct pc_gaussian_frame frame = {
        .cameras = &refiner->cameras,
        .pictures = pictures,
        .masks = masks,
        .mesh = mesh,
        .visibilities = refiner->visibilities,
        .movable = refiner->movable,
        .colours = checkpoint->colours,
        .sigma = checkpoint->sigma,
        .history_count = checkpoint->history_count,
        .history = {checkpoint->history[0], checkpoint->history[1]},
    };
    pc_gaussian_refine(&refiner->gaussian, &frame, refiner->displacements);
    for (int v = 0; v < mesh->vertex_count; v++)
        if (refiner->movable[v])
            mesh->positions[v] = pc_add_scaled(mesh->positions[v], mesh->normals[v],
                                               refiner->displacements[v] + refiner->params.offset);

    pc_vec3 gains[PC_MAX_CAMERAS];
    pc_estimate_gains(&refiner->cameras, refiner->visibilities, mesh->vertex_count, pictures,
                      gains);
    pc_blend_vertices(&refiner->blender, mesh, &refiner->cameras, refiner->visibilities, pictures,
                      masks, gains);

    /* The oldest displacements' memory serves the next frame. */
    float *oldest = checkpoint->history[1];
    checkpoint->history[1] = checkpoint->history[0];
    checkpoint->history[0] = refiner->displacements;
    refiner->displacements = oldest;
    checkpoint->history_count = pc_min(checkpoint->history_count + 1, PC_REFINE_HISTORY);
    refiner->is_ready = true;
}

bool pc_refiner_add(struct pc_refiner *refiner, const struct pc_mesh *coarse, const char *source,
                    struct pc_image_set *pictures, const struct pc_image_set *masks,
                    const struct pc_vertex_shifts *shifts, struct pc_error *err)
{
    pc_cameras_use(&refiner->cameras, coarse->frame);
    if (!set_scene(refiner, coarse, err))
        return pc_fail_at(err, "%s: frame %d", source, coarse->frame);
    if (!refiner->movable && !start(refiner, pictures, err))
        return false;
    refiner->checkpoint.next_frame++;
    if (refiner->params.method == PC_METHOD_PAPER) {
        add_by_gaussians(refiner, pictures, masks);
        return true;
    }
    struct pc_seams *seams = &refiner->seams;
    pc_seams_weld(seams, coarse);
    pc_weld_vertex_shifts(seams, shifts, &refiner->shifts);
    const struct pc_photo_frame frame = {&refiner->cameras, pictures,        masks,
                                         &seams->coarse,    &seams->stencil, seams->movable,
                                         seams->reference,  &refiner->shifts};
    pc_pipeline_add(&refiner->pipeline, &frame, &seams->fine);
    return true;
}

const struct pc_mesh *pc_refiner_take(struct pc_refiner *refiner, bool ended)
{
    struct pc_mesh *mesh = &refiner->mesh;
    if (!refiner->is_ready) {
        const struct pc_mesh *welded = pc_pipeline_take(&refiner->pipeline, ended);
        if (!welded)
            return NULL;
        pc_seams_unweld(&refiner->seams, welded, mesh);
    }
    refiner->is_ready = false;
    if (refiner->had_normals)
        pc_mesh_update_normals(mesh);
    mesh->has_normals = refiner->had_normals;
    return mesh;
}
