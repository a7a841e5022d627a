/* A frame takes a few rounds, from coarse to fine. Each finds the mesh's visibility and contour
 * matches in every camera, and takes some steps: of the skeleton, then of the patches, and last of
 * single vertices. An absent actor is hidden from all that, and is only skinned. */
#include "methods/surface/direct.h"

#include "base/memory.h"
#include "deform/displacement_field.h"
#include "deform/untangle.h"
#include "mesh/hide.h"
#include "methods/surface/appearance.h"
#include "methods/surface/exposure.h"
#include "methods/surface/photometric_term.h"
#include "methods/surface/principal_points.h"
#include "methods/surface/reshape.h"
#include "methods/surface/skinned_graph.h"

struct round {
    int level;         /* of the matching */
    float search_step; /* in the body's size */
    int pose_steps, patch_steps;
    bool is_sparse; /* it is so coarse that half of a dense mesh's data say as much as all */
};

static const struct round ROUNDS[] = {
    {2, 0.006F, 2, 1, true}, {1, 0.004F, 1, 2, true}, {0, 0.0025F, 0, 3, false}};
static const struct round WIDE_ROUND = {2, 0.009F, 0, 3, true};

/* Of the photometric term, and of the two kinds of evidence in the contour search. */
struct weights {
    float photometric, colour, odds;
};

/* A guessed shape has some of the background's colours, most of all before it is first fitted. */
static struct weights weights_for(bool is_guess, const struct pc_surface_task *task)
{
    const struct weights known = {12, 0.5F, 0.2F}, guessed = {0.2F, 0.3F, 0.6F},
                         unfitted = {0, 0.1F, 0.8F};
    struct weights weights = !is_guess ? known : task->is_first ? unfitted : guessed;
    if (task->frame->views[0].mask)
        weights.odds = unfitted.odds;
    return weights;
}

struct direct_method {
    struct pc_surface_method method;
    struct pc_principal_points cameras;
    struct pc_direct_params params;
    struct pc_skinned_graph graph;
    struct pc_appearance_model appearance;
    struct pc_mesh mesh;
    struct pc_exposed_meshes exposed;
    struct pc_contour_mesh contour_mesh;
    struct pc_contour_matches *matches; /* for each camera */
    struct pc_vertex_terms terms;
    struct pc_displacement_field field;
    struct pc_untangler *untangler;
    struct weights weights;
    enum { UNCHANGED, NUDGED, MOVED } change; /* of the mesh, since the views were updated */
    bool *is_absent, *is_arriving;            /* for each vertex, in this frame */
    bool is_fitted;                           /* to this frame: someone is there */
    int frame_count;
};

/* Brings a view's mesh up to date, and unless that has only been nudged, its visibility. */
static void update_view(struct direct_method *self, int c)
{
    const struct pc_exposed_mesh *own = &self->exposed.views[c];
    if (self->change == UNCHANGED)
        return;
    pc_expose_mesh(&self->exposed, c, &self->mesh, self->is_absent, self->graph.size);
    self->appearance.views[c].shifts = self->exposed.frame ? own->shifts : NULL;
    if (self->change == MOVED)
        pc_find_visibility(&self->appearance.visibilities[c], &self->cameras.refined.items[c],
                           &own->mesh);
}

static void update_visibility(struct direct_method *self)
{
    self->change = MOVED;
    pc_mesh_update_normals(&self->mesh);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < self->cameras.refined.count; c++)
        update_view(self, c);
    self->change = UNCHANGED;
}

