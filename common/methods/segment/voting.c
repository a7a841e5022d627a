/* An octree is split, a level at a time, wherever a majority of the masks touch a cube. */
#include "methods/segment/voting.h"

#include "base/memory.h"

enum {
    MOST_CUBES = 1 << 20, /* the voxels stay larger if there would be more */
    MOST_LEVELS = 16,
    LEAST_MISSED = 8, /* voxels in a vicinity; fewer are strays */
    ROUNDS = 5,       /* each admits another tenth of the votes against */
};

/* A voxel accounts for a square of the picture of so many voxels, since neither masks nor cameras
 * are exact. Its vicinity is a little larger. */
static const float ACCOUNTED_SIDE = 3, VICINITY_SIDE = 4;

/* Of the cameras for a voxel, this share must need it. In the others it may lie before the body. */
static const float NEEDED_SHARE = 0.2F;

/* One who needs a voxel is for it. */
enum vote { ABSTAINS, AGAINST, FOR, NEEDS };

struct tally {
    int views, in_favour, needs;
};

struct voter {
    const struct pc_camera *camera;
    const struct pc_image *mask;
    struct pc_image accounted; /* not 0 where the voxels taken so far show */
    struct pc_image missed;    /* those of them nearby that the mask lacks altogether */
    int32_t *sums;      /* a summed-area table: of the mask, and later of the voxels' corners */
    pc_vec3 *projected; /* of each cube or voxel */
    uint8_t *votes;
};

struct points {
    int count;
    pc_vec3 *items;
};

struct pc_voting {
    int camera_count, min_views;
    pc_vec3 root;
    float root_side, voxel;
    float side; /* of the cubes */
    struct points cubes, children, candidates[ROUNDS];
    struct points voxels, spare; /* the candidates that were taken, and the others */
    struct voter *voters;
    struct pc_volume_view *views;
};

struct pc_voting *pc_voting_new(const struct pc_cameras *cameras, float voxel)
{
    struct pc_voting *voting = PC_NEW(struct pc_voting, 1);
    *voting = (struct pc_voting){
        .camera_count = cameras->count,
        .min_views = pc_min(cameras->count, pc_max(2, cameras->count / 4)),
        .root = pc_cameras_focus(cameras),
        .root_side = voxel,
        .voxel = voxel,
        .voters = PC_NEW(struct voter, cameras->count),
        .views = PC_NEW(struct pc_volume_view, cameras->count),
    };
    float reach = 0;
    for (int c = 0; c < cameras->count; c++) {
        voting->voters[c].camera = &cameras->items[c];
        reach = pc_maxf(reach, pc_distance(cameras->items[c].centre, voting->root));
    }
    for (int level = 0; level < MOST_LEVELS && voting->root_side < 3 * reach; level++)
        voting->root_side *= 2;
    return voting;
}

void pc_voting_free(struct pc_voting *voting)
{
    if (!voting)
        return;
    for (int c = 0; c < voting->camera_count; c++) {
        PC_FREE(voting->voters[c].sums, voting->voters[c].projected, voting->voters[c].votes);
        pc_image_free(&voting->voters[c].accounted);
        pc_image_free(&voting->voters[c].missed);
        pc_image_free(&voting->views[c].thickness);
        pc_image_free(&voting->views[c].vicinity);
    }
    for (int round = 0; round < ROUNDS; round++)
        free(voting->candidates[round].items);
    PC_FREE(voting->cubes.items, voting->children.items, voting->voxels.items, voting->spare.items,
            voting->voters, voting->views, voting);
}

static void add_point(struct points *points, pc_vec3 point)
{
    PC_RESERVE(points->items, points->count + 1);
    points->items[points->count++] = point;
}

static void project(struct voter *voter, const pc_vec3 *points, int count)
{
    PC_RESERVE(voter->projected, count);
    pc_project_points(voter->camera, points, count, voter->projected);
}

static int edge_within(float pixel, int first, int count)
{
    return (int)pc_clampf(pixel + 1 - (float)first, 0, (float)count);
}

/* The pixels centred in a square of `side` metres round a projected point, clipped to the window
 * and counted from its corner. */
static struct pc_window square_at(const struct pc_camera *camera, pc_vec3 at, float side,
                                  struct pc_window window)
{
    if (!(at.z > 0))
        return (struct pc_window){0};
    float half = side / 2 * pc_camera_focal(camera) / at.z;
    int left = edge_within(at.x - half, window.left, window.width);
    int top = edge_within(at.y - half, window.top, window.height);
    return (struct pc_window){left, top, edge_within(at.x + half, window.left, window.width) - left,
                              edge_within(at.y + half, window.top, window.height) - top};
}

