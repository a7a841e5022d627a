#include "recipe/stage.h"

#include "base/memory.h"
#include "base/text.h"

static const char *const STAGES[PC_STAGE_COUNT] = {
    "plates", "masks",  "hull", "template", "track",   "fit",
    "colour", "refine", "mesh", "texture",  "preview",
};
static const char *const RECIPES[] = {"studio", "detail"};

const char *pc_stage_name(enum pc_stage stage)
{
    return STAGES[stage];
}

const char *pc_recipe_name(enum pc_recipe recipe)
{
    return RECIPES[recipe];
}

bool pc_find_recipe(const char *name, enum pc_recipe *recipe, struct pc_error *err)
{
    int best = 0;
    for (int i = 1; i < PC_COUNT(RECIPES); i++)
        if (pc_edit_distance(RECIPES[i], name) < pc_edit_distance(RECIPES[best], name))
            best = i;
    *recipe = (enum pc_recipe)best;
    return strcmp(RECIPES[best], name) == 0 ||
           pc_fail_usage(err, "unknown recipe '%s'; the nearest is %s", name, RECIPES[best]);
}
