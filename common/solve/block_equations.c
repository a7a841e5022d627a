#include "solve/block_equations.h"

#include "base/memory.h"
#include "math/vector.h"

/* On the diagonal, so that an unknown which nothing touches stays where it is. */
static const double RIDGE = 1e-9;

int pc_block_equations_add_block(struct pc_block_equations *system, int size)
{
    if (!size)
        return -1;
    PC_RESERVE(system->starts, system->block_count + 2);
    system->starts[system->block_count] = system->unknown_count;
    system->starts[system->block_count + 1] = system->unknown_count += size;
    return system->block_count++;
}

void pc_block_equations_free(struct pc_block_equations *system)
{
    pc_key_table_free(&system->pairs);
    pc_sparse_free(system->matrix);
    PC_FREE(system->starts, system->gradient, system->pair_list, system->values);
    *system = (struct pc_block_equations){0};
}

static int size_of(const struct pc_block_equations *system, int block)
{
    return system->starts[block + 1] - system->starts[block];
}

static double *values_of(struct pc_block_equations *system, int row, int column)
{
    int known = system->pairs.count;
    int pair = pc_key_number(&system->pairs, (uint64_t)row << 32 | (uint64_t)column);
    if (pair == known) {
        int count = size_of(system, row) * size_of(system, column);
        PC_RESERVE(system->pair_list, known + 1);
        system->pair_list[pair] = (struct pc_block_pair){row, column, system->value_count};
        PC_RESERVE(system->values, system->value_count + count);
        PC_ZERO(&system->values[system->value_count], count);
        system->value_count += count;
    }
    return &system->values[system->pair_list[pair].start];
}

void pc_block_equations_begin(struct pc_block_equations *system)
{
    if (!system->gradient) {
        system->gradient = PC_NEW(double, system->unknown_count);
        pc_key_table_clear(&system->pairs);
        for (int block = 0; block < system->block_count; block++)
            values_of(system, block, block);
    }
    PC_ZERO(system->gradient, system->unknown_count);
    PC_ZERO(system->values, system->value_count);
}

void pc_block_equations_add(struct pc_block_equations *system, double residual, double weight,
                            const struct pc_partials *partials, int count)
{
    for (const struct pc_partials *a = partials; a < partials + count; a++) {
        int rows = a->block < 0 ? 0 : size_of(system, a->block);
        for (int i = 0; i < rows; i++)
            system->gradient[system->starts[a->block] + i] += weight * residual * a->values[i];
        for (const struct pc_partials *b = partials; rows && b < partials + count; b++) {
            if (b->block < a->block)
                continue;
            int columns = size_of(system, b->block);
            double *values = values_of(system, a->block, b->block);
            for (int i = 0; i < rows; i++)
                for (int j = 0; j < columns; j++)
                    values[i * columns + j] += weight * a->values[i] * b->values[j];
        }
    }
}

bool pc_block_equations_factorise(struct pc_block_equations *system, double damping)
{
    if (system->analysed_count != system->pairs.count) {
        pc_sparse_free(system->matrix);
        system->matrix = pc_sparse_new(system->unknown_count);
        system->analysed_count = system->pairs.count;
    }
    for (int p = 0; p < system->pairs.count; p++) {
        struct pc_block_pair pair = system->pair_list[p];
        const double *value = &system->values[pair.start];
        for (int i = system->starts[pair.row]; i < system->starts[pair.row + 1]; i++)
            for (int j = system->starts[pair.column]; j < system->starts[pair.column + 1];
                 j++, value++)
                if (i <= j)
                    pc_sparse_add(system->matrix, i, j,
                                  i < j ? *value : *value * (1 + damping) + RIDGE);
    }
    return system->unknown_count && pc_sparse_factorise(system->matrix, &(struct pc_error){0});
}

void pc_block_equations_step(struct pc_block_equations *system, float *step)
{
    for (int i = 0; i < system->unknown_count; i++)
        step[i] = (float)-system->gradient[i];
    pc_sparse_solve(system->matrix, step, 1);
}

void pc_block_equations_covariance(struct pc_block_equations *system, int first, int count,
                                   double *covariance)
{
    float *columns = PC_NEW(float, system->unknown_count *count),
          *wanted = &columns[(size_t)first * (size_t)count];
    for (int i = 0; i < count; i++)
        wanted[i * count + i] = 1;
    pc_sparse_solve(system->matrix, columns, count);
    for (int i = 0; i < count * count; i++)
        covariance[i] = wanted[i];
    free(columns);
}
