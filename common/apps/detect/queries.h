/* Batches of calls to the networks, shared out among the threads. Each call runs on one thread, so
 * the results do not depend on their number. */
#pragma once

#include "methods/detect/blazepose.h"
#include "tracking/frame.h"

struct pc_query {
    enum {
        PC_QUERY_REGION, /* find the people in the crop */
        PC_QUERY_PERSON, /* find the landmarks of the person in its middle */
    } kind;
    int camera;
    struct pc_crop crop;
    bool is_rough; /* a person's crop is a guess, so a second call may follow on a better one */

    int call_count;
    int found_count; /* of a person: 0 or 1 */
    struct pc_crop found[PC_MOST_FOUND];
    struct pc_detection detection;
    float *logits; /* the person's mask in `crop`, if masks are wanted */
};

/* Starts zeroed. */
struct pc_queries {
    int count, done; /* the first `done` have their results */
    struct pc_query *items;

    bool with_masks;
    int network_count;
    struct pc_blazepose *networks;
};

/* The models must outlive the queries. Free them even on failure. */
bool pc_queries_init(struct pc_queries *queries, const struct pc_models *models, bool with_masks,
                     struct pc_error *err);
void pc_queries_free(struct pc_queries *queries);

void pc_add_query(struct pc_queries *queries, struct pc_query query);

/* Runs those that have been added since the last run, and returns the number of calls. */
int pc_run_queries(struct pc_queries *queries, const struct pc_frame *frame);
void pc_clear_queries(struct pc_queries *queries);