/* It updates each view first, and so finds that view's raster in the cache. */
static void match_contours(struct direct_method *self, float step, bool is_sparse)
{
    const struct pc_contour_search search = {self->graph.size, step * self->graph.size,
                                             is_sparse ? 2 : 1, self->weights.colour,
                                             self->weights.odds};
    if (self->change != UNCHANGED)
        pc_mesh_update_normals(&self->mesh);
    pc_contour_mesh_update(&self->contour_mesh);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < self->cameras.refined.count; c++) {
        update_view(self, c);
        struct pc_contour_mesh exposed = self->contour_mesh;
        exposed.mesh = &self->exposed.views[c].mesh;
        pc_match_contours(&self->matches[c], &self->appearance.views[c], &exposed, search);
    }
    self->change = UNCHANGED;
}

static void linearise_data_terms(struct direct_method *self, int level, bool is_sparse)
{
    enum { RUN = 32 * PC_MAX_LANES };
    const struct pc_photometric_term term = {
        self->appearance.views, self->cameras.refined.count, level,       self->mesh.positions,
        self->graph.areas,      self->weights.photometric,   self->terms, is_sparse};
    int count = pc_padded(self->mesh.vertex_count);
#pragma omp parallel for schedule(dynamic)
    for (int first = 0; first < count; first += RUN)
        PC_DISPATCH(pc_photometric_term_kernel)(&term, first, pc_min(first + RUN, count));
    for (int c = 0; c < self->cameras.refined.count; c++)
        pc_add_contour_term(&self->matches[c], self->mesh.positions, &self->terms);
}

static void run_round(struct direct_method *self, const struct round *round)
{
    const int dense = 20; /* vertices in a patch */
    bool is_sparse =
        round->is_sparse && self->mesh.vertex_count > dense * self->graph.patches.count;
    match_contours(self, round->search_step, is_sparse);
    for (int step = 0; step < round->pose_steps + round->patch_steps; step++) {
        linearise_data_terms(self, round->level, is_sparse);
        if (step < round->pose_steps)
            pc_skinned_graph_step_pose(&self->graph, self->mesh.positions, &self->terms);
        else
            pc_skinned_graph_step_patches(&self->graph, &self->terms, self->params.stiffness);
        pc_skinned_graph_place(&self->graph, self->mesh.positions);
        pc_mesh_hide(&self->mesh, self->is_absent);
    }
    self->change = round->level > 0 ? MOVED : NUDGED;
}

/* What the patches are too coarse for. */
static void fit_vertices(struct direct_method *self)
{
    const float decay = 0.02F; /* in the body's size */
    const float compliance = 0.3F;
    const int sweeps = 8;
    struct pc_mesh *mesh = &self->mesh;
    match_contours(self, PC_FINEST_STEP, false);
    linearise_data_terms(self, 0, false);
    pc_displacement_field_reset(&self->field, pc_mesh_area(mesh), decay * self->graph.size);
    float weight = compliance / self->params.stiffness;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (pc_has_vertex_term(&self->terms, v))
            pc_displacement_field_add_term(
                &self->field, v,
                pc_mat3_add_scaled((pc_mat3){0}, pc_vertex_hessian(&self->terms, v), weight),
                pc_scale(pc_vertex_gradient(&self->terms, v), weight));
    pc_displacement_field_solve(&self->field, sweeps);
    pc_displacement_field_smooth(&self->field);
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->positions[v] = pc_add(mesh->positions[v], pc_displacement_at(&self->field, v));
    update_visibility(self);
}

static void fit(struct direct_method *self)
{
    for (int r = 0; r < PC_COUNT(ROUNDS); r++)
        run_round(self, &ROUNDS[r]);
    fit_vertices(self);
}

static void refine_cameras(struct direct_method *self, float share)
{
    const float search_step = 0.005F;
    match_contours(self, search_step, false);
    pc_refine_principal_points(&self->cameras, self->matches, &self->mesh, share);
    update_visibility(self);
}

static void reshape(struct direct_method *self, float share)
{
    if (self->params.reshapes)
        pc_reshape(&self->graph, &self->mesh, &self->field.neighbours, share);
}

