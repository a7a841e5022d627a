/* The files of BlazePose (Bazarevsky and others, 2020), which `make deps` fetches. */
#pragma once

#include "methods/detect/network.h"

/* The last is the full network, with the heavy one in reserve. */
enum pc_model_size { PC_MODEL_LITE, PC_MODEL_FULL, PC_MODEL_HEAVY, PC_MODEL_AUTO };

/* Starts zeroed. */
struct pc_models {
    const char *folder;
    bool has_reserve;
    struct pc_network detector, landmarks;
};

/* Fails, and says what to do, if there is no XNNPACK or a file is missing. A NULL `folder` is
 * share/perfcap/models beside the programs' own. */
bool pc_find_models(const char *folder, enum pc_model_size size, struct pc_error *err);

/* Also fails if a file is not the one that was published. Free the models even then. */
bool pc_load_models(const char *folder, enum pc_model_size size, struct pc_models *models,
                    struct pc_error *err);
void pc_models_free(struct pc_models *models);

/* Loads the network in reserve, which takes longer than all the rest. Free it even on failure. */
bool pc_load_reserve(const struct pc_models *models, struct pc_network *reserve,
                     struct pc_error *err);
