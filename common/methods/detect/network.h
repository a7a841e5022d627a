/* Runs a model by XNNPACK, on the calling thread. A thread needs a network of its own. */
#pragma once

#include "methods/detect/tflite.h"

/* False if perfcap was built without XNNPACK. */
bool pc_can_run_networks(void);

struct pc_network;

/* Computes only the outputs whose bit is set in `wanted`. The model must outlive the network. */
struct pc_network *pc_network_new(const struct pc_tflite *model, unsigned wanted,
                                  struct pc_error *err);
void pc_network_free(struct pc_network *network); /* accepts NULL */

/* To be filled before a run, and read after it. */
float *pc_network_input(const struct pc_network *network);
const float *pc_network_output(const struct pc_network *network, int output);
void pc_network_run(struct pc_network *network);
