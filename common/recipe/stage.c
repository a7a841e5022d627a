#include "recipe/stage.h"

const struct pc_stage_traits pc_stages[PC_STAGE_COUNT] = {
    [PC_STAGE_PLATES] = {.name = "plates", .reads = PC_READS_PICTURES},
    [PC_STAGE_MASKS] = {.name = "masks"},
    [PC_STAGE_HULL] = {.name = "hull"},
    [PC_STAGE_TEMPLATE] = {.name = "template"},
    [PC_STAGE_JOINTS] = {.name = "joints"},
    [PC_STAGE_BODY] = {.name = "body", .reads = PC_READS_PICTURES},
    [PC_STAGE_RIG] = {.name = "rig", .reads = PC_READS_PICTURES},
    [PC_STAGE_POSE] = {.name = "pose", .reads = PC_READS_PICTURES},
    [PC_STAGE_SURFACE] = {.name = "surface", .reads = PC_READS_PICTURES},
    [PC_STAGE_TRACK] = {.name = "track"},
    [PC_STAGE_FIT] = {.name = "fit", .reads = PC_READS_CONTEXT},
    [PC_STAGE_COLOUR] = {.name = "colour", .reads = PC_READS_PICTURES},
    [PC_STAGE_REFINE] = {.name = "refine", .reads = PC_READS_PICTURES | PC_READS_CONTEXT},
    [PC_STAGE_MESH] = {.name = "mesh"},
    [PC_STAGE_MOTION] = {.name = "motion", .file = "joints.tsv"},
    [PC_STAGE_TEXTURE] = {.name = "texture", .reads = PC_READS_PICTURES},
    [PC_STAGE_BVH] = {.name = "bvh", .file = "motion.bvh"},
    [PC_STAGE_PREVIEW] = {.name = "preview", .file = "preview.mp4"},
};
