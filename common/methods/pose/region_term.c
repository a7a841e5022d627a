#include "methods/pose/region_term.h"

#include "base/memory.h"
#include "methods/pose/colour_model.h"
#include "skeleton/markers.h"

/* Bounds the time and memory that a small subject in a large picture takes. */
static const float MOST_CELLS = 160000;

/* The part of the body's size within which a cell may belong to it, and is no background. */
static const float MARGIN = 0.03F;

/* Colours are learnt within this share of a sphere's radius, where the body is sure to be. */
static const float CORE = 0.9F;

/* The usual depth of what is behind an actor, over the actor's own. */
static const float BACKGROUND_DEPTH = 1.5F;

static void init_view(struct pc_region_view *view, const struct pc_region_term *region,
                      const struct pc_camera *camera, pc_vec3 middle)
{
    int count = region->body->sphere_count;
    float distance = pc_maxf(pc_distance(middle, camera->centre), region->size / 2);
    float wanted = PC_CELL_SHARE * region->size * pc_camera_focal(camera) / distance;
    float least = sqrtf((float)camera->width * (float)camera->height / MOST_CELLS);
    int side = (int)pc_clampf(pc_maxf(wanted + 0.5F, least + 1), 1, PC_LARGEST_CELL);
    pc_cells_init(&view->cells, camera->width, camera->height, side);
    view->weight = pc_minf(pc_square((float)side / wanted), 4);
    pc_background_init(&view->background, &view->cells, camera);
    view->bone_shifts = PC_NEW(struct pc_bone, region->body->joint_count);
    view->models = PC_NEW(struct pc_colour_model, count);
    view->supports = PC_NEW(struct pc_support, count);
    view->likelihoods = pc_allocate((size_t)count, sizeof *view->likelihoods);
    view->jacobians = PC_NEW(pc_mat3, count);
    view->clear = PC_NEW(float, view->cells.count);
    PC_RESERVE(view->splats.discs, count);
}

static bool are_mirror_images(const struct pc_joint *left, const struct pc_joint *right)
{
    const char *one = pc_own_name(left->name), *other = pc_own_name(right->name);
    for (int i = 0; i < PC_COUNT(pc_side_prefixes) && left->root == right->root; i++) {
        const char *const *prefixes = pc_side_prefixes[i];
        size_t lengths[] = {strlen(prefixes[0]), strlen(prefixes[1])};
        if (!strncmp(one, prefixes[0], lengths[0]) && !strncmp(other, prefixes[1], lengths[1]))
            return !strcmp(one + lengths[0], other + lengths[1]);
    }
    return false;
}

/* The sphere of the opposite bone that is as far along it. */
static int find_twin(const struct pc_skeleton *body, int sphere)
{
    const struct pc_joint *joint = &body->joints[body->spheres[sphere].joint];
    float along = pc_distance(body->spheres[sphere].centre, joint->rest), least = INFINITY;
    int twin = sphere;
    for (int i = 0; i < body->sphere_count; i++) {
        const struct pc_joint *other = &body->joints[body->spheres[i].joint];
        float difference = fabsf(pc_distance(body->spheres[i].centre, other->rest) - along);
        if (difference < least &&
            (are_mirror_images(joint, other) || are_mirror_images(other, joint)))
            least = difference, twin = i;
    }
    return twin;
}

void pc_region_term_init(struct pc_region_term *region, const struct pc_skeleton *body,
                         const struct pc_cameras *cameras)
{
    *region = (struct pc_region_term){
        .body = body,
        .size = pc_skeleton_size(body),
        .view_count = cameras->count,
        .views = PC_NEW(struct pc_region_view, cameras->count),
        .palette = PC_NEW(struct pc_palette, 1),
        .spheres = PC_NEW(struct pc_placed_sphere, body->sphere_count),
        .twins = PC_NEW(int, body->sphere_count),
        .is_absent = PC_NEW(bool, body->joint_count),
        .supports = PC_NEW(struct pc_support, body->sphere_count),
        .pooled = pc_allocate((size_t)body->sphere_count + (size_t)body->joint_count,
                              sizeof *region->pooled),
    };
    for (int j = 0; j < body->joint_count; j++)
        region->is_absent[j] = body->joints[j].is_absent;
    for (int i = 0; i < body->sphere_count; i++)
        region->twins[i] = find_twin(body, i);
    struct pc_kinematics start = {0};
    pc_forward_kinematics(&start, body, body->start);
    pc_region_term_place(region, start.bones);
    pc_kinematics_free(&start);
    pc_vec3 middle = {0};
    for (int i = 0; i < body->sphere_count; i++)
        middle = pc_add_scaled(middle, region->spheres[i].centre, 1 / (float)body->sphere_count);
    for (int c = 0; c < cameras->count; c++)
        init_view(&region->views[c], region, &cameras->items[c], middle);
}

