/* Sparse normal equations whose unknowns come in small blocks, summed residual by residual. */
#pragma once

#include "math/key_table.h"
#include "solve/sparse.h"

enum { PC_MOST_BLOCK_SIZE = 20 };

/* The derivatives of one residual by one block's unknowns. A block of -1 is held, and passed over.
 */
struct pc_partials {
    int block;
    double values[PC_MOST_BLOCK_SIZE];
};

/* Starts zeroed. */
struct pc_block_equations {
    int block_count, unknown_count;
    int *starts;      /* of each block among the unknowns, and then their count */
    double *gradient; /* J^T W r */

    struct pc_key_table pairs; /* of blocks that share a residual */
    struct pc_block_pair {
        int row, column, start;
    } * pair_list;
    int value_count, analysed_count;
    double *values; /* of J^T W J, pair by pair */
    struct pc_sparse *matrix;
};

/* Returns the new block's number, or -1 for one of no size. All are added before any residual. */
int pc_block_equations_add_block(struct pc_block_equations *system, int size);
void pc_block_equations_free(struct pc_block_equations *system);

/* Zeroes the sums. */
void pc_block_equations_begin(struct pc_block_equations *system);

/* Adds weight * residual^2 / 2, linearised. No block may be named twice. */
void pc_block_equations_add(struct pc_block_equations *system, double residual, double weight,
                            const struct pc_partials *partials, int count);

/* Factorises the matrix with its diagonal multiplied by 1 + damping. False if it is not definite.
 */
bool pc_block_equations_factorise(struct pc_block_equations *system, double damping);

/* The step to the minimum, by the last factor. */
void pc_block_equations_step(struct pc_block_equations *system, float *step);

/* The block of the inverse matrix for `count` unknowns from `first`, row by row. */
void pc_block_equations_covariance(struct pc_block_equations *system, int first, int count,
                                   double *covariance);
