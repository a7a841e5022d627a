/* A run of a model's operations, as one graph of XNNPACK's, on the calling thread. */
#pragma once

#include "methods/detect/tflite.h"

struct xnn_runtime;

/* `places` says where each tensor is kept, or is NULL for one that only these operations use. NULL
 * if XNNPACK cannot run them, or perfcap was built without it. */
struct xnn_runtime *pc_xnnpack_new(const struct pc_tflite *model,
                                   const struct pc_tflite_operation *operations, int count,
                                   float *const *places);
void pc_xnnpack_run(struct xnn_runtime *runtime);
void pc_xnnpack_free(struct xnn_runtime *runtime); /* accepts NULL */
