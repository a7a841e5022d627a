#include "apps/detect/queries.h"

#include "base/machine.h"
#include "base/memory.h"

/* Each thread's networks take about 20 MB, and a frame seldom has more calls than this. */
enum { MOST_THREADS = 16 };

bool pc_queries_init(struct pc_queries *queries, const struct pc_models *models, int view_count,
                     bool with_masks, struct pc_error *err)
{
    int count = queries->worker_count = pc_min(pc_thread_count(), MOST_THREADS);
    struct pc_error *errors = PC_NEW(struct pc_error, count);
    queries->models = models;
    queries->with_masks = with_masks;
    queries->figures = PC_NEW(struct pc_figures, view_count);
    queries->workers = PC_NEW(struct pc_blazepose, count);
#pragma omp parallel for num_threads(count)
    for (int i = 0; i < count; i++)
        pc_blazepose_init(&queries->workers[i], models, with_masks, &errors[i]);
    for (int i = 0; i < count; i++)
        pc_merge_error(err, &errors[i]);
    free(errors);
    return !pc_failed(err);
}

void pc_queries_free(struct pc_queries *queries)
{
    pc_clear_queries(queries);
    for (int i = 0; i < queries->worker_count; i++)
        pc_blazepose_free(&queries->workers[i]);
    pc_network_free(&queries->reserve);
    PC_FREE(queries->workers, queries->figures, queries->items);
}

bool pc_crop_is_usable(struct pc_crop crop, const struct pc_camera *camera)
{
    const float least_radius = 16; /* pixels: a smaller person has no limbs to find */
    float radius = pc_crop_radius(crop);
    pc_vec2 chest = pc_crop_pixel(crop, 0.5F, 0.3F);
    return radius > least_radius && radius < 2.0F * (float)pc_max(camera->width, camera->height) &&
           (pc_in_view(camera, (pc_vec3){crop.centre.x, crop.centre.y, 1}, -0.1F * radius) ||
            pc_in_view(camera, (pc_vec3){chest.x, chest.y, 1}, 0));
}

static bool have_common_factor(int a, int b)
{
    for (int factor = 2; factor <= a; factor++)
        if (a % factor == 0 && b % factor == 0)
            return true;
    return false;
}

int pc_camera_in_turn(int turn, int count)
{
    int step = (int)(0.382F * (float)count + 0.5F);
    while (have_common_factor(step, count))
        step--;
    return turn % count * step % count;
}

void pc_vary_query(struct pc_query *query, int variant, bool may_tighten)
{
    /* Someone whose crop has a larger radius, in pixels, is only biased by a tighter one. */
    const float tight = 0.85F, small_radius = 192;
    query->is_mirrored = variant % 2;
    if (variant >= 2 && may_tighten && pc_crop_radius(query->crop) < small_radius)
        query->crop = pc_crop_scaled(query->crop, tight);
}

void pc_add_query(struct pc_queries *queries, struct pc_query query)
{
    if (queries->with_masks && query.kind == PC_QUERY_PERSON)
        query.logits = PC_NEW(float, PC_MASK_SIDE *PC_MASK_SIDE);
    query.person = -1;
    PC_RESERVE(queries->items, queries->count + 1);
    queries->items[queries->count++] = query;
}

bool pc_prepare_hard_queries(struct pc_queries *queries, struct pc_error *err)
{
    bool is_needed = false;
    for (int i = queries->done; i < queries->count; i++)
        is_needed |= queries->items[i].is_hard;
    if (!is_needed || !queries->models->has_reserve || queries->workers->reserve)
        return true;
    pc_load_reserve(queries->models, &queries->reserve, err);
    for (int i = 0; i < queries->worker_count && !pc_failed(err); i++)
        pc_blazepose_add_reserve(&queries->workers[i], &queries->reserve, err);
    return !pc_failed(err);
}

static bool is_far_from(struct pc_crop crop, struct pc_crop better)
{
    const float most_shift = 0.1F, most_change = 0.2F;
    float radius = pc_crop_radius(better);
    return hypotf(crop.centre.x - better.centre.x, crop.centre.y - better.centre.y) >
               most_shift * radius ||
           hypotf(crop.up.x - better.up.x, crop.up.y - better.up.y) > most_change * radius;
}

static void show(const struct pc_image *picture, const struct pc_figures *figures, int own,
                 const struct pc_sampled_crop *input)
{
    pc_sample_crop(picture, input);
    pc_paint_out_others(figures, own, input);
}

/* The network guesses at what is hidden, and sees paint or another person there. */
static void find_landmarks(struct pc_blazepose *worker, const struct pc_image *picture,
                           const struct pc_figures *figures, struct pc_query *query)
{
    struct pc_inference *network =
        query->is_hard && worker->reserve ? worker->reserve : worker->landmarks;
    struct pc_sampled_crop input = pc_person_input(network, query->crop, query->is_mirrored);
    show(picture, figures, query->figure, &input);
    *query->found = query->crop;
    query->found_count =
        pc_find_landmarks(network, picture, &input, query->found, &query->detection, query->logits);
    query->call_count++;
    for (int i = 0; query->figure >= 0 && i < PC_HUMAN_LANDMARKS; i++)
        if (pc_is_hidden(figures, query->figure, i))
            query->detection.points[i].confidence = 0;
}

static void run(struct pc_blazepose *worker, const struct pc_image *picture,
                const struct pc_figures *figures, struct pc_query *query)
{
    if (query->kind == PC_QUERY_REGION) {
        struct pc_sampled_crop input = pc_region_input(worker, query->crop);
        show(picture, figures, -1, &input);
        query->found_count = pc_find_people(worker, query->crop, query->found);
        query->call_count++;
        return;
    }
    find_landmarks(worker, picture, figures, query);
    if (query->found_count && query->is_rough && is_far_from(query->crop, *query->found)) {
        query->crop = *query->found;
        find_landmarks(worker, picture, figures, query);
    }
}

int pc_run_queries(struct pc_queries *queries, const struct pc_frame *frame)
{
    int calls = 0;
#pragma omp parallel for schedule(dynamic) num_threads(queries->worker_count) reduction(+ : calls)
    for (int i = queries->done; i < queries->count; i++) {
        struct pc_query *query = &queries->items[i];
        run(&queries->workers[pc_thread_index()], frame->views[query->camera].picture,
            &queries->figures[query->camera], query);
        calls += query->call_count;
    }
    queries->done = queries->count;
    return calls;
}

void pc_clear_queries(struct pc_queries *queries)
{
    for (int i = 0; i < queries->count; i++)
        free(queries->items[i].logits);
    queries->count = queries->done = 0;
}
