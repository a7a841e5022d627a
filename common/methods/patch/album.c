#include "methods/patch/album.h"

#include "base/memory.h"
#include "math/groups.h"
#include "mesh/order.h"

/* In a band's texels. Its waves are about four times as long. */
static const float SAMPLE_SPACING = 2;

/* A leaf gets a new key page when its edges differ from those of every other by this share. */
static const float NOVELTY = 0.15F;

enum { SIZE_CLASSES = 16 };

static float area_in_pixels(const struct pc_patch_stage *stage, int triangle)
{
    const struct pc_mesh *mesh = &stage->mesh;
    return pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[triangle])) /
           (2 * pc_square(stage->pixel));
}

/* By the power of two of the area, and then by place. */
static void sort_triangles(const struct pc_patch_stage *stage, int *order)
{
    const struct pc_mesh *mesh = &stage->mesh;
    int count = mesh->triangle_count, *classes = PC_NEW(int, count);
    pc_vec3 *corners = PC_NEW(pc_vec3, count);
    for (int t = 0; t < count; t++)
        corners[t] = mesh->positions[mesh->triangles[t].corner[0]];
    uint64_t *keys = pc_morton_keys(corners, count);
    for (int i = 0; i < count; i++)
        classes[i] = (int)pc_clampf(log2f(area_in_pixels(stage, (int)(uint32_t)keys[i])) - 2, 0,
                                    SIZE_CLASSES - 1);
    struct pc_groups sorted = {0};
    pc_group_by_key(&sorted, SIZE_CLASSES, classes, count);
    for (int i = 0; i < count; i++)
        order[i] = (int)(uint32_t)keys[sorted.items[i]];
    pc_groups_free(&sorted);
    PC_FREE(classes, corners, keys);
}

static void fill_leaf(struct pc_album *album, struct pc_leaf *leaf, const int *triangles, int count)
{
    float mean_area = 0;
    for (int lane = 0; lane < PC_LEAF_SIZE; lane++) {
        int t = triangles[pc_min(lane, count - 1)];
        for (int c = 0; c < 3; c++)
            leaf->corners[c][lane] = album->stage->mesh.triangles[t].corner[c];
        leaf->areas[lane] = lane < count ? area_in_pixels(album->stage, t) : 0;
        mean_area += leaf->areas[lane] / (float)count;
    }
    for (int band = 0; band < PC_ALBUM_BANDS; band++) {
        const float most = 1 << 14;
        float samples = mean_area / pc_square(SAMPLE_SPACING * (float)(1 << band));
        leaf->sample_counts[band] = (int)pc_clampf(samples + 1, 1, most);
        leaf->first_texel[band] = album->page_size;
        album->page_size += (size_t)leaf->sample_counts[band] * PC_LEAF_SIZE;
    }
}

/* Steps by the inverse powers of the plastic number spread evenly over the unit square, however
 * many are taken. Half of the square is folded onto the other. */
static pc_vec2 sample_place(int number)
{
    float u = (float)fmod(1.0 / 3 + 0.7548776662466927 * number, 1);
    float v = (float)fmod(1.0 / 3 + 0.5698402909980532 * number, 1);
    return u + v > 1 ? (pc_vec2){1 - u, 1 - v} : (pc_vec2){u, v};
}

static size_t sheet_count(const struct pc_album *album)
{
    return PC_PAGE_COUNT * (size_t)album->stage->rig->count;
}

void pc_album_init(struct pc_album *album, const struct pc_patch_stage *stage)
{
    int triangles = stage->mesh.triangle_count, *order = PC_NEW(int, triangles), most_samples = 0;
    int count = pc_padded(triangles) / PC_LEAF_SIZE;
    *album = (struct pc_album){stage, count, .leaves = PC_NEW(struct pc_leaf, count),
                               .prints = PC_NEW(struct pc_leaf_print, count * PC_PAGE_COUNT),
                               .similar = PC_NEW(int, count)};
    sort_triangles(stage, order);
    for (int l = 0, first = 0; l < count; l++, first += PC_LEAF_SIZE) {
        fill_leaf(album, &album->leaves[l], &order[first], pc_min(triangles - first, PC_LEAF_SIZE));
        most_samples = pc_max(most_samples, album->leaves[l].sample_counts[0]);
    }
    album->places = PC_NEW(pc_vec2, most_samples);
    for (int s = 0; s < most_samples; s++)
        album->places[s] = sample_place(s);
    album->texels = PC_NEW(uint8_t, sheet_count(album) * album->page_size);
    album->clarities = PC_NEW(uint8_t, sheet_count(album) * (size_t)count * PC_LEAF_SIZE);
    free(order);
}

void pc_album_free(struct pc_album *album)
{
    PC_FREE(album->leaves, album->places, album->texels, album->clarities, album->prints,
            album->similar);
}

void pc_album_list_state(struct pc_album *album, struct pc_checkpoint *state)
{
    PC_CHECKPOINT_ADD(state, &album->frame_count, 1);
    PC_CHECKPOINT_ADD(state, album->texels, sheet_count(album) * album->page_size);
    PC_CHECKPOINT_ADD(state, album->clarities,
                      sheet_count(album) * (size_t)album->leaf_count * PC_LEAF_SIZE);
    PC_CHECKPOINT_ADD(state, album->prints, album->leaf_count * PC_PAGE_COUNT);
}