void pc_region_term_free(struct pc_region_term *region)
{
    for (int c = 0; c < region->view_count; c++) {
        struct pc_region_view *view = &region->views[c];
        pc_cells_free(&view->cells);
        pc_background_free(&view->background);
        pc_splats_free(&view->splats);
        PC_FREE(view->bone_shifts, view->models, view->likelihoods, view->jacobians, view->clear,
                view->supports);
    }
    PC_FREE(region->views, region->palette, region->spheres, region->is_absent, region->twins,
            region->supports, region->pooled);
}

void pc_region_term_add_to_checkpoint(struct pc_region_term *region,
                                      struct pc_checkpoint *checkpoint)
{
    PC_CHECKPOINT_ADD(checkpoint, region->palette, 1);
    for (int c = 0; c < region->view_count; c++) {
        struct pc_region_view *view = &region->views[c];
        pc_background_add_to_checkpoint(&view->background, &view->cells, checkpoint);
        PC_CHECKPOINT_ADD(checkpoint, view->models, region->body->sphere_count);
    }
}

void pc_region_term_place(struct pc_region_term *region, const struct pc_bone *bones)
{
    for (int i = 0; i < region->body->sphere_count; i++) {
        const struct pc_sphere *sphere = &region->body->spheres[i];
        region->spheres[i].centre =
            pc_world_from_rest(region->body, bones, sphere->joint, sphere->centre);
        region->spheres[i].radius = sphere->radius;
    }
}

/* Splats the spheres with radii of `scale` times their own, plus `margin` metres. */
static void splat(const struct pc_region_term *region, struct pc_region_view *view, float edge,
                  float scale, float margin)
{
    const struct pc_camera *camera = view->camera;
    float per_pixel = 1 / (float)view->cells.side;
    pc_vec3 forwards = camera->camera_from_world.z;
    view->splats.count = 0;
    for (int i = 0; i < region->body->sphere_count; i++) {
        const struct pc_placed_sphere *sphere = &region->spheres[i];
        pc_vec3 centre = pc_exposed_centre(region, view, i), at = pc_project(camera, centre);
        if (pc_sphere_is_absent(region, i) || !(at.z > 2 * sphere->radius) ||
            !pc_in_view(camera, at, -(float)camera->width / 4))
            continue;
        pc_mat3 jacobian = pc_project_jacobian(camera, centre);
        float per_metre = sqrtf(pc_length(pc_cross(jacobian.x, jacobian.y))) * per_pixel;
        float radius = (sphere->radius * scale + margin) * per_metre;
        if (!(radius > 0))
            continue;
        view->jacobians[i] =
            (pc_mat3){pc_scale(jacobian.x, per_pixel), pc_scale(jacobian.y, per_pixel),
                      pc_scale(forwards, -radius / at.z)};
        view->splats.discs[view->splats.count++] = (struct pc_disc){
            .sphere = i,
            .x = (at.x + 0.5F) * per_pixel - 0.5F,
            .y = (at.y + 0.5F) * per_pixel - 0.5F,
            .radius = radius,
            .edge = pc_maxf(edge * per_metre, 0.4F), /* any sharper would fall between the cells */
            .depth = at.z,
            .likelihoods = view->likelihoods[i],
        };
    }
    pc_splat_discs(&view->splats, &view->cells, view->background.bins,
                   view->background.inverse_likelihood);
}

static void add_disc_derivatives(struct pc_region_term *region, const struct pc_region_view *view,
                                 const struct pc_disc *disc)
{
    /* Across a sharp edge, the true Hessian is about this share of the moments over the width. */
    const float hessian_share = 0.3F;
    struct pc_placed_sphere *sphere = &region->spheres[disc->sphere];
    pc_mat3 jacobian = view->jacobians[disc->sphere];
    pc_vec3 hessian_2d = pc_scale(disc->moments, view->weight * hessian_share / disc->edge);
    float per_metre = disc->radius / sphere->radius;
    sphere->gradient = pc_add_scaled(sphere->gradient,
                                     pc_apply_transposed(jacobian, disc->gradient), view->weight);
    sphere->hessian =
        pc_add_outer(sphere->hessian, jacobian.x,
                     pc_apply_transposed(jacobian, (pc_vec3){hessian_2d.x, hessian_2d.y, 0}));
    sphere->hessian =
        pc_add_outer(sphere->hessian, jacobian.y,
                     pc_apply_transposed(jacobian, (pc_vec3){hessian_2d.y, hessian_2d.z, 0}));
    sphere->radius_gradient += view->weight * disc->gradient.z * per_metre;
    sphere->radius_hessian += (hessian_2d.x + hessian_2d.z) * per_metre * per_metre;
}

