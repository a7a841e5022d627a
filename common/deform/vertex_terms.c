#include "deform/vertex_terms.h"

#include "base/machine.h"
#include "base/memory.h"

void pc_vertex_terms_init(struct pc_vertex_terms *terms, int vertex_count)
{
    ptrdiff_t stride = pc_padded(vertex_count);
    float *rows = PC_NEW(float, 9 * stride);
    for (int i = 0; i < 3; i++)
        terms->gradient[i] = rows + i * stride;
    for (int i = 0; i < 6; i++)
        terms->hessian[i] = rows + (3 + i) * stride;
}

void pc_vertex_terms_clear(const struct pc_vertex_terms *terms)
{
    PC_ZERO(terms->gradient[0], 9 * (terms->gradient[1] - terms->gradient[0]));
}

void pc_vertex_terms_free(struct pc_vertex_terms *terms)
{
    free(terms->gradient[0]);
}
