#include "driver/cookbook.h"

#include <stdio.h>

#include "base/memory.h"
#include "base/text.h"

const struct pc_recipe pc_pick_recipe = {
    .name = "pick",
    .summary = "video to a page in which to click the joints that mocap starts from"};

const struct pc_recipe pc_check_recipe = {
    .name = "check",
    .summary = "list a take's parts and look for mistakes; OUT, if given, gets a contact sheet"};

const struct pc_recipe pc_demo_recipe = {
    .name = "demo", .summary = "with OUT alone: film a made-up dance, and capture it"};

const struct pc_recipe *const pc_recipes[] = {
    &pc_studio_recipe, &pc_detail_recipe, &pc_mocap_recipe, &pc_outdoor_recipe,
    &pc_face_recipe,   &pc_pick_recipe,   &pc_check_recipe, &pc_demo_recipe};

const struct pc_recipe *pc_find_recipe(const char *name, struct pc_error *err)
{
    const struct pc_recipe *best = pc_recipes[0];
    for (int i = 1; i < PC_COUNT(pc_recipes); i++)
        if (pc_edit_distance(pc_recipes[i]->name, name) < pc_edit_distance(best->name, name))
            best = pc_recipes[i];
    if (strcmp(best->name, name) == 0)
        return best;
    pc_fail_usage(err, "unknown recipe '%s'; the nearest is %s", name, best->name);
    return NULL;
}

void pc_print_recipes(void)
{
    for (int i = 0; i < PC_COUNT(pc_recipes); i++)
        printf("  %-9s %s\n", pc_recipes[i]->name, pc_recipes[i]->summary);
}
