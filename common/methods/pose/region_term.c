#include "methods/pose/region_term.h"

#include "base/memory.h"
#include "methods/pose/colour_model.h"
#include "skeleton/joint_names.h"

/* Bounds the time and memory that a small subject in a large picture takes. */
static const float MOST_CELLS = 160000;

/* The part of the body's size within which a cell may belong to it, and is no background. */
static const float MARGIN = 0.033F;

/* Colours are learnt within this share of a sphere's radius, where the body is sure to be. */
static const float CORE = 0.9F;

/* Tiles round the actors' discs: about a tenth of the body's size. */
enum { ROOM = 3 };

/* In cells: an edge of this width is not missed by taking every other one. */
static const float COARSE_EDGE = 1.1F;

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
    view->coarse_bins = PC_NEW(int32_t, view->cells.count / 4);
    view->coarse_inverse_likelihood = PC_NEW(float, view->cells.count / 4);
    view->order = PC_NEW(int, count);
    for (int i = 0; i < count; i++)
        view->order[i] = i;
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
                view->supports, view->order, view->coarse_bins, view->coarse_inverse_likelihood);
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

/* The coarse cells of a window of tiles whose sides are even, or else the picture's. */
static void subsample(struct pc_region_view *view, struct pc_window tiles)
{
    const struct pc_cells *cells = &view->cells;
    for (int y = tiles.top / 2; y < (tiles.top + tiles.height) / 2; y++)
        for (int x = tiles.left / 2; x < (tiles.left + tiles.width) / 2; x++) {
            int to = (y * (cells->tiles_wide / 2) + x) * PC_TILE;
            int corner = 2 * (y * cells->tiles_wide + x) * PC_TILE;
            for (int j = 0; j < 2 * PC_TILE_SIDE; j += 2)
                for (int i = 0; i < 2 * PC_TILE_SIDE; i += 2, to++) {
                    int from = corner + pc_cell_index(cells, i, j);
                    view->coarse_bins[to] = view->background.bins[from];
                    view->coarse_inverse_likelihood[to] = view->background.inverse_likelihood[from];
                }
        }
}

static void evaluate_cells(const struct pc_region_term *region, struct pc_region_view *view,
                           struct pc_window tiles)
{
    pc_background_evaluate(&view->background, &view->cells, region->palette, tiles);
    subsample(view, tiles);
}

/* Grown to whole coarse tiles, within the picture. */
static struct pc_window aligned(const struct pc_cells *cells, struct pc_window tiles)
{
    tiles = pc_window_overlap(tiles, pc_all_tiles(cells));
    struct pc_window coarse = {tiles.left / 2, tiles.top / 2,
                               (tiles.left % 2 + tiles.width + 1) / 2,
                               (tiles.top % 2 + tiles.height + 1) / 2};
    return pc_window_overlap(pc_window_times(coarse, 2), pc_all_tiles(cells));
}

static void load(const struct pc_region_term *region, struct pc_region_view *view,
                 struct pc_window tiles)
{
    struct pc_window all = pc_window_union(view->loaded, aligned(&view->cells, tiles));
    struct pc_window old =
        view->loaded.width ? view->loaded : (struct pc_window){all.left, all.top, 0, 0};
    int right = old.left + old.width, bottom = old.top + old.height;
    const struct pc_window bands[] = {{all.left, all.top, all.width, old.top - all.top},
                                      {all.left, old.top, old.left - all.left, old.height},
                                      {right, old.top, all.left + all.width - right, old.height},
                                      {all.left, bottom, all.width, all.top + all.height - bottom}};
    for (int i = 0; i < PC_COUNT(bands); i++)
        if (bands[i].width && bands[i].height) {
            pc_cells_fill(&view->cells, bands[i], view->picture, view->mask);
            evaluate_cells(region, view, bands[i]);
        }
    view->loaded = all;
}

void pc_region_term_load(const struct pc_region_term *region, int camera, struct pc_window tiles)
{
    load(region, &region->views[camera], tiles);
}

/* How spheres become discs. Lengths are in metres. */
struct disc_shape {
    float edge;
    float scale, margin; /* a radius is so many times the sphere's, plus so much */
    int stride;
};

