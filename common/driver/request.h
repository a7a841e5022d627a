/* What perfcap is asked to do. */
#pragma once

#include "driver/answers.h"
#include "driver/settings.h"

struct pc_request {
    struct pc_recipe recipe; /* zeroed for check and pick */
    const char *take, *out;
    struct pc_settings settings;
    bool plan_only; /* leave the work to a make that includes the rules */

    /* What the recipe says before it sees the take, and then what the catalogue says. */
    struct pc_description declared;
    struct pc_answers *answers;
};

/* Checks the two folders, adds the recipe's and the take's settings to those of the command line,
 * and checks them all. It writes nothing. */
bool pc_accept_request(struct pc_request *request, struct pc_error *err);
void pc_request_free(struct pc_request *request);

/* Whether the recipe has that trait before it sees the take. */
static inline bool pc_request_has_trait(const struct pc_request *request, const char *trait)
{
    return pc_list_holds(pc_described_field(&request->declared, "traits", 0), ' ', trait);
}
