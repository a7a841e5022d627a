/* A frame takes a few rounds, from blurred to sharp. Each looks at the mesh
 * through every camera, finds its borders, and takes some steps: of the skeleton, then of the
 * patches, and last of single vertices. */
#include "methods/surface/direct.h"

#include "base/memory.h"
#include "deform/displacement_field.h"
#include "methods/surface/appearance.h"
#include "methods/surface/photometric_term.h"
#include "methods/surface/principal_points.h"
#include "methods/surface/reshape.h"
#include "methods/surface/skinned_graph.h"

struct round {
    int level;         /* of the matching */
    float border_step; /* in the body's size */
    int pose_steps, patch_steps;
};

static const struct round ROUNDS[] = {{2, 0.006F, 2, 2}, {1, 0.004F, 1, 2}, {0, 0.0025F, 0, 3}};
static const struct round FAR_REACHING = {2, 0.009F, 0, 3};

/* In each kind of evidence: see methods/surface/photometric_term.h and
 * methods/surface/contour_term.h. */
struct trust {
    float likeness, colour, odds;
};

/* A guessed shape wears some of the background, most of all before it is first fitted. */
static struct trust trust_of(bool is_guess, const struct pc_surface_task *frame)
{
    const struct trust known = {12, 0.5F, 0.2F}, guessed = {0.2F, 0.3F, 0.6F},
                       unfitted = {0, 0.1F, 0.8F};
    struct trust trust = !is_guess ? known : frame->is_first ? unfitted : guessed;
    if (frame->masks)
        trust.odds = unfitted.odds;
    return trust;
}

struct direct_method {
    struct pc_surface_method method;
    struct pc_cameras *cameras, given_cameras;
    struct pc_direct_params params;
    struct pc_skinned_graph drape;
    struct pc_appearance_model colouring;
    struct pc_mesh mesh;
    struct pc_contour_mesh contour_mesh;
    struct pc_borders *borders; /* for each camera */
    struct pc_tugs tugs;
    struct pc_displacement_field field;
    struct trust trust;
    int frame_count;
};

static void look(struct direct_method *self)
{
    pc_mesh_update_normals(&self->mesh);
    pc_find_visibilities(self->colouring.visibilities, self->cameras, &self->mesh);
}

static void find_borders(struct direct_method *self, float step)
{
    const struct pc_border_search search = {self->drape.size, step * self->drape.size,
                                            self->trust.colour, self->trust.odds};
    pc_contour_mesh_update(&self->contour_mesh);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < self->cameras->count; c++)
        pc_find_borders(&self->borders[c], &self->colouring.views[c], &self->contour_mesh, search);
}

static void find_tugs(struct direct_method *self, int level)
{
    enum { RUN = 16 * PC_MAX_LANES };
    const struct pc_likeness match = {
        self->colouring.views, self->cameras->count, level,     self->mesh.positions,
        self->drape.areas,     self->trust.likeness, self->tugs};
    int count = pc_padded(self->mesh.vertex_count);
#pragma omp parallel for schedule(dynamic)
    for (int first = 0; first < count; first += RUN)
        PC_DISPATCH(pc_likeness_kernel)(&match, first, pc_min(first + RUN, count));
    for (int c = 0; c < self->cameras->count; c++)
        pc_borders_tug(&self->borders[c], self->mesh.positions, &self->tugs);
}

static void take_round(struct direct_method *self, const struct round *round)
{
    find_borders(self, round->border_step);
    for (int step = 0; step < round->pose_steps + round->patch_steps; step++) {
        find_tugs(self, round->level);
        if (step < round->pose_steps)
            pc_skinned_graph_step_pose(&self->drape, self->mesh.positions, &self->tugs);
        else
            pc_skinned_graph_step_patches(&self->drape, &self->tugs, self->params.stiffness);
        pc_skinned_graph_place(&self->drape, self->mesh.positions);
    }
    look(self);
}

