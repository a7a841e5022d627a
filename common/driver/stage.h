/* The stages of all the recipes. Each keeps its files in work/NAME. Two may have one name, if no
 * recipe has both. */
#pragma once

#include <stdbool.h>

/* In the order that they run. */
enum pc_stage {
    PC_STAGE_PLATES,
    PC_STAGE_MASKS,
    PC_STAGE_HULL,
    PC_STAGE_SCAN,
    PC_STAGE_TEMPLATE,
    PC_STAGE_CONFORM,
    PC_STAGE_JOINTS,
    PC_STAGE_BODY,
    PC_STAGE_RIG,
    PC_STAGE_PROXY, /* these three serve the tracker, if it is split */
    PC_STAGE_SCOUT,
    PC_STAGE_PIECE,
    PC_STAGE_POSE,
    PC_STAGE_SURFACE,
    PC_STAGE_TRACK,
    PC_STAGE_PATCH,
    PC_STAGE_FIT,
    PC_STAGE_COLOUR,
    PC_STAGE_REFINE,
    PC_STAGE_MESH, /* the results start here */
    PC_STAGE_MOTION,
    PC_STAGE_TEXTURE, /* and the exports here */
    PC_STAGE_BVH,
    PC_STAGE_GLB,
    PC_STAGE_REPORT,
    PC_STAGE_PREVIEW,
    PC_STAGE_HEAD,
    PC_STAGE_STABILISED,
    PC_STAGE_OBJ,
    PC_STAGE_PC2,
    PC_STAGE_TRC,
    PC_STAGE_COUNT,
    PC_FIRST_RESULT = PC_STAGE_MESH,
    PC_FIRST_EXPORT = PC_STAGE_TEXTURE,
};

/* For sets of stages. */
#define PC_STAGE_BIT(name) (1U << PC_STAGE_##name)

enum {
    PC_SPLIT_STAGES = PC_STAGE_BIT(PROXY) | PC_STAGE_BIT(SCOUT) | PC_STAGE_BIT(PIECE),
    PC_SKELETON_TRACKERS = PC_STAGE_BIT(POSE) | PC_STAGE_BIT(SURFACE),
    PC_MESH_TRACKERS = PC_STAGE_BIT(SURFACE) | PC_STAGE_BIT(TRACK) | PC_STAGE_BIT(PATCH),
    PC_TRACKERS = PC_SKELETON_TRACKERS | PC_MESH_TRACKERS,
};

/* The exports that any result can give, and those that meshes or a skeleton add. */
enum {
    PC_COMMON_EXPORTS = PC_STAGE_BIT(GLB) | PC_STAGE_BIT(REPORT) | PC_STAGE_BIT(PREVIEW),
    PC_MESH_EXPORTS = PC_STAGE_BIT(TEXTURE) | PC_STAGE_BIT(OBJ) | PC_STAGE_BIT(PC2),
    PC_SKELETON_EXPORTS = PC_STAGE_BIT(BVH) | PC_STAGE_BIT(TRC),
};

struct pc_stage_traits {
    const char *name;
    enum { PC_READS_PICTURES = 1, PC_READS_CONTEXT = 2 } reads;
    bool is_on_request;
    const char *files[3]; /* of the result that it makes; make's target is the first */
    const char *frames;   /* or the extension of those in the folder that has its name */
};

extern const struct pc_stage_traits pc_stages[PC_STAGE_COUNT];

static inline const char *pc_stage_name(enum pc_stage stage)
{
    return pc_stages[stage].name;
}
