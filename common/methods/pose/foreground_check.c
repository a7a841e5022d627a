#include "methods/pose/foreground_check.h"

#include "base/memory.h"

enum { NO_BONE = -1, SEVERAL_BONES = -2 };

/* Shares of the body's size. Cloth and hair may stand out from the spheres by the first. The second
 * is the side of a tile, and so the step along a ray. */
static const float MARGIN = 0.02F, STEP = PC_TILE_SIDE * PC_CELL_SHARE;

/* And no limb reaches farther than this from its root. */
static const float REACH = 0.7F;

/* Of a tile: a wrist fills more than this of one that it crosses. */
static const float FAIR_SHARE = 0.3F;

struct tile {
    float occupied;    /* the share that is foreground, or on the body */
    float unexplained; /* the share that is foreground, and clear of the body */
};

struct cell_counts {
    float all, exposed;
};

struct pc_foreground_view {
    struct pc_window window; /* of the tiles that a limb could reach; nothing else is set */
    int16_t *owners;         /* for each cell, the bone that covers it */
    bool *is_near;           /* for each cell: it is within the margin of a sphere */
    struct tile *tiles;
    struct cell_counts *counts; /* for each joint */
};

void pc_foreground_check_init(struct pc_foreground_check *check,
                              const struct pc_region_term *region)
{
    int joint_count = region->body->joint_count;
    *check =
        (struct pc_foreground_check){.view_count = region->view_count,
                                     .views = PC_NEW(struct pc_foreground_view, region->view_count),
                                     .bones = PC_NEW(struct pc_bone_foreground, joint_count)};
    for (int c = 0; c < region->view_count; c++) {
        int count = region->views[c].cells.count;
        check->views[c] =
            (struct pc_foreground_view){.owners = PC_NEW(int16_t, count),
                                        .is_near = PC_NEW(bool, count),
                                        .tiles = PC_NEW(struct tile, count / PC_TILE),
                                        .counts = PC_NEW(struct cell_counts, joint_count)};
    }
}

void pc_foreground_check_free(struct pc_foreground_check *check)
{
    for (struct pc_foreground_view *view = check->views; view < check->views + check->view_count;
         view++)
        PC_FREE(view->owners, view->is_near, view->tiles, view->counts);
    PC_FREE(check->views, check->bones, check->rays);
}

static struct pc_window cells_around(const struct pc_cells *cells, const struct pc_disc *disc,
                                     float radius)
{
    float wide = (float)(cells->tiles_wide * PC_TILE_SIDE);
    float high = (float)(cells->tiles_high * PC_TILE_SIDE);
    int left = (int)pc_clampf(disc->x - radius + 1, 0, wide);
    int top = (int)pc_clampf(disc->y - radius + 1, 0, high);
    return (struct pc_window){left, top, (int)pc_clampf(disc->x + radius + 1, 0, wide) - left,
                              (int)pc_clampf(disc->y + radius + 1, 0, high) - top};
}

static float squared_distance(const struct pc_disc *disc, int x, int y)
{
    return pc_square((float)x - disc->x) + pc_square((float)y - disc->y);
}

static void draw_disc(struct pc_foreground_view *own, const struct pc_cells *cells,
                      const struct pc_disc *disc, float reach, int bone)
{
    struct pc_window box = cells_around(cells, disc, reach);
    for (int y = box.top; y < box.top + box.height; y++)
        for (int x = box.left; x < box.left + box.width; x++) {
            int cell = pc_cell_index(cells, x, y), owner = own->owners[cell];
            float distance = squared_distance(disc, x, y);
            own->is_near[cell] |= distance < pc_square(reach);
            if (distance < pc_square(disc->radius))
                own->owners[cell] =
                    (int16_t)(owner == NO_BONE || owner == bone ? bone : SEVERAL_BONES);
        }
}

