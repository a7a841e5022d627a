/* One operation of a model, run by XNNPACK on the calling thread: any that resamples or pads a
 * tensor, or its logistic. */
#pragma once

#include "methods/detect/tflite.h"

struct xnn_runtime;

/* NULL if XNNPACK cannot run it, or perfcap was built without XNNPACK. */
struct xnn_runtime *pc_xnnpack_new(const struct pc_tflite *model,
                                   const struct pc_tflite_operation *operation, float *input,
                                   float *output);
void pc_xnnpack_run(struct xnn_runtime *runtime);
void pc_xnnpack_free(struct xnn_runtime *runtime); /* accepts NULL */
