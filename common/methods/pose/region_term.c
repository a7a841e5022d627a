#include "methods/pose/region_term.h"

#include "base/memory.h"
#include "methods/pose/colour_model.h"

/* Bounds the time and memory that a small subject in a large picture takes. */
static const float MOST_CELLS = 160000;

/* The part of the body's size within which a cell may belong to it, and is no background. */
static const float MARGIN = 0.03F;

/* Colours are learnt within this share of a sphere's radius, where the body is sure to be. */
static const float CORE = 0.9F;

static void init_view(struct pc_region_view *view, const struct pc_region_term *observer,
                      pc_vec3 middle)
{
    const struct pc_camera *camera = view->camera;
    int count = observer->body->sphere_count;
    float distance = pc_maxf(pc_distance(middle, camera->centre), observer->size / 2);
    float wanted = PC_CELL_SHARE * observer->size * pc_camera_focal(camera) / distance;
    float least = sqrtf((float)camera->width * (float)camera->height / MOST_CELLS);
    int side = (int)pc_clampf(pc_maxf(wanted + 0.5F, least + 1), 1, PC_LARGEST_CELL);
    pc_cells_init(&view->cells, camera->width, camera->height, side);
    view->weight = pc_minf(pc_square((float)side / wanted), 4);
    pc_background_init(&view->background, &view->cells);
    view->looks = PC_NEW(struct pc_look, count);
    view->showings = PC_NEW(struct pc_showing, count);
    view->likelihoods = pc_allocate((size_t)count, sizeof *view->likelihoods);
    view->jacobians = PC_NEW(pc_mat3, count);
    view->clear = PC_NEW(float, view->cells.count);
    PC_RESERVE(view->splats.discs, count);
}

void pc_region_term_init(struct pc_region_term *observer, const struct pc_skeleton *body,
                         const struct pc_cameras *cameras)
{
    *observer = (struct pc_region_term){
        .body = body,
        .size = pc_skeleton_size(body),
        .view_count = cameras->count,
        .views = PC_NEW(struct pc_region_view, cameras->count),
        .palette = PC_NEW(struct pc_palette, 1),
        .spheres = PC_NEW(struct pc_placed_sphere, body->sphere_count),
        .showings = PC_NEW(struct pc_showing, body->sphere_count),
        .pooled = pc_allocate((size_t)body->sphere_count + (size_t)body->joint_count,
                              sizeof *observer->pooled),
    };
    struct pc_kinematics start = {0};
    pc_forward_kinematics(&start, body, body->start);
    pc_region_term_place(observer, start.bones);
    pc_kinematics_free(&start);
    pc_vec3 middle = {0};
    for (int i = 0; i < body->sphere_count; i++)
        middle = pc_add_scaled(middle, observer->spheres[i].centre, 1 / (float)body->sphere_count);
    for (int c = 0; c < cameras->count; c++) {
        observer->views[c].camera = &cameras->items[c];
        init_view(&observer->views[c], observer, middle);
    }
}

void pc_region_term_free(struct pc_region_term *observer)
{
    for (int c = 0; c < observer->view_count; c++) {
        struct pc_region_view *view = &observer->views[c];
        pc_cells_free(&view->cells);
        pc_background_free(&view->background);
        pc_splats_free(&view->splats);
        PC_FREE(view->looks, view->likelihoods, view->jacobians, view->clear, view->showings);
    }
    PC_FREE(observer->views, observer->palette, observer->spheres, observer->showings,
            observer->pooled);
}

void pc_region_term_list_state(struct pc_region_term *observer, struct pc_checkpoint *state)
{
    PC_CHECKPOINT_ADD(state, observer->palette, 1);
    for (int c = 0; c < observer->view_count; c++) {
        struct pc_region_view *view = &observer->views[c];
        pc_background_list_state(&view->background, &view->cells, state);
        PC_CHECKPOINT_ADD(state, view->looks, observer->body->sphere_count);
    }
}

void pc_region_term_place(struct pc_region_term *observer, const struct pc_bone *bones)
{
    for (int i = 0; i < observer->body->sphere_count; i++) {
        const struct pc_sphere *sphere = &observer->body->spheres[i];
        observer->spheres[i].centre =
            pc_world_from_rest(observer->body, bones, sphere->joint, sphere->centre);
        observer->spheres[i].radius = sphere->radius;
    }
}

