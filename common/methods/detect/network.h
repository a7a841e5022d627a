/* Runs a model on the calling thread. Threads share a network, and each has an inference of its
 * own.
 */
#pragma once

#include "methods/detect/convolution.h"

/* False if perfcap was built without XNNPACK. */
bool pc_can_run_networks(void);

/* Starts zeroed, and is packed once it has its model. */
struct pc_network {
    struct pc_tflite model;
    struct pc_convolution *convolutions; /* for each operation; zeroed for those of other kinds */
};

/* Frees the model's filters, which it has no more use for. */
bool pc_pack_network(struct pc_network *network, struct pc_error *err);
void pc_network_free(struct pc_network *network);

struct pc_inference;

/* Computes only the outputs whose bit is set in `wanted`. The network must outlive it. */
struct pc_inference *pc_inference_new(const struct pc_network *network, unsigned wanted,
                                      struct pc_error *err);
void pc_inference_free(struct pc_inference *inference); /* accepts NULL */

/* To be filled before a run, and read after it. */
float *pc_inference_input(const struct pc_inference *inference);
const float *pc_inference_output(const struct pc_inference *inference, int output);
void pc_infer(struct pc_inference *inference);