/* At the first frame the joints are right and the shape is not, so the pose is always put back. */
static void fit_guess(struct direct_method *self, const float *pose)
{
    const int round_count = 8;
    const float camera_share = 1.5F; /* the surface has already gone part of the way */
    const float shape_share = 0.4F;
    for (int round = 0; round < round_count; round++) {
        pc_appearance_model_learn(&self->appearance);
        pc_appearance_model_reset_weights(&self->appearance);
        run_round(self, &WIDE_ROUND);
        refine_cameras(self, camera_share);
        pc_skinned_graph_set_pose(&self->graph, pose);
        reshape(self, shape_share);
    }
    fit(self);
    pc_skinned_graph_set_pose(&self->graph, pose);
}

static float farthest_move(const struct pc_patch_pose *from, const struct pc_patch_pose *to,
                           int count)
{
    float farthest = 0;
    for (int k = 0; k < count; k++)
        farthest = pc_maxf(farthest, pc_distance(from[k].centre, to[k].centre));
    return farthest;
}

/* Loose clothes may be far from where the bones would have them. Wide rounds go on until the usual
 * ones can take over. */
static void fit_wide(struct direct_method *self)
{
    const int most_rounds = 4;
    const struct pc_skinned_graph *graph = &self->graph;
    struct pc_patch_pose *before = PC_NEW(struct pc_patch_pose, graph->patches.count);
    float move = INFINITY, near = 3 * ROUNDS->search_step * graph->size;
    for (int round = 0; round < most_rounds && move > near; round++) {
        PC_COPY(before, graph->poses, graph->patches.count);
        run_round(self, &WIDE_ROUND);
        move = farthest_move(before, graph->poses, graph->patches.count);
    }
    free(before);
    fit(self);
}

/* The shape becomes a running mean, in which the first frame counts as several. */
static void follow(struct direct_method *self)
{
    const int settling_frames = 10, camera_period = 5, first_frame_weight = 4;
    const float camera_share = 0.5F;
    fit(self);
    if (self->frame_count < settling_frames || self->frame_count % camera_period == 0)
        refine_cameras(self, camera_share);
    reshape(self, 1 / (float)(first_frame_weight + self->frame_count));
}

/* Returns true if anyone is arriving. */
static bool note_presence(struct direct_method *self, const enum pc_presence *presence)
{
    const struct pc_skin *skin = self->graph.skin;
    bool is_anyone_arriving = false;
    for (int root = 0; root < skin->body.joint_count; root++)
        if (presence[root] != PC_PRESENT)
            pc_skinned_graph_restart_actor(&self->graph, root);
    for (int v = 0; v < self->mesh.vertex_count; v++) {
        enum pc_presence own = presence[skin->body.joints[skin->bindings[v].joints[0]].root];
        self->is_absent[v] = own == PC_ABSENT;
        self->is_arriving[v] = own == PC_ARRIVING;
        is_anyone_arriving |= self->is_arriving[v];
    }
    return is_anyone_arriving;
}

/* The priors alone would move an absent actor. */
static void hold_absent(struct direct_method *self, const enum pc_presence *presence,
                        const float *pose, pc_vec3 *positions)
{
    struct pc_skinned_graph *graph = &self->graph;
    for (int root = 0; root < graph->skin->body.joint_count; root++)
        if (presence[root] == PC_ABSENT) {
            pc_copy_actor_pose(&graph->skin->body, root, pose, graph->pose);
            pc_skinned_graph_skin(graph);
            pc_skinned_graph_restart_actor(graph, root);
        }
    for (int v = 0; v < self->mesh.vertex_count; v++)
        if (self->is_absent[v])
            positions[v] = pc_patch_blend_position(&graph->blend, v, &graph->patches, graph->poses,
                                                   graph->shape[v]);
}

