/* A run is planned several times over, mostly with the same questions to make and to pc-detect.
 * Each takes some hundredths of a second, so the answers are kept. */
#pragma once

#include "driver/recipe.h"

/* Starts zeroed. */
struct pc_answers {
    char *question; /* the last to make: the recipe and its variables */
    struct pc_description description;
    bool knows_network;
    struct pc_error no_network;
};

/* As pc_describe_recipe. */
bool pc_answer_recipe(struct pc_answers *answers, const struct pc_recipe *recipe,
                      const struct pc_listing *variables, struct pc_description *description,
                      struct pc_error *err);

/* Why the network cannot run, which is no failure if it can. The model may be NULL. */
const struct pc_error *pc_answer_network(struct pc_answers *answers, const char *model);

/* Frees the struct too. It may be NULL. */
void pc_answers_free(struct pc_answers *answers);