static bool project_sphere(const struct pc_region_term *region, struct pc_region_view *view, int i,
                           struct disc_shape shape, struct pc_disc *disc)
{
    const struct pc_camera *camera = view->camera;
    float own_radius = region->spheres[i].radius, side = (float)view->cells.side;
    pc_vec3 centre = pc_exposed_centre(region, view, i), at = pc_project(camera, centre);
    if (pc_sphere_is_absent(region, i) || !(at.z > 2 * own_radius) ||
        !pc_in_view(camera, at, -(float)camera->width / 4))
        return false;
    pc_mat3 jacobian = pc_project_jacobian(camera, centre);
    float per_pixel = 1 / (side * (float)shape.stride), first_middle = (side - 1) / 2;
    float per_metre = sqrtf(pc_length(pc_cross(jacobian.x, jacobian.y))) * per_pixel;
    float radius = (own_radius * shape.scale + shape.margin) * per_metre;
    view->jacobians[i] = (pc_mat3){pc_scale(jacobian.x, per_pixel), pc_scale(jacobian.y, per_pixel),
                                   pc_scale(camera->camera_from_world.z, -radius / at.z)};
    *disc = (struct pc_disc){
        .sphere = i,
        .x = (at.x - first_middle) * per_pixel,
        .y = (at.y - first_middle) * per_pixel,
        .radius = radius,
        .edge = pc_maxf(shape.edge * per_metre, 0.4F), /* any sharper would fall between cells */
        .depth = at.z,
        .likelihoods = view->likelihoods[i],
    };
    return radius > 0;
}

/* Makes the discs, and lists their footprints. */
static void project(const struct pc_region_term *region, struct pc_region_view *view,
                    struct disc_shape shape)
{
    struct pc_splats *splats = &view->splats;
    int unseen = splats->count = 0;
    for (int k = 0; k < region->body->sphere_count; k++)
        if (project_sphere(region, view, view->order[k], shape, &splats->discs[splats->count]))
            splats->count++;
        else
            view->order[unseen++] = view->order[k];
    view->stride = shape.stride;
    pc_list_footprints(splats, view->cells.tiles_wide / shape.stride,
                       view->cells.tiles_high / shape.stride);
    for (int k = 0; k < splats->count; k++)
        view->order[unseen + k] = splats->discs[k].sphere;
}

static void splat(const struct pc_region_term *region, struct pc_region_view *view,
                  struct disc_shape shape)
{
    project(region, view, shape);
    load(region, view, pc_window_times(view->splats.tiles, shape.stride));
    if (shape.stride == 1)
        pc_splat_discs(&view->splats, view->background.bins, view->background.inverse_likelihood);
    else
        pc_splat_discs(&view->splats, view->coarse_bins, view->coarse_inverse_likelihood);
}

static struct disc_shape whole_discs(float edge)
{
    return (struct disc_shape){.edge = edge, .scale = 1, .stride = 1};
}

static struct disc_shape cores(const struct pc_region_term *region, float share)
{
    return (struct disc_shape){PC_SHARPEST_EDGE * region->size / 2, .scale = share, .stride = 1};
}

static float splat_weight(const struct pc_region_view *view)
{
    return view->weight * (float)(view->stride * view->stride);
}

static void add_disc_derivatives(struct pc_region_term *region, const struct pc_region_view *view,
                                 const struct pc_disc *disc)
{
    /* Across a sharp edge, the true Hessian is about this share of the moments over the width. */
    const float hessian_share = 0.3F;
    struct pc_placed_sphere *sphere = &region->spheres[disc->sphere];
    pc_mat3 jacobian = view->jacobians[disc->sphere];
    pc_vec3 hessian_2d = pc_scale(disc->moments, splat_weight(view) * hessian_share / disc->edge);
    float per_metre = disc->radius / sphere->radius;
    sphere->gradient = pc_add_scaled(
        sphere->gradient, pc_apply_transposed(jacobian, disc->gradient), splat_weight(view));
    sphere->hessian =
        pc_add_outer(sphere->hessian, jacobian.x,
                     pc_apply_transposed(jacobian, (pc_vec3){hessian_2d.x, hessian_2d.y, 0}));
    sphere->hessian =
        pc_add_outer(sphere->hessian, jacobian.y,
                     pc_apply_transposed(jacobian, (pc_vec3){hessian_2d.y, hessian_2d.z, 0}));
    sphere->radius_gradient += splat_weight(view) * disc->gradient.z * per_metre;
    sphere->radius_hessian += (hessian_2d.x + hessian_2d.z) * per_metre * per_metre;
}

void pc_region_term_splat(const struct pc_region_term *region, int camera, float edge)
{
    struct pc_region_view *view = &region->views[camera];
    struct disc_shape shape = whole_discs(edge);
    shape.stride = edge * view->cells_per_metre > COARSE_EDGE ? 2 : 1;
    splat(region, view, shape);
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
        energy += splat_weight(view) * view->splats.energy;
        for (int i = 0; i < view->splats.count; i++)
            add_disc_derivatives(region, view, &view->splats.discs[i]);
    }
    return energy;
}