static void count_disc(const struct pc_foreground_view *own, const struct pc_region_view *view,
                       const struct pc_disc *disc, struct cell_counts *counts)
{
    struct pc_window box = cells_around(&view->cells, disc, disc->radius);
    for (int y = box.top; y < box.top + box.height; y++)
        for (int x = box.left; x < box.left + box.width; x++)
            if (squared_distance(disc, x, y) < pc_square(disc->radius)) {
                int cell = pc_cell_index(&view->cells, x, y);
                counts->all++;
                counts->exposed += own->owners[cell] == SEVERAL_BONES
                                       ? 0
                                       : pc_foreground_posterior(&view->background, cell);
            }
}

static struct tile summarise_tile(const struct pc_foreground_view *own,
                                  const struct pc_region_view *view, int tile)
{
    struct tile sums = {0};
    for (int cell = tile * PC_TILE; cell < (tile + 1) * PC_TILE; cell++) {
        float foreground = pc_foreground_posterior(&view->background, cell);
        sums.occupied += own->owners[cell] == NO_BONE ? foreground : 1;
        sums.unexplained += own->is_near[cell] ? 0 : foreground;
    }
    return (struct tile){sums.occupied / PC_TILE, sums.unexplained / PC_TILE};
}

static void update_view(struct pc_foreground_view *own, const struct pc_region_term *region,
                        int camera)
{
    const struct pc_region_view *view = &region->views[camera];
    const struct pc_skeleton *body = region->body;
    const struct pc_cells *cells = &view->cells;
    const struct pc_disc *first = view->splats.discs, *end = first + view->splats.count;
    struct pc_window box = view->splats.tiles, all = pc_all_tiles(cells);
    box = own->window =
        pc_window_overlap(pc_window_grown(box, pc_max(box.width, box.height) / 3), all);
    pc_region_term_load(region, camera, box);
    for (int y = box.top; y < box.top + box.height; y++)
        for (int i = 0, cell = (y * all.width + box.left) * PC_TILE; i < box.width * PC_TILE;
             i++, cell++)
            own->owners[cell] = NO_BONE, own->is_near[cell] = false;
    PC_ZERO(own->counts, body->joint_count);
    for (const struct pc_disc *disc = first; disc < end; disc++) {
        float widening = 1 + MARGIN * region->size / region->spheres[disc->sphere].radius;
        draw_disc(own, cells, disc, widening * disc->radius, body->spheres[disc->sphere].joint);
    }
    for (const struct pc_disc *disc = first; disc < end; disc++)
        count_disc(own, view, disc, &own->counts[body->spheres[disc->sphere].joint]);
    for (int y = box.top; y < box.top + box.height; y++)
        for (int x = box.left; x < box.left + box.width; x++)
            own->tiles[y * all.width + x] = summarise_tile(own, view, y * all.width + x);
}

/* How surely a point is part of a thing that no sphere explains: the unexplained share in the best
 * camera but `own`. It counts for less where the body may hide it, and for nothing outside the
 * visual hull. */
static float confirmation(const struct pc_foreground_check *check,
                          const struct pc_region_term *region, int own, pc_vec3 point)
{
    const float if_hidden = 0.25F;
    int misses = 0, most_misses = check->view_count / 4;
    float best = 0;
    for (int c = 0; c < check->view_count && misses <= most_misses; c++) {
        const struct pc_region_view *view = &region->views[c];
        if (c == own)
            continue;
        pc_vec3 at = pc_project(view->camera, point);
        if (!pc_in_view(view->camera, at, 0))
            continue;
        int side = PC_TILE_SIDE * view->cells.side, x = (int)at.x / side, y = (int)at.y / side;
        struct tile tile = pc_window_holds(check->views[c].window, x, y)
                               ? check->views[c].tiles[y * view->cells.tiles_wide + x]
                               : (struct tile){0};
        misses += tile.occupied < FAIR_SHARE;
        best = pc_maxf(best, pc_maxf(tile.unexplained, if_hidden * tile.occupied));
    }
    return misses <= most_misses ? best : 0;
}

