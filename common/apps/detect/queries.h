/* Batches of calls to the networks, shared out among the threads. Each call runs on one thread, so
 * the results do not depend on their number. */
#pragma once

#include "apps/detect/occlusion.h"
#include "methods/detect/blazepose.h"
#include "tracking/frame.h"

struct pc_query {
    enum {
        PC_QUERY_REGION, /* find the people in the crop */
        PC_QUERY_PERSON, /* find the landmarks of the person in its middle */
    } kind;
    int camera;
    struct pc_crop crop;
    struct pc_crop guess; /* of a person who may be in a region; all 0 if there is none */
    int figure;           /* the person's among the camera's figures, or -1 for a stranger */
    bool is_for_mask;     /* too little of the person shows for the keypoints to be of use */
    bool is_mirrored;     /* the network is shown the mirror image */
    bool is_hard;         /* it is for the network in reserve, if that has been loaded */
    bool is_rough; /* a person's crop is a guess, so a second call may follow on a better one */

    int call_count;
    int person;      /* the track that took the detection, or -1 */
    int found_count; /* of a person: 0 or 1 */
    struct pc_crop found[PC_MOST_FOUND];
    struct pc_detection detection;
    float *logits; /* the person's mask in `crop`, if masks are wanted */
};

/* Starts zeroed. */
struct pc_queries {
    int count, done; /* the first `done` have their results */
    struct pc_query *items;

    struct pc_figures *figures; /* for each view: the caller keeps them up to date */

    const struct pc_models *models;
    struct pc_network reserve;
    bool with_masks;
    int worker_count;
    struct pc_blazepose *workers;
};

/* The models must outlive the queries. Free them even on failure. */
bool pc_queries_init(struct pc_queries *queries, const struct pc_models *models, int view_count,
                     bool with_masks, struct pc_error *err);
void pc_queries_free(struct pc_queries *queries);

/* False for a person who is too small, or has neither hips nor chest in the picture. */
bool pc_crop_is_usable(struct pc_crop crop, const struct pc_camera *camera);

/* Every camera has one of `count` turns in a row. Cameras are often numbered round the stage, and
 * neighbours tell little that is new, so the step is about the golden section of them. */
int pc_camera_in_turn(int turn, int count);

/* The network errs alike on like pictures, but otherwise on a mirror image or a tighter crop. So a
 * person's queries go through these variants, and the errors average out over time. */
enum { PC_QUERY_VARIANTS = 4 };
void pc_vary_query(struct pc_query *query, int variant, bool may_tighten);

void pc_add_query(struct pc_queries *queries, struct pc_query query);

/* Loads the models' network in reserve, if they have one, when it is first of use to a query. */
bool pc_prepare_hard_queries(struct pc_queries *queries, struct pc_error *err);

/* Runs those that have been added since the last run, and returns the number of calls. */
int pc_run_queries(struct pc_queries *queries, const struct pc_frame *frame);
void pc_clear_queries(struct pc_queries *queries);