void pc_region_term_splat(const struct pc_region_term *region, int camera, float edge)
{
    splat(region, &region->views[camera], edge, 1, 0);
}

double pc_region_term_gather(struct pc_region_term *region)
{
    for (int i = 0; i < region->body->sphere_count; i++) {
        struct pc_placed_sphere *sphere = &region->spheres[i];
        *sphere = (struct pc_placed_sphere){.centre = sphere->centre, .radius = sphere->radius};
    }
    double energy = 0;
    for (int c = 0; c < region->view_count; c++) {
        const struct pc_region_view *view = &region->views[c];
        energy += view->weight * view->splats.energy;
        for (int i = 0; i < view->splats.count; i++)
            add_disc_derivatives(region, view, &view->splats.discs[i]);
    }
    return energy;
}

double pc_region_term_evaluate(struct pc_region_term *region, float edge)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++)
        pc_region_term_splat(region, c, edge);
    return pc_region_term_gather(region);
}

void pc_region_term_measure_support(struct pc_region_term *region)
{
    int count = region->body->sphere_count;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        pc_region_term_splat(region, c, PC_SHARPEST_EDGE * region->size);
        PC_ZERO(region->views[c].supports, count);
        pc_add_supports(&region->views[c], region->views[c].supports);
    }
    pc_region_term_gather(region);
    PC_ZERO(region->supports, count);
    for (int c = 0; c < region->view_count; c++)
        for (int i = 0; i < count; i++) {
            struct pc_support own = region->views[c].supports[i], *all = &region->supports[i];
            all->area += own.area, all->matched += own.matched, all->cameras += own.cameras;
        }
}

static void learn_background(const struct pc_region_term *region, struct pc_region_view *view)
{
    const struct pc_cells *cells = &view->cells;
    splat(region, view, PC_SHARPEST_EDGE * region->size, 1, MARGIN * region->size);
    for (int tile = 0; tile < cells->count / PC_TILE; tile++) {
        bool near =
            pc_window_holds(view->splats.tiles, tile % cells->tiles_wide, tile / cells->tiles_wide);
        for (int cell = tile * PC_TILE; cell < (tile + 1) * PC_TILE; cell++)
            view->clear[cell] = near ? view->splats.transmittance[cell] : 1;
    }
    pc_background_update(&view->background, cells, region->palette, view->clear);
}

static void update_likelihoods(struct pc_region_term *region)
{
    pc_pool_colour_models(region);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        pc_find_likelihoods(region, &region->views[c]);
        pc_background_evaluate(&region->views[c].background, &region->views[c].cells);
    }
}

static void load_frame(struct pc_region_term *region, const struct pc_frame *frame)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        struct pc_region_view *view = &region->views[c];
        view->camera = &frame->views[c].camera;
        if (view->background.offsets)
            pc_background_follow(&view->background, &view->cells, view->camera,
                                 BACKGROUND_DEPTH *
                                     pc_distance(view->camera->centre, region->spheres[0].centre));
        pc_cells_fill(&view->cells, frame->views[c].picture, frame->views[c].mask);
        pc_background_quantise(&view->background, &view->cells, region->palette);
    }
}

void pc_region_term_set_frame(struct pc_region_term *region, const struct pc_frame *frame)
{
    load_frame(region, frame);
    update_likelihoods(region);
}

void pc_region_term_set_first_frame(struct pc_region_term *region, const struct pc_frame *frame)
{
    load_frame(region, frame);
    pc_region_term_evaluate(region, PC_SHARPEST_EDGE * region->size);
    pc_choose_palette(region);
    load_frame(region, frame);
    pc_region_term_relearn(region, CORE);
}

void pc_region_term_relearn(struct pc_region_term *region, float share)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        struct pc_region_view *view = &region->views[c];
        pc_background_reset(&view->background, &view->cells);
        learn_background(region, view);
        pc_background_evaluate(&view->background, &view->cells);
        splat(region, view, PC_SHARPEST_EDGE * region->size / 2, share, 0);
        pc_init_colour_models(region, view, -1);
    }
    update_likelihoods(region);
}

void pc_region_term_learn_actor(struct pc_region_term *region, int root)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        splat(region, &region->views[c], PC_SHARPEST_EDGE * region->size / 2, CORE, 0);
        pc_init_colour_models(region, &region->views[c], root);
    }
    update_likelihoods(region);
}

void pc_region_term_learn(struct pc_region_term *region, const float *trust)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        struct pc_region_view *view = &region->views[c];
        splat(region, view, PC_SHARPEST_EDGE * region->size / 2, CORE, 0);
        pc_update_colour_models(view, trust);
        learn_background(region, view);
    }
}
