#include "recipe/cookbook.h"

#include <stdio.h>

#include "base/memory.h"
#include "base/text.h"

const struct pc_recipe pc_pick_recipe = {
    .name = "pick",
    .summary = "video to a page in which to click the joints that mocap starts from"};

static const struct pc_recipe *const RECIPES[] = {&pc_studio_recipe, &pc_detail_recipe,
                                                  &pc_mocap_recipe,  &pc_outdoor_recipe,
                                                  &pc_face_recipe,   &pc_pick_recipe};

const struct pc_recipe *pc_find_recipe(const char *name, struct pc_error *err)
{
    const struct pc_recipe *best = RECIPES[0];
    for (int i = 1; i < PC_COUNT(RECIPES); i++)
        if (pc_edit_distance(RECIPES[i]->name, name) < pc_edit_distance(best->name, name))
            best = RECIPES[i];
    if (strcmp(best->name, name) == 0)
        return best;
    pc_fail_usage(err, "unknown recipe '%s'; the nearest is %s", name, best->name);
    return NULL;
}

void pc_print_recipes(void)
{
    for (int i = 0; i < PC_COUNT(RECIPES); i++)
        printf("  %-9s %s\n", RECIPES[i]->name, RECIPES[i]->summary);
}