/* The best confirmation of any point of a ray that lies within a ball. */
static float confirm_ray(const struct pc_foreground_check *check,
                         const struct pc_region_term *region, int own, pc_vec3 direction,
                         pc_vec3 centre, float radius)
{
    pc_vec3 origin = region->views[own].camera->centre;
    pc_vec3 nearest = pc_add_scaled(origin, direction, pc_dot(direction, pc_sub(centre, origin)));
    float half_chord_squared = pc_square(radius) - pc_distance_squared(nearest, centre), best = 0;
    if (half_chord_squared <= 0)
        return 0;
    float step = STEP * region->size;
    int steps = (int)(sqrtf(half_chord_squared) / step);
    for (int i = -steps; i <= steps; i++)
        best = pc_maxf(best, confirmation(check, region, own,
                                          pc_add_scaled(nearest, direction, (float)i * step)));
    return best;
}

static void add_unexplained_rays(struct pc_foreground_check *check,
                                 const struct pc_region_term *region, int camera, int root,
                                 pc_vec3 centre)
{
    const struct pc_region_view *view = &region->views[camera];
    const struct pc_foreground_view *own = &check->views[camera];
    float side = (float)(PC_TILE_SIDE * view->cells.side);
    float per_pixel = pc_distance(view->camera->centre, centre) / pc_camera_focal(view->camera);
    float tile_area = pc_square(side * per_pixel / (STEP * region->size));
    for (int y = own->window.top; y < own->window.top + own->window.height; y++)
        for (int x = own->window.left; x < own->window.left + own->window.width; x++) {
            float share = own->tiles[y * view->cells.tiles_wide + x].unexplained;
            if (share < FAIR_SHARE)
                continue;
            pc_vec3 direction = pc_pixel_direction(
                view->camera, (pc_vec2){((float)x + 0.5F) * side, ((float)y + 0.5F) * side});
            share *= confirm_ray(check, region, camera, direction, centre, REACH * region->size);
            if (!(share > 0))
                continue;
            PC_RESERVE(check->rays, check->ray_count + 1);
            check->rays[check->ray_count++] = (struct pc_unexplained_ray){
                root, view->camera->centre, direction, share * tile_area};
            check->bones[root].unexplained += share * tile_area / (float)check->view_count;
        }
}

static struct pc_bone_foreground summarise_bone(const struct pc_foreground_check *check, int joint)
{
    float area = 0, best = 0, second = 0;
    for (int c = 0; c < check->view_count; c++) {
        struct cell_counts counts = check->views[c].counts[joint];
        float exposure = counts.exposed / pc_maxf(counts.all, 1);
        area += counts.all;
        second = pc_maxf(second, pc_minf(best, exposure));
        best = pc_maxf(best, exposure);
    }
    return (struct pc_bone_foreground){.area = area, .exposure = (best + second) / 2};
}

void pc_foreground_check_update(struct pc_foreground_check *check,
                                const struct pc_region_term *region, const struct pc_bone *bones)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < check->view_count; c++)
        update_view(&check->views[c], region, c);
    check->ray_count = 0;
    for (int j = 0; j < region->body->joint_count; j++) {
        bool is_actor = region->body->joints[j].parent < 0 && !region->is_absent[j];
        check->bones[j] = summarise_bone(check, j);
        for (int c = 0; is_actor && c < check->view_count; c++)
            add_unexplained_rays(check, region, c, j, bones[j].position);
    }
}

float pc_unexplained_cover(const struct pc_foreground_check *check,
                           const struct pc_region_term *region, int joint)
{
    const struct pc_skeleton *body = region->body;
    float reach_squared = pc_square(2 * STEP * region->size), cover = 0;
    pc_vec3 *centres = PC_NEW(pc_vec3, body->sphere_count);
    int count = 0;
    for (int i = 0; i < body->sphere_count; i++)
        if (pc_in_subtree(body, body->spheres[i].joint, joint))
            centres[count++] = region->spheres[i].centre;
    for (const struct pc_unexplained_ray *ray = check->rays; ray < check->rays + check->ray_count;
         ray++) {
        float least = INFINITY;
        for (int i = 0; ray->root == body->joints[joint].root && i < count; i++) {
            pc_vec3 aside = pc_cross(pc_sub(centres[i], ray->origin), ray->direction);
            least = pc_minf(least, pc_dot(aside, aside));
        }
        cover += ray->area / (1 + least / reach_squared);
    }
    free(centres);
    return cover;
}
