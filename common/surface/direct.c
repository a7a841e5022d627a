/* A frame takes a few rounds, from blurred and stiff to sharp and supple. Each looks at the mesh
 * through every camera, finds its borders, and takes some steps: of the skeleton, then of the
 * patches, and last of single vertices. */
#include "surface/direct.h"

#include "base/memory.h"
#include "mesh/membrane.h"
#include "surface/aim.h"
#include "surface/colouring.h"
#include "surface/drape.h"
#include "surface/likeness.h"
#include "surface/reshape.h"
#include "surface/tune.h"
#include <stdio.h>

struct round {
    int level;         /* of the matching */
    float border_step; /* in the body's size */
    int pose_steps, patch_steps;
    float stiffness;
};

/* In each kind of evidence: see surface/likeness.h and surface/borders.h. */
struct trust {
    float likeness, colour, odds;
};

struct direct_method {
    struct pc_surface_method method;
    struct pc_rig *rig, given_rig;
    struct pc_direct_params params;
    struct pc_drape drape;
    struct pc_colouring colouring;
    struct pc_mesh mesh;
    struct pc_outlined_mesh outlined;
    struct pc_borders *borders; /* for each camera */
    struct pc_tugs tugs;
    struct pc_membrane membrane;
    struct trust trust;
    int frame_count;
};

static void look(struct direct_method *self)
{
    pc_mesh_update_normals(&self->mesh);
    pc_sights_look(self->colouring.sights, self->rig, &self->mesh);
}

static void find_borders(struct direct_method *self, float step)
{
    const struct pc_border_search search = {self->drape.size, step * self->drape.size,
                                            self->trust.colour, self->trust.odds};
    pc_outlined_mesh_update(&self->outlined);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < self->rig->count; c++)
        pc_find_borders(&self->borders[c], &self->colouring.views[c], &self->outlined, search);
}

static void find_tugs(struct direct_method *self, int level)
{
    enum { RUN = 16 * PC_MAX_LANES };
    const struct pc_likeness match = {
        self->colouring.views, self->rig->count,     level,     self->mesh.positions,
        self->drape.areas,     self->trust.likeness, self->tugs};
    int count = pc_padded(self->mesh.vertex_count);
#pragma omp parallel for schedule(dynamic)
    for (int first = 0; first < count; first += RUN)
        PC_DISPATCH(pc_likeness_kernel)(&match, first, pc_min(first + RUN, count));
    for (int c = 0; c < self->rig->count; c++)
        pc_borders_tug(&self->borders[c], self->mesh.positions, &self->tugs);
}

static void take_round(struct direct_method *self, const struct round *round)
{
    find_borders(self, round->border_step);
    for (int step = 0; step < round->pose_steps + round->patch_steps; step++) {
        find_tugs(self, round->level);
        if (step < round->pose_steps)
            pc_drape_step_pose(&self->drape, self->mesh.positions, &self->tugs);
        else
            pc_drape_step_patches(&self->drape, &self->tugs,
                                  round->stiffness * self->params.stiffness);
        pc_drape_place(&self->drape, self->mesh.positions);
    }
    look(self);
}

/* What the patches are too coarse for. */
static void fit_vertices(struct direct_method *self)
{
    const float decay = T(DECAY, 0.02), give = T(GIVE, 0.3);
    struct pc_mesh *mesh = &self->mesh;
    find_borders(self, T(STEP3, 0.0017));
    find_tugs(self, 0);
    pc_membrane_reset(&self->membrane, pc_mesh_area(mesh), decay * self->drape.size);
    float weight = give / self->params.stiffness;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (pc_is_tugged(&self->tugs, v))
            pc_membrane_add_pull(
                &self->membrane, v,
                pc_mat3_add_scaled((pc_mat3){0}, pc_tug_curvature(&self->tugs, v), weight),
                pc_scale(pc_tug_slope(&self->tugs, v), weight));
    pc_membrane_solve(&self->membrane, 8);
    pc_membrane_smooth(&self->membrane);
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->positions[v] =
            pc_add(mesh->positions[v], pc_membrane_displacement(&self->membrane, v));
    look(self);
}

static void fit(struct direct_method *self)
{
    const struct round rounds[] = {
        {2, T(STEP0, 0.006), (int)T(P0, 2), (int)T(N0, 2), T(S0, 1)},
        {1, T(STEP1, 0.004), (int)T(P1, 1), (int)T(N1, 2), T(S1, 1)},
        {0, T(STEP2, 0.0025), (int)T(P2, 0), (int)T(N2, 3), T(S2, 1)},
    };
    for (int r = 0; r < PC_COUNT(rounds); r++)
        take_round(self, &rounds[r]);
    fit_vertices(self);
}

static void aim(struct direct_method *self, float share)
{
    find_borders(self, T(AIMSTEP, 0.005));
    pc_aim_cameras(self->rig, &self->given_rig, self->borders, &self->mesh, share);
    look(self);
}

/* At the first frame the joints are right and the shape is not, so the pose is put back each time.
 */
static void reshape_first(struct direct_method *self, const float *pose)
{
    for (int round = 0; round < (int)T(ROUNDS0, 8); round++) {
        pc_colouring_learn(&self->colouring);
        pc_colouring_doubt(&self->colouring);
        take_round(self, &(struct round){2, T(STEPG, 0.009), 0, 3, T(SG, 1)});
        aim(self, T(AIM0, 1.5));
        pc_drape_set_pose(&self->drape, pose);
        if (self->params.reshapes)
            pc_reshape(&self->drape, &self->mesh, &self->membrane.neighbours, 0.4F);
    }
    fit(self);
    pc_drape_set_pose(&self->drape, pose);
}

