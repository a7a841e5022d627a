#include "apps/detect/queries.h"

#include "base/machine.h"
#include "base/memory.h"

/* Each thread's networks take about 60 MB, and a frame seldom has more calls than this. */
enum { MOST_THREADS = 16 };

bool pc_queries_init(struct pc_queries *queries, const struct pc_models *models, bool with_masks,
                     struct pc_error *err)
{
    int count = queries->network_count = pc_min(pc_thread_count(), MOST_THREADS);
    struct pc_error *errors = PC_NEW(struct pc_error, count);
    queries->with_masks = with_masks;
    queries->networks = PC_NEW(struct pc_blazepose, count);
#pragma omp parallel for num_threads(count)
    for (int i = 0; i < count; i++)
        pc_blazepose_init(&queries->networks[i], models, with_masks, &errors[i]);
    for (int i = 0; i < count; i++)
        pc_merge_error(err, &errors[i]);
    free(errors);
    return !pc_failed(err);
}

void pc_queries_free(struct pc_queries *queries)
{
    pc_clear_queries(queries);
    for (int i = 0; i < queries->network_count; i++)
        pc_blazepose_free(&queries->networks[i]);
    PC_FREE(queries->networks, queries->items);
}

void pc_add_query(struct pc_queries *queries, struct pc_query query)
{
    if (queries->with_masks && query.kind == PC_QUERY_PERSON)
        query.logits = PC_NEW(float, PC_MASK_SIDE *PC_MASK_SIDE);
    PC_RESERVE(queries->items, queries->count + 1);
    queries->items[queries->count++] = query;
}

static bool is_far_from(struct pc_crop crop, struct pc_crop better)
{
    const float most_shift = 0.1F, most_change = 0.2F;
    float radius = pc_crop_radius(better);
    return hypotf(crop.centre.x - better.centre.x, crop.centre.y - better.centre.y) >
               most_shift * radius ||
           hypotf(crop.up.x - better.up.x, crop.up.y - better.up.y) > most_change * radius;
}

static void run(struct pc_blazepose *network, const struct pc_image *picture,
                struct pc_query *query)
{
    query->call_count = 1;
    if (query->kind == PC_QUERY_REGION) {
        query->found_count = pc_find_people(network, picture, query->crop, query->found);
        return;
    }
    *query->found = query->crop;
    query->found_count =
        pc_find_landmarks(network, picture, query->found, &query->detection, query->logits);
    if (query->found_count && query->is_rough && is_far_from(query->crop, *query->found)) {
        query->call_count++;
        query->crop = *query->found;
        query->found_count =
            pc_find_landmarks(network, picture, query->found, &query->detection, query->logits);
    }
}

int pc_run_queries(struct pc_queries *queries, const struct pc_frame *frame)
{
    int calls = 0;
#pragma omp parallel for schedule(dynamic) num_threads(queries->network_count) reduction(+ : calls)
    for (int i = queries->done; i < queries->count; i++) {
        struct pc_query *query = &queries->items[i];
        run(&queries->networks[pc_thread_index()], frame->views[query->camera].picture, query);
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
