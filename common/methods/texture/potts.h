/* Labelling a graph under the Potts model, which charges for each link between unlike labels. */
#pragma once

#include "math/csr.h"

/* Seeks the labels with the highest sum of scores, less the costs of the links that they cut. A
 * node has a row of `label_count` scores, and a link costs the lesser of its nodes' `costs`. */
void pc_label_graph(const struct pc_csr *neighbours, const float *costs, const float *scores,
                    int label_count, int *labels);