static float solve(struct pc_surface_method *method, const struct pc_surface_task *task,
                   float *pose, pc_vec3 *positions)
{
    struct direct_method *self = (struct direct_method *)method;
    struct pc_skinned_graph *graph = &self->graph;
    pc_principal_points_set_frame(&self->cameras, task->frame);
    if (task->is_restart) {
        pc_skinned_graph_restart(graph, pose, task->given);
        pc_appearance_model_reset_shading(&self->appearance);
    }
    pc_exposed_meshes_set_frame(&self->exposed,
                                task->is_first || task->is_restart ? NULL : task->frame, graph);
    pc_skinned_graph_predict(graph, pose, task->frame->interval);
    bool has_arrival = task->presence && note_presence(self, task->presence);
    if (task->given)
        PC_COPY(self->mesh.positions, task->given, self->mesh.vertex_count);
    else
        pc_skinned_graph_place(graph, self->mesh.positions);
    self->is_fitted = pc_mesh_hide(&self->mesh, self->is_absent);
    if (!self->is_fitted) {
        PC_COPY(positions, self->mesh.positions, self->mesh.vertex_count);
        return NAN;
    }
    pc_visibilities_shrink(self->appearance.visibilities, &self->cameras.refined, &self->mesh);
    update_visibility(self);
    pc_appearance_model_set_frame(&self->appearance, task, self->is_arriving, graph->size);
    if (has_arrival)
        pc_appearance_model_learn_roughly(&self->appearance);
    bool is_guess = self->params.is_guess || self->params.reshapes ||
                    (self->params.is_shaped && task->is_first);
    self->weights = weights_for(is_guess, task);
    if ((task->is_restart || has_arrival) && !task->given)
        fit_wide(self);
    else if (!task->is_first && !task->given)
        follow(self);
    else if (task->is_first && is_guess)
        fit_guess(self, pose);
    self->frame_count++;
    PC_COPY(positions, self->mesh.positions, self->mesh.vertex_count);
    if (!task->given)
        pc_untangle(self->untangler, NULL, positions);
    if (task->presence)
        hold_absent(self, task->presence, pose, positions);
    PC_COPY(pose, graph->pose, graph->skin->body.dof_count);
    return pc_appearance_model_learn(&self->appearance);
}

static void correct_views(const struct pc_surface_method *method, const struct pc_frame *frame,
                          struct pc_view *views)
{
    for (int c = 0; c < frame->view_count; c++) {
        views[c] = frame->views[c];
        views[c].camera =
            pc_corrected_camera(&((const struct direct_method *)method)->cameras, frame, c);
    }
}

/* The given cameras, with no remark, if none is out by more than the method's own error. */
static const struct pc_cameras *refined_cameras(const struct pc_surface_method *method,
                                                char **remark)
{
    const float least_share = 0.005F; /* of the body's size */
    const float least_pixels = 1.5F;
    const struct direct_method *self = (const struct direct_method *)method;
    struct pc_camera_shift worst = pc_largest_camera_shift(&self->cameras, &self->mesh);
    *remark = NULL;
    if (!(worst.metres > least_share * self->graph.size && worst.pixels > least_pixels))
        return &self->cameras.given;
    *remark = pc_format(
        "%s is out by %.0f pixels, or %.0f mm at the actor; the cameras' aim is corrected",
        self->cameras.refined.items[worst.camera].name, (double)worst.pixels,
        1000 * (double)worst.metres);
    return &self->cameras.refined;
}

static void add_to_checkpoint(struct pc_surface_method *method, struct pc_checkpoint *checkpoint)
{
    struct direct_method *self = (struct direct_method *)method;
    PC_CHECKPOINT_ADD(checkpoint, &self->frame_count, 1);
    pc_principal_points_add_to_checkpoint(&self->cameras, checkpoint);
    pc_skinned_graph_add_to_checkpoint(&self->graph, checkpoint);
    pc_appearance_model_add_to_checkpoint(&self->appearance, checkpoint);
}