/* Splats the spheres with radii of `scale` times their own, plus `margin` metres. */
static void splat(const struct pc_region_term *observer, struct pc_region_view *view, float edge,
                  float scale, float margin)
{
    const struct pc_camera *camera = view->camera;
    float per_pixel = 1 / (float)view->cells.side;
    pc_vec3 forwards = camera->camera_from_world.z;
    view->splats.count = 0;
    for (int i = 0; i < observer->body->sphere_count; i++) {
        const struct pc_placed_sphere *sphere = &observer->spheres[i];
        pc_vec3 at = pc_project(camera, sphere->centre);
        if (!(at.z > 2 * sphere->radius) || !pc_in_view(camera, at, -(float)camera->width / 4))
            continue;
        pc_mat3 rates = pc_project_jacobian(camera, sphere->centre);
        float per_metre = sqrtf(pc_length(pc_cross(rates.x, rates.y))) * per_pixel;
        float radius = (sphere->radius * scale + margin) * per_metre;
        if (!(radius > 0))
            continue;
        view->jacobians[i] = (pc_mat3){pc_scale(rates.x, per_pixel), pc_scale(rates.y, per_pixel),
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
    pc_splat_discs(&view->splats, &view->cells, view->background.bins, view->background.surprise);
}

static void take_back(struct pc_region_term *observer, const struct pc_region_view *view,
                      const struct pc_disc *disc)
{
    /* Across a sharp border, the true curvature is about this share of the pulls over the width. */
    const float curvature_share = 0.3F;
    struct pc_placed_sphere *sphere = &observer->spheres[disc->sphere];
    pc_mat3 rates = view->jacobians[disc->sphere];
    pc_vec3 bend = pc_scale(disc->stiffness, view->weight * curvature_share / disc->edge);
    float per_metre = disc->radius / sphere->radius;
    sphere->slope =
        pc_add_scaled(sphere->slope, pc_apply_transposed(rates, disc->slope), view->weight);
    sphere->curvature = pc_add_outer(sphere->curvature, rates.x,
                                     pc_apply_transposed(rates, (pc_vec3){bend.x, bend.y, 0}));
    sphere->curvature = pc_add_outer(sphere->curvature, rates.y,
                                     pc_apply_transposed(rates, (pc_vec3){bend.y, bend.z, 0}));
    sphere->radius_slope += view->weight * disc->slope.z * per_metre;
    sphere->radius_curvature += (bend.x + bend.z) * per_metre * per_metre;
}

void pc_region_term_splat(const struct pc_region_term *observer, int camera, float edge)
{
    splat(observer, &observer->views[camera], edge, 1, 0);
}

double pc_region_term_gather(struct pc_region_term *observer)
{
    for (int i = 0; i < observer->body->sphere_count; i++) {
        struct pc_placed_sphere *sphere = &observer->spheres[i];
        *sphere = (struct pc_placed_sphere){.centre = sphere->centre, .radius = sphere->radius};
    }
    double energy = 0;
    for (int c = 0; c < observer->view_count; c++) {
        const struct pc_region_view *view = &observer->views[c];
        energy += view->weight * view->splats.energy;
        for (int i = 0; i < view->splats.count; i++)
            take_back(observer, view, &view->splats.discs[i]);
    }
    return energy;
}

double pc_region_term_evaluate(struct pc_region_term *observer, float edge)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < observer->view_count; c++)
        pc_region_term_splat(observer, c, edge);
    return pc_region_term_gather(observer);
}

void pc_region_term_survey(struct pc_region_term *observer)
{
    int count = observer->body->sphere_count;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < observer->view_count; c++) {
        pc_region_term_splat(observer, c, PC_SHARPEST_EDGE * observer->size);
        PC_ZERO(observer->views[c].showings, count);
        pc_add_showings(&observer->views[c], observer->views[c].showings);
    }
    pc_region_term_gather(observer);
    PC_ZERO(observer->showings, count);
    for (int c = 0; c < observer->view_count; c++)
        for (int i = 0; i < count; i++) {
            struct pc_showing own = observer->views[c].showings[i], *all = &observer->showings[i];
            all->area += own.area, all->support += own.support, all->cameras += own.cameras;
        }
}

static void learn_background(const struct pc_region_term *observer, struct pc_region_view *view)
{
    const struct pc_cells *cells = &view->cells;
    splat(observer, view, PC_SHARPEST_EDGE * observer->size, 1, MARGIN * observer->size);
    for (int tile = 0; tile < cells->count / PC_TILE; tile++) {
        bool near =
            pc_window_holds(view->splats.tiles, tile % cells->tiles_wide, tile / cells->tiles_wide);
        for (int cell = tile * PC_TILE; cell < (tile + 1) * PC_TILE; cell++)
            view->clear[cell] = near ? view->splats.transmittance[cell] : 1;
    }
    pc_background_learn(&view->background, cells, observer->palette, view->clear);
}

static void judge(struct pc_region_term *observer)
{
    pc_pool_looks(observer);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < observer->view_count; c++) {
        pc_find_likelihoods(observer, &observer->views[c]);
        pc_background_judge(&observer->views[c].background, &observer->views[c].cells);
    }
}

static void take_in(struct pc_region_term *observer, const struct pc_image_set *pictures,
                    const struct pc_image_set *masks)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < observer->view_count; c++) {
        struct pc_region_view *view = &observer->views[c];
        pc_cells_fill(&view->cells, &pictures->images[c], masks ? &masks->images[c] : NULL);
        pc_background_look(&view->background, &view->cells, observer->palette);
    }
}

void pc_region_term_look(struct pc_region_term *observer, const struct pc_image_set *pictures,
                         const struct pc_image_set *masks)
{
    take_in(observer, pictures, masks);
    judge(observer);
}

void pc_region_term_begin(struct pc_region_term *observer, const struct pc_image_set *pictures,
                          const struct pc_image_set *masks)
{
    take_in(observer, pictures, masks);
    pc_region_term_evaluate(observer, PC_SHARPEST_EDGE * observer->size);
    pc_choose_palette(observer);
    take_in(observer, pictures, masks);
    pc_region_term_relearn(observer, CORE);
}

void pc_region_term_relearn(struct pc_region_term *observer, float share)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < observer->view_count; c++) {
        struct pc_region_view *view = &observer->views[c];
        pc_background_forget(&view->background, &view->cells);
        learn_background(observer, view);
        pc_background_judge(&view->background, &view->cells);
        splat(observer, view, PC_SHARPEST_EDGE * observer->size / 2, share, 0);
        pc_learn_first_looks(observer, view);
    }
    judge(observer);
}

void pc_region_term_learn(struct pc_region_term *observer, const float *trust)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < observer->view_count; c++) {
        struct pc_region_view *view = &observer->views[c];
        splat(observer, view, PC_SHARPEST_EDGE * observer->size / 2, CORE, 0);
        pc_learn_recent_looks(view, trust);
        learn_background(observer, view);
    }
}