static void sum_mask(struct voter *voter)
{
    struct pc_window window = voter->mask->window;
    ptrdiff_t stride = window.width + 1;
    int32_t *sums = PC_RESERVE(voter->sums, stride * (window.height + 1));
    PC_ZERO(sums, stride);
    for (int y = 0; y < window.height; y++, sums += stride) {
        int32_t run = sums[stride] = 0;
        for (int x = 0; x < window.width; x++) {
            run += voter->mask->pixels[y * window.width + x] > 127;
            sums[stride + x + 1] = sums[x + 1] + run;
        }
    }
}

/* Whether any point of a cube may get this camera's vote, or else all are sure not to. */
static enum vote vote_on_cube(const struct voter *voter, pc_vec3 at, float side)
{
    const float diagonal = 2 * side; /* with some room for perspective and the lens */
    if (at.z < diagonal)
        return at.z < -diagonal / 2 ? ABSTAINS : FOR;
    struct pc_window box = square_at(voter->camera, at, diagonal, voter->mask->window);
    ptrdiff_t stride = voter->mask->window.width + 1;
    const int32_t *above = voter->sums + box.top * stride + box.left;
    const int32_t *below = above + box.height * stride;
    if (below[box.width] - below[0] > above[box.width] - above[0])
        return FOR;
    return pc_in_view(voter->camera, at, side * pc_camera_focal(voter->camera) / at.z) ? AGAINST
                                                                                       : ABSTAINS;
}

/* The image is 0 outside its window. */
static int value_at(const struct pc_image *image, pc_vec3 at)
{
    int x = (int)(at.x + 0.5F), y = (int)(at.y + 0.5F);
    return pc_window_holds(image->window, x, y) ? *pc_pixel(image, x, y) : 0;
}

static enum vote vote_on_voxel(const struct voter *voter, pc_vec3 at)
{
    if (!pc_in_view(voter->camera, at, 0))
        return ABSTAINS;
    if (value_at(voter->mask, at) <= 127)
        return value_at(&voter->missed, at) >= LEAST_MISSED ? ABSTAINS : AGAINST;
    return value_at(&voter->accounted, at) ? FOR : NEEDS;
}

static void cast_votes(struct pc_voting *voting, const struct points *points, bool are_voxels)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < voting->camera_count; c++) {
        struct voter *voter = &voting->voters[c];
        project(voter, points->items, points->count);
        PC_RESERVE(voter->votes, points->count);
        for (int i = 0; i < points->count; i++)
            voter->votes[i] =
                (uint8_t)(are_voxels ? vote_on_voxel(voter, voter->projected[i])
                                     : vote_on_cube(voter, voter->projected[i], voting->side));
    }
}

static struct tally count_votes(const struct pc_voting *voting, int cube)
{
    struct tally tally = {0};
    for (int c = 0; c < voting->camera_count; c++) {
        uint8_t vote = voting->voters[c].votes[cube];
        tally.views += vote != ABSTAINS;
        tally.in_favour += vote >= FOR;
        tally.needs += vote == NEEDS;
    }
    return tally;
}

static bool has_majority(const struct pc_voting *voting, struct tally tally)
{
    return tally.in_favour >= voting->min_views && 2 * tally.in_favour > tally.views;
}

/* The tally has a majority. */
static int round_of(struct tally tally)
{
    return pc_max(2 * ROUNDS * (tally.views - tally.in_favour) - 1, 0) / tally.views;
}

static bool split_cubes(struct pc_voting *voting)
{
    struct points parents = voting->cubes, *children = &voting->children;
    cast_votes(voting, &parents, false);
    children->count = 0;
    for (int i = 0; i < parents.count; i++) {
        if (!has_majority(voting, count_votes(voting, i)))
            continue;
        if (children->count >= MOST_CUBES)
            return false;
        for (int n = 0; n < 8; n++) {
            pc_vec3 corner = {n & 1 ? 1.0F : -1.0F, n & 2 ? 1.0F : -1.0F, n & 4 ? 1.0F : -1.0F};
            add_point(children, pc_add_scaled(parents.items[i], corner, voting->side / 4));
        }
    }
    voting->cubes = *children;
    *children = parents;
    voting->side /= 2;
    return true;
}

static void clear(struct pc_image *image, const struct pc_camera *camera, struct pc_window window)
{
    pc_image_shape_window(image, PC_GREY, camera->width, camera->height, window);
    PC_ZERO(image->pixels, pc_image_bytes(image));
}

/* Adds to each pixel the projected voxels' squares over it: their corners are marked, and summed.
 */
static void draw_voxels(struct voter *voter, int count, float side, struct pc_image *image)
{
    struct pc_window window = image->window;
    ptrdiff_t stride = window.width + 1;
    int32_t *corners = PC_RESERVE(voter->sums, stride * (window.height + 1));
    PC_ZERO(corners, stride * (window.height + 1));
    for (int i = 0; i < count; i++) {
        struct pc_window box = square_at(voter->camera, voter->projected[i], side, window);
        int32_t *above = corners + box.top * stride + box.left;
        int32_t *below = above + box.height * stride;
        above[0]++, above[box.width]--, below[0]--, below[box.width]++;
    }
    for (int y = 0; y < window.height; y++, corners += stride)
        for (int x = 0, run = 0; x < window.width; x++) {
            corners[stride + x] += corners[x];
            run += corners[x];
            image->pixels[y * window.width + x] =
                (uint8_t)pc_min(image->pixels[y * window.width + x] + run, 255);
        }
}