double pc_region_term_evaluate(struct pc_region_term *region, float edge)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++)
        splat(region, &region->views[c], whole_discs(edge));
    return pc_region_term_gather(region);
}

void pc_region_term_measure_support(struct pc_region_term *region)
{
    int count = region->body->sphere_count;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        splat(region, &region->views[c], whole_discs(PC_SHARPEST_EDGE * region->size));
        PC_ZERO(region->views[c].supports, count);
        pc_add_supports(&region->views[c], region->views[c].supports);
    }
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
    for (int row = 0; row < view->loaded.height; row++) {
        struct pc_cell_run run = pc_row_of_tiles(cells->tiles_wide, view->loaded, row);
        for (int cell = run.first; cell < run.end; cell++)
            view->clear[cell] = 1;
    }
    project(region, view, (struct disc_shape){0, 1, MARGIN * region->size, .stride = 1});
    PC_DISPATCH(pc_stamp_kernel)(&view->splats, view->clear);
    pc_background_update(&view->background, cells, region->palette, view->loaded, view->clear);
}

static void update_likelihoods(struct pc_region_term *region)
{
    pc_pool_colour_models(region);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++)
        pc_find_likelihoods(region, &region->views[c]);
}

/* Of the farthest disc; 0 if there is none. */
static float cells_per_metre(const struct pc_region_term *region, const struct pc_splats *splats)
{
    return splats->count ? splats->discs->radius / region->spheres[splats->discs->sphere].radius
                         : 0;
}

/* The model of a camera that moves is always partly new, so all its frames are read whole. */
static void load_view(const struct pc_region_term *region, struct pc_region_view *view,
                      const struct pc_view *given)
{
    struct pc_cells *cells = &view->cells;
    bool moves = view->background.offsets != NULL, is_whole = moves || region->is_whole;
    view->camera = &given->camera, view->picture = given->picture, view->mask = given->mask;
    if (moves)
        pc_background_follow(&view->background, cells, view->camera,
                             BACKGROUND_DEPTH *
                                 pc_distance(view->camera->centre, region->spheres[0].centre));
    project(region, view, whole_discs(PC_SHARPEST_EDGE * region->size));
    struct pc_window actors = view->splats.tiles;
    view->cells_per_metre = cells_per_metre(region, &view->splats);
    view->around = actors.width ? aligned(cells, pc_window_grown(actors, ROOM)) : actors;
    view->loaded = is_whole ? pc_all_tiles(cells) : view->around;
    pc_cells_fill(cells, view->loaded, view->picture, view->mask);
    pc_background_find_gain(&view->background, cells, view->loaded,
                            is_whole ? (struct pc_window){0} : actors);
    evaluate_cells(region, view, view->loaded);
}

void pc_region_term_set_frame(struct pc_region_term *region, const struct pc_frame *frame,
                              bool is_whole)
{
    region->is_whole = is_whole;
    pc_pool_colour_models(region);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        load_view(region, &region->views[c], &frame->views[c]);
        pc_find_likelihoods(region, &region->views[c]);
    }
}

void pc_region_term_set_first_frame(struct pc_region_term *region, const struct pc_frame *frame)
{
    pc_region_term_set_frame(region, frame, true);
    pc_region_term_evaluate(region, PC_SHARPEST_EDGE * region->size);
    pc_choose_palette(region);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++)
        evaluate_cells(region, &region->views[c], region->views[c].loaded);
    pc_region_term_relearn(region, CORE);
}

void pc_region_term_relearn(struct pc_region_term *region, float share)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        struct pc_region_view *view = &region->views[c];
        pc_background_reset(&view->background, &view->cells);
        learn_background(region, view);
        evaluate_cells(region, view, view->loaded);
        splat(region, view, cores(region, share));
        pc_init_colour_models(region, view, -1);
    }
    update_likelihoods(region);
}

void pc_region_term_learn_actor(struct pc_region_term *region, int root)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        splat(region, &region->views[c], cores(region, CORE));
        pc_init_colour_models(region, &region->views[c], root);
    }
    update_likelihoods(region);
}

void pc_region_term_learn(struct pc_region_term *region, const float *trust)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        struct pc_region_view *view = &region->views[c];
        splat(region, view, cores(region, CORE));
        pc_update_colour_models(view, trust);
        learn_background(region, view);
    }
}