static void reshape(struct direct_method *self)
{
    const float head_start = T(HEAD, 3), rate = T(RATE, 1);
    pc_reshape(&self->drape, &self->mesh, &self->membrane.neighbours,
               rate / (head_start + (float)self->frame_count));
}

static float solve(struct pc_surface_method *method, const struct pc_surface_task *frame,
                   float *pose, pc_vec3 *positions)
{
    struct direct_method *self = (struct direct_method *)method;
    struct pc_drape *drape = &self->drape;
    pc_drape_predict(drape, pose);
    pc_drape_place(drape, self->mesh.positions);
    pc_sights_shrink(self->colouring.sights, self->rig, &self->mesh);
    look(self);
    pc_colouring_look(&self->colouring, frame, drape->size);
    bool is_guess = self->params.is_guess || self->params.reshapes;
    self->trust = !is_guess         ? (struct trust){T(L0, 1), T(C0, 0.5), T(O0, 0.2)}
                  : frame->is_first ? (struct trust){T(L1, 0), T(C1, 0.1), T(O1, 0.8)}
                                    : (struct trust){T(L2, 0.2), T(C2, 0.3), T(O2, 0.6)};
    if (frame->masks)
        self->trust.odds = 0.8F;
    if (!frame->is_first)
        fit(self);
    if (!frame->is_first && (self->frame_count < 10 || self->frame_count % 5 == 0))
        aim(self, T(AIM, 0.5));
    self->frame_count++;
    if (T(VERBOSE, 0) > 0 && self->frame_count % 20 == 1) {
        for (int c = 0; c < self->rig->count; c++)
            fprintf(stderr, "(%.1f %.1f)", self->rig->cameras[c].cx - self->given_rig.cameras[c].cx,
                    self->rig->cameras[c].cy - self->given_rig.cameras[c].cy);
        fprintf(stderr, "\n");
    }
    if (is_guess && frame->is_first)
        reshape_first(self, pose);
    else if (self->params.reshapes)
        reshape(self);
    PC_COPY(pose, drape->pose, drape->skin->body.freedom_count);
    PC_COPY(positions, self->mesh.positions, self->mesh.vertex_count);
    return pc_colouring_learn(&self->colouring);
}

static void list_state(struct pc_surface_method *method, struct pc_state *state)
{
    struct direct_method *self = (struct direct_method *)method;
    PC_STATE_ADD(state, &self->frame_count, 1);
    for (int c = 0; c < self->rig->count; c++) {
        PC_STATE_ADD(state, &self->rig->cameras[c].cx, 1);
        PC_STATE_ADD(state, &self->rig->cameras[c].cy, 1);
    }
    pc_drape_list_state(&self->drape, state);
    pc_colouring_list_state(&self->colouring, state);
}

static void free_method(struct pc_surface_method *method)
{
    struct direct_method *self = (struct direct_method *)method;
    for (int c = 0; c < self->rig->count; c++)
        pc_borders_free(&self->borders[c]);
    pc_colouring_free(&self->colouring);
    pc_rig_free(&self->given_rig);
    pc_drape_free(&self->drape);
    pc_outlined_mesh_free(&self->outlined);
    pc_membrane_free(&self->membrane);
    pc_mesh_free(&self->mesh);
    PC_FREE(self->borders, self->tugs.slope[0], self);
}

struct pc_surface_method *pc_direct_method(const struct pc_skin *skin, struct pc_rig *rig,
                                           struct pc_direct_params params, struct pc_error *err)
{
    struct direct_method *self = PC_NEW(struct direct_method, 1);
    *self = (struct direct_method){.method = {solve, list_state, free_method},
                                   .rig = rig,
                                   .params = params,
                                   .borders = PC_NEW(struct pc_borders, rig->count)};
    if (!pc_drape_init(&self->drape, skin, err)) {
        free_method(&self->method);
        return NULL;
    }
    self->given_rig = (struct pc_rig){rig->count, PC_NEW(struct pc_camera, rig->count)};
    PC_COPY(self->given_rig.cameras, rig->cameras, rig->count);
    struct pc_mesh *mesh = &self->mesh;
    int padded = pc_padded(skin->template.vertex_count);
    pc_mesh_copy(mesh, &skin->template);
    PC_RESERVE(mesh->positions, padded);
    PC_ZERO(mesh->positions + mesh->vertex_count, padded - mesh->vertex_count);
    float *rows = PC_NEW(float, 9 * padded);
    for (int i = 0; i < 9; i++, rows += padded)
        *(i < 3 ? &self->tugs.slope[i] : &self->tugs.curvature[i - 3]) = rows;
    pc_colouring_init(&self->colouring, mesh, &self->drape.patches, &self->drape.blend, rig);
    pc_outlined_mesh_init(&self->outlined, mesh);
    pc_membrane_init(&self->membrane, mesh);
    return &self->method;
}

void pc_direct_template(const struct pc_surface_method *method, pc_vec3 *positions,
                        pc_colour *colours)
{
    const struct direct_method *self = (const struct direct_method *)method;
    for (int v = 0; v < self->mesh.vertex_count; v++) {
        positions[v] = self->drape.shape[v];
        colours[v] = pc_colour_of(pc_rgb_of_luma_chroma(self->colouring.own[v].colour));
    }
}