static void free_method(struct pc_surface_method *method)
{
    struct direct_method *self = (struct direct_method *)method;
    for (int c = 0; c < self->cameras.refined.count; c++)
        pc_contour_matches_free(&self->matches[c]);
    pc_appearance_model_free(&self->appearance);
    pc_principal_points_free(&self->cameras);
    pc_skinned_graph_free(&self->graph);
    pc_exposed_meshes_free(&self->exposed);
    pc_contour_mesh_free(&self->contour_mesh);
    pc_displacement_field_free(&self->field);
    pc_untangler_free(self->untangler);
    pc_mesh_free(&self->mesh);
    pc_vertex_terms_free(&self->terms);
    PC_FREE(self->matches, self->is_absent, self->is_arriving, self);
}

struct pc_surface_method *pc_direct_method(const struct pc_skin *skin,
                                           const struct pc_cameras *cameras,
                                           struct pc_direct_params params, struct pc_error *err)
{
    struct direct_method *self = PC_NEW(struct direct_method, 1);
    *self = (struct direct_method){
        .method = {solve, correct_views, refined_cameras, add_to_checkpoint, free_method},
        .params = params,
        .is_absent = PC_NEW(bool, skin->template.vertex_count),
        .is_arriving = PC_NEW(bool, skin->template.vertex_count),
        .matches = PC_NEW(struct pc_contour_matches, cameras->count)};
    pc_principal_points_init(&self->cameras, cameras);
    if (!pc_skinned_graph_init(&self->graph, skin, err)) {
        free_method(&self->method);
        return NULL;
    }

    struct pc_mesh *mesh = &self->mesh;
    int padded = pc_padded(skin->template.vertex_count);
    pc_mesh_copy(mesh, &skin->template);
    PC_RESERVE(mesh->positions, padded);
    PC_ZERO(mesh->positions + mesh->vertex_count, padded - mesh->vertex_count);
    pc_vertex_terms_init(&self->terms, mesh->vertex_count);
    pc_appearance_model_init(&self->appearance, mesh, &self->graph.patches, &self->graph.blend,
                             &self->cameras.refined);
    pc_contour_mesh_init(&self->contour_mesh, mesh, &self->cameras.refined);
    pc_displacement_field_init(&self->field, mesh);
    self->untangler = pc_untangler_of_template(mesh);
    return &self->method;
}

void pc_direct_template(const struct pc_surface_method *method, const int *skin_vertex,
                        struct pc_mesh *template)
{
    const struct direct_method *self = (const struct direct_method *)method;
    for (int v = 0; v < template->vertex_count; v++) {
        template->positions[v] = self->graph.shape[skin_vertex[v]];
        template->colours[v] =
            pc_colour_of(pc_rgb_of_luma_chroma(self->appearance.albedo[skin_vertex[v]].colour));
    }
}

void pc_direct_offsets(struct pc_surface_method *method, float *offsets, float *weights)
{
    const float search_step = 0.0025F; /* in the body's size */
    const float clear_outline = 3e4F;  /* about its Hessian for each square metre and size */
    struct direct_method *self = (struct direct_method *)method;
    const struct pc_skinned_graph *graph = &self->graph;
    const struct pc_mesh *mesh = &self->mesh;
    if (!self->is_fitted)
        return;
    match_contours(self, search_step, false);
    linearise_data_terms(self, 0, false);
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 normal = mesh->normals[v];
        float firmness = pc_dot(normal, pc_apply(pc_vertex_hessian(&self->terms, v), normal));
        if (!(firmness > 0) || self->is_absent[v])
            continue;
        pc_vec3 skinned = pc_patch_blend_position(&graph->blend, v, &graph->patches, graph->skinned,
                                                  graph->shape[v]);
        offsets[v] = pc_dot(normal, pc_sub(mesh->positions[v], skinned)) -
                     pc_dot(normal, pc_vertex_gradient(&self->terms, v)) / firmness;
        weights[v] = firmness / (firmness + clear_outline * graph->areas[v]);
    }
}