static void sort_by_dissent(struct pc_voting *voting)
{
    cast_votes(voting, &voting->cubes, true);
    for (int round = 0; round < ROUNDS; round++)
        voting->candidates[round].count = 0;
    for (int i = 0; i < voting->cubes.count; i++) {
        struct tally tally = count_votes(voting, i);
        if (has_majority(voting, tally))
            add_point(&voting->candidates[round_of(tally)], voting->cubes.items[i]);
    }
}

static void take_needed(struct pc_voting *voting, const struct points *candidates)
{
    int first = voting->voxels.count;
    cast_votes(voting, candidates, true);
    for (int i = 0; i < candidates->count; i++) {
        struct tally tally = count_votes(voting, i);
        bool is_needed = tally.needs >= pc_min(2, voting->camera_count) &&
                         (float)tally.needs >= NEEDED_SHARE * (float)tally.in_favour;
        add_point(is_needed ? &voting->voxels : &voting->spare, candidates->items[i]);
    }
    int count = voting->voxels.count - first;
    if (count == 0)
        return;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < voting->camera_count; c++) {
        struct voter *voter = &voting->voters[c];
        project(voter, voting->voxels.items + first, count);
        draw_voxels(voter, count, ACCOUNTED_SIDE * voting->side, &voter->accounted);
    }
}

/* The window that holds the vicinities of the projected voxels. */
static struct pc_window window_around(const struct voter *voter, int count, float side)
{
    struct pc_window whole = {0, 0, voter->camera->width, voter->camera->height}, window = {0};
    for (int i = 0; i < count; i++) {
        struct pc_window box =
            square_at(voter->camera, voter->projected[i], VICINITY_SIDE * side, whole);
        window = box.height ? pc_window_union(window, box) : window;
    }
    return window;
}

/* A mask that is merely too thin is not quite 0 at the voxels that it leaves out. */
static void find_misses(const struct pc_voting *voting, struct voter *voter)
{
    int count = 0;
    project(voter, voting->voxels.items, voting->voxels.count);
    for (int i = 0; i < voting->voxels.count; i++)
        if (pc_in_view(voter->camera, voter->projected[i], 0) &&
            !value_at(voter->mask, voter->projected[i]))
            voter->projected[count++] = voter->projected[i];
    clear(&voter->missed, voter->camera, window_around(voter, count, voting->side));
    draw_voxels(voter, count, VICINITY_SIDE * voting->side, &voter->missed);
}

static void take_unopposed(struct pc_voting *voting)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < voting->camera_count; c++)
        find_misses(voting, &voting->voters[c]);
    cast_votes(voting, &voting->spare, true);
    for (int i = 0; i < voting->spare.count; i++) {
        struct tally tally = count_votes(voting, i);
        if (tally.in_favour == tally.views)
            add_point(&voting->voxels, voting->spare.items[i]);
    }
}

static void view_volume(const struct pc_voting *voting, struct voter *voter,
                        struct pc_volume_view *view)
{
    const struct pc_camera *camera = voter->camera;
    int count = voting->voxels.count, seen = 0;
    float depths = 0;
    project(voter, voting->voxels.items, count);
    for (int i = 0; i < count; i++)
        if (pc_in_view(camera, voter->projected[i], 0)) {
            depths += voter->projected[i].z;
            seen++;
        }
    view->voxel_pixels = seen ? voting->voxel * pc_camera_focal(camera) * (float)seen / depths : 0;
    struct pc_window window = window_around(voter, count, voting->side);
    clear(&view->thickness, camera, window);
    clear(&view->vicinity, camera, window);
    draw_voxels(voter, count, voting->side, &view->thickness);
    draw_voxels(voter, count, VICINITY_SIDE * voting->side, &view->vicinity);
}

const struct pc_volume_view *pc_vote(struct pc_voting *voting, const struct pc_image_set *masks)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < voting->camera_count; c++) {
        struct voter *voter = &voting->voters[c];
        voter->mask = &masks->images[c];
        sum_mask(voter);
        clear(&voter->accounted, voter->camera, voter->mask->window);
        voter->missed.window = (struct pc_window){0};
    }
    voting->cubes.count = voting->voxels.count = voting->spare.count = 0;
    add_point(&voting->cubes, voting->root);
    voting->side = voting->root_side;
    while (voting->side > voting->voxel && split_cubes(voting))
        continue;

    sort_by_dissent(voting);
    for (int round = 0; round < ROUNDS; round++)
        take_needed(voting, &voting->candidates[round]);
    take_unopposed(voting);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < voting->camera_count; c++)
        view_volume(voting, &voting->voters[c], &voting->views[c]);
    return voting->views;
}
