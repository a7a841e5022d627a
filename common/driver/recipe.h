// clang-format off
/* Finding a recipe's makefile, and asking make what it holds. pipelines/lib/describe.mk answers with:
 *
 *   summary TEXT                      for the help
 *   recipes NAMES                     those that come with perfcap; only the catalogue says this
 *   setting NAME VALUES HELP          a setting; `values NAME VALUES` lists its choices late
 *   option NAME TOOL OPTION           a setting for a tool's option
 *   defaults ASSIGNMENTS              the recipe's own SETTINGS
 *   provides STAGE PARTS FILES READS  files that are made to stand in for parts of the take
 *   providers NAMES                   those stages that are still to run; `excerpted` lists those
 *                                     that read an excerpt of the take
 *   result NAME TARGET FILES EXTRAS   a result or an export, and its files in OUT
 *   running NAMES RESULTS             the stages, results and exports that run; which are results
 *   folders USED KNOWN                under work/
 *   reads PARTS                       the parts of the take that get checks and stamps
 *   start PART KEYPOINTS              those that give the origin's joints, and all frames' keypoints
 *   repairs KINDS                     mesh, joints or both; none if nothing is tracked
 *   traits WORDS                      two-cameras, template-in-place, reference-in-run and network
 *                                     ask for checks; scan-gaps, first-masks and close-up allow such
 *                                     footage; excerpt and no-frames limit the run; anew passes
 *                                     over another program's calibration, and surveys seeks it, and
 *                                     the cameras; fixed-cameras says that it cannot follow any
 *                                     that move; rereads, that several stages read the pictures
 *   step TEXT                         what a recipe that surveys says it will do
 *   lacks, refuse-take, refuse-setting, warn TEXT
 */
// clang-format on
#pragma once

#include "driver/description.h"

struct pc_recipe {
    char *name;      /* its file's, without .mk */
    char *folder;    /* that holds NAME.mk */
    char *pipelines; /* that holds lib/ and stages/: its own if it lies in a copy, else perfcap's */
};

/* A word with a slash is a file, and any other the name of a recipe that comes with perfcap.
 * Free the recipe even on failure. */
bool pc_find_recipe(const char *word, struct pc_recipe *recipe, struct pc_error *err);
void pc_recipe_free(struct pc_recipe *recipe);

/* Adds what the recipe says, given `variables` such as "take.parts=masks", which may be NULL. */
bool pc_describe_recipe(const struct pc_recipe *recipe, const struct pc_listing *variables,
                        struct pc_description *description, struct pc_error *err);

/* Adds what pipelines/lib/catalogue.mk says of every stage. The recipe may be zeroed. */
bool pc_describe_catalogue(const struct pc_recipe *recipe, struct pc_description *description,
                           struct pc_error *err);