/* What the patches are too coarse for. */
static void fit_vertices(struct direct_method *self)
{
    const float decay = 0.02F, border_step = 0.0017F; /* in the body's size */
    const float give = 0.3F;
    const int sweeps = 8;
    struct pc_mesh *mesh = &self->mesh;
    find_borders(self, border_step);
    find_tugs(self, 0);
    pc_displacement_field_reset(&self->field, pc_mesh_area(mesh), decay * self->drape.size);
    float weight = give / self->params.stiffness;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (pc_is_tugged(&self->tugs, v))
            pc_displacement_field_add_term(
                &self->field, v,
                pc_mat3_add_scaled((pc_mat3){0}, pc_tug_curvature(&self->tugs, v), weight),
                pc_scale(pc_tug_slope(&self->tugs, v), weight));
    pc_displacement_field_solve(&self->field, sweeps);
    pc_displacement_field_smooth(&self->field);
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->positions[v] = pc_add(mesh->positions[v], pc_displacement_at(&self->field, v));
    look(self);
}

static void fit(struct direct_method *self)
{
    for (int r = 0; r < PC_COUNT(ROUNDS); r++)
        take_round(self, &ROUNDS[r]);
    fit_vertices(self);
}

static void aim(struct direct_method *self, float share)
{
    const float border_step = 0.005F;
    find_borders(self, border_step);
    pc_aim_cameras(self->cameras, &self->given_cameras, self->borders, &self->mesh, share);
    look(self);
}

static void reshape(struct direct_method *self, float share)
{
    if (self->params.reshapes)
        pc_reshape(&self->drape, &self->mesh, &self->field.neighbours, share);
}

/* At the first frame the joints are right and the shape is not, so the pose is always put back. */
static void fit_guess(struct direct_method *self, const float *pose)
{
    const int round_count = 8;
    const float aim_share = 1.5F; /* the surface has already gone part of the way */
    const float shape_share = 0.4F;
    for (int round = 0; round < round_count; round++) {
        pc_appearance_model_learn(&self->colouring);
        pc_appearance_model_doubt(&self->colouring);
        take_round(self, &FAR_REACHING);
        aim(self, aim_share);
        pc_skinned_graph_set_pose(&self->drape, pose);
        reshape(self, shape_share);
    }
    fit(self);
    pc_skinned_graph_set_pose(&self->drape, pose);
}

/* Loose clothes may be far from where the bones would have them. */
static void fit_from_afar(struct direct_method *self)
{
    const int round_count = 4;
    for (int round = 0; round < round_count; round++)
        take_round(self, &FAR_REACHING);
    fit(self);
}

/* The shape becomes a running mean, in which the first frame counts as several. */
static void follow(struct direct_method *self)
{
    const int settling_frames = 10, aim_interval = 5, first_frame_weight = 4;
    const float aim_share = 0.5F;
    fit(self);
    if (self->frame_count < settling_frames || self->frame_count % aim_interval == 0)
        aim(self, aim_share);
    reshape(self, 1 / (float)(first_frame_weight + self->frame_count));
}

static float solve(struct pc_surface_method *method, const struct pc_surface_task *frame,
                   float *pose, pc_vec3 *positions)
{
    struct direct_method *self = (struct direct_method *)method;
    struct pc_skinned_graph *drape = &self->drape;
    if (frame->is_restart) {
        pc_skinned_graph_restart(drape, pose, frame->given);
        pc_appearance_model_forget_light(&self->colouring);
    }
    pc_skinned_graph_predict(drape, pose);
    if (frame->given)
        PC_COPY(self->mesh.positions, frame->given, self->mesh.vertex_count);
    else
        pc_skinned_graph_place(drape, self->mesh.positions);
    pc_visibilities_shrink(self->colouring.visibilities, self->cameras, &self->mesh);
    look(self);
    pc_appearance_model_look(&self->colouring, frame, drape->size);
    bool is_guess = self->params.is_guess || self->params.reshapes;
    self->trust = trust_of(is_guess, frame);
    if (frame->is_restart && !frame->given)
        fit_from_afar(self);
    else if (!frame->is_first && !frame->given)
        follow(self);
    else if (frame->is_first && is_guess)
        fit_guess(self, pose);
    self->frame_count++;
    PC_COPY(pose, drape->pose, drape->skin->body.dof_count);
    PC_COPY(positions, self->mesh.positions, self->mesh.vertex_count);
    return pc_appearance_model_learn(&self->colouring);
}