bool pc_leaf_clarities(const struct pc_leaf *leaf, const struct pc_patch_view *view,
                       float *clarities)
{
    bool any = false;
    for (int lane = 0; lane < PC_LEAF_SIZE; lane++) {
        clarities[lane] = pc_minf(
            pc_minf(view->clarity[leaf->corners[0][lane]], view->clarity[leaf->corners[1][lane]]),
            view->clarity[leaf->corners[2][lane]]);
        any |= clarities[lane] > 0;
    }
    return any;
}

static struct pc_leaf_print print_now(const struct pc_album *album, const struct pc_leaf *leaf)
{
    const pc_vec3 *positions = album->stage->mesh.positions;
    struct pc_leaf_print print = {.last_use = album->frame_count};
    for (int lane = 0; lane < PC_LEAF_SIZE; lane++)
        for (int e = 0; e < 2; e++)
            print.edges[lane][e] =
                pc_sub(positions[leaf->corners[e + 1][lane]], positions[leaf->corners[0][lane]]);
    return print;
}

/* Turning counts as well as stretching: either changes the light and the view. */
static float unlikeness(const struct pc_leaf_print *a, const struct pc_leaf_print *b)
{
    float change = 0, size = 0;
    for (int lane = 0; lane < PC_LEAF_SIZE; lane++)
        for (int e = 0; e < 2; e++) {
            change += pc_distance_squared(a->edges[lane][e], b->edges[lane][e]);
            size += pc_dot(b->edges[lane][e], b->edges[lane][e]);
        }
    return size > 0 ? sqrtf(change / size) : 0;
}

/* Of the key pages and the first. */
static int nearest_page(const struct pc_leaf_print *prints, const struct pc_leaf_print *now,
                        float *distance)
{
    int nearest = PC_PAGE_FIRST;
    *distance = unlikeness(now, &prints[PC_PAGE_FIRST]);
    for (int page = PC_FIRST_KEY_PAGE; page < PC_PAGE_COUNT && prints[page].last_use; page++) {
        float own = unlikeness(now, &prints[page]);
        nearest = own < *distance ? page : nearest;
        *distance = pc_minf(own, *distance);
    }
    return nearest;
}

void pc_album_browse(struct pc_album *album)
{
    for (int l = 0; l < album->leaf_count; l++) {
        struct pc_leaf_print now = print_now(album, &album->leaves[l]);
        float distance;
        int page = nearest_page(&album->prints[l * PC_PAGE_COUNT], &now, &distance);
        album->similar[l] = page == PC_PAGE_FIRST ? -1 : page;
    }
}

/* The page besides the last that this frame goes on, or -1: a blank one, or the longest unused. */
static int page_to_keep(const struct pc_album *album, struct pc_leaf_print *prints,
                        const struct pc_leaf_print *now)
{
    if (!prints[PC_PAGE_FIRST].last_use)
        return PC_PAGE_FIRST;
    float distance;
    prints[nearest_page(prints, now, &distance)].last_use = album->frame_count;
    int oldest = PC_FIRST_KEY_PAGE;
    for (int page = oldest + 1; page < PC_PAGE_COUNT; page++)
        oldest = prints[page].last_use < prints[oldest].last_use ? page : oldest;
    return distance > NOVELTY ? oldest : -1;
}

static void print_leaf(const struct pc_album *album, int camera, int l, int kept)
{
    float clarities[PC_LEAF_SIZE];
    uint8_t *bytes = pc_album_clarities(album, PC_PAGE_LAST, camera, l);
    bool is_seen = pc_leaf_clarities(&album->leaves[l], &album->stage->views[camera], clarities);
    for (int lane = 0; lane < PC_LEAF_SIZE; lane++)
        bytes[lane] = (uint8_t)(255 * clarities[lane]);
    if (kept >= 0)
        PC_COPY(pc_album_clarities(album, kept, camera, l), bytes, PC_LEAF_SIZE);
    for (int band = 0; is_seen && band < PC_ALBUM_BANDS; band++) {
        struct pc_leaf_view view = pc_view_leaf(album, camera, l, band);
        uint8_t *texels = pc_album_texels(album, PC_PAGE_LAST, camera, l, band);
        PC_DISPATCH(pc_leaf_print_kernel)(&view, texels);
        if (kept >= 0)
            PC_COPY(pc_album_texels(album, kept, camera, l, band), texels,
                    view.sample_count * PC_LEAF_SIZE);
    }
}

void pc_album_learn(struct pc_album *album)
{
    album->frame_count++;
#pragma omp parallel for schedule(dynamic, 16)
    for (int l = 0; l < album->leaf_count; l++) {
        struct pc_leaf_print now = print_now(album, &album->leaves[l]);
        int kept = page_to_keep(album, &album->prints[l * PC_PAGE_COUNT], &now);
        if (kept >= 0)
            album->prints[l * PC_PAGE_COUNT + kept] = now;
        for (int c = 0; c < album->stage->rig->count; c++)
            print_leaf(album, c, l, kept);
    }
}
