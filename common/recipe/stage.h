/* The recipes and their stages. Each stage keeps its files in work/NAME. */
#pragma once

#include "base/error.h"

/* In the order that they run. */
enum pc_stage {
    PC_STAGE_PLATES,
    PC_STAGE_MASKS,
    PC_STAGE_HULL,
    PC_STAGE_TEMPLATE,
    PC_STAGE_TRACK,
    PC_STAGE_FIT,
    PC_STAGE_COLOUR,
    PC_STAGE_REFINE,
    PC_STAGE_MESH,
    PC_STAGE_TEXTURE, /* the exports start here */
    PC_STAGE_PREVIEW,
    PC_STAGE_COUNT,
};

enum pc_recipe { PC_RECIPE_STUDIO, PC_RECIPE_DETAIL };

const char *pc_stage_name(enum pc_stage stage);
const char *pc_recipe_name(enum pc_recipe recipe);
bool pc_find_recipe(const char *name, enum pc_recipe *recipe, struct pc_error *err);