static void list_state(struct pc_surface_method *method, struct pc_checkpoint *state)
{
    struct direct_method *self = (struct direct_method *)method;
    PC_CHECKPOINT_ADD(state, &self->frame_count, 1);
    for (int c = 0; c < self->cameras->count; c++) {
        PC_CHECKPOINT_ADD(state, &self->cameras->items[c].cx, 1);
        PC_CHECKPOINT_ADD(state, &self->cameras->items[c].cy, 1);
    }
    pc_skinned_graph_list_state(&self->drape, state);
    pc_appearance_model_list_state(&self->colouring, state);
}

static void free_method(struct pc_surface_method *method)
{
    struct direct_method *self = (struct direct_method *)method;
    for (int c = 0; c < self->cameras->count; c++)
        pc_borders_free(&self->borders[c]);
    pc_appearance_model_free(&self->colouring);
    pc_cameras_free(&self->given_cameras);
    pc_skinned_graph_free(&self->drape);
    pc_contour_mesh_free(&self->contour_mesh);
    pc_displacement_field_free(&self->field);
    pc_mesh_free(&self->mesh);
    PC_FREE(self->borders, self->tugs.slope[0], self);
}

struct pc_surface_method *pc_direct_method(const struct pc_skin *skin, struct pc_cameras *cameras,
                                           struct pc_direct_params params, struct pc_error *err)
{
    struct direct_method *self = PC_NEW(struct direct_method, 1);
    *self = (struct direct_method){.method = {solve, list_state, free_method},
                                   .cameras = cameras,
                                   .params = params,
                                   .borders = PC_NEW(struct pc_borders, cameras->count)};
    if (!pc_skinned_graph_init(&self->drape, skin, err)) {
        free_method(&self->method);
        return NULL;
    }
    self->given_cameras =
        (struct pc_cameras){cameras->count, PC_NEW(struct pc_camera, cameras->count)};
    PC_COPY(self->given_cameras.items, cameras->items, cameras->count);
    struct pc_mesh *mesh = &self->mesh;
    int padded = pc_padded(skin->template.vertex_count);
    pc_mesh_copy(mesh, &skin->template);
    PC_RESERVE(mesh->positions, padded);
    PC_ZERO(mesh->positions + mesh->vertex_count, padded - mesh->vertex_count);
    float *rows = PC_NEW(float, 9 * padded);
    for (int i = 0; i < 9; i++, rows += padded)
        *(i < 3 ? &self->tugs.slope[i] : &self->tugs.curvature[i - 3]) = rows;
    pc_appearance_model_init(&self->colouring, mesh, &self->drape.patches, &self->drape.blend,
                             cameras);
    pc_contour_mesh_init(&self->contour_mesh, mesh, cameras);
    pc_displacement_field_init(&self->field, mesh);
    return &self->method;
}

void pc_direct_template(const struct pc_surface_method *method, const int *skin_vertex,
                        struct pc_mesh *template)
{
    const struct direct_method *self = (const struct direct_method *)method;
    for (int v = 0; v < template->vertex_count; v++) {
        template->positions[v] = self->drape.shape[skin_vertex[v]];
        template->colours[v] =
            pc_colour_of(pc_rgb_of_luma_chroma(self->colouring.own[skin_vertex[v]].colour));
    }
}

const struct pc_cameras *pc_direct_cameras(const struct pc_surface_method *method, char **remark)
{
    const float least_share = 0.005F; /* of the body's size */
    const float least_pixels = 1.5F;
    const struct direct_method *self = (const struct direct_method *)method;
    struct pc_misaim worst = pc_worst_misaim(self->cameras, &self->given_cameras, &self->mesh);
    *remark = NULL;
    if (!(worst.metres > least_share * self->drape.size && worst.pixels > least_pixels))
        return &self->given_cameras;
    *remark = pc_format(
        "%s is out by %.0f pixels, or %.0f mm at the actor; the cameras' aim is corrected",
        self->cameras->items[worst.camera].name, (double)worst.pixels, 1000 * (double)worst.metres);
    return self->cameras;
}
