#include "methods/surface/influences.h"

#include "base/memory.h"

void pc_grips_init(struct pc_grips *grips, int body_count, const int *bodies, const int *vertices,
                   const float *shares, int count)
{
    struct pc_csr places = {0};
    pc_csr_from_keys(&places, body_count, bodies, count);
    int *start = PC_NEW(int, body_count + 1);
    for (int b = 0; b < body_count; b++)
        start[b + 1] = start[b] + pc_padded(pc_csr_row_size(&places, b));
    *grips = (struct pc_grips){{body_count, start, PC_NEW(int, start[body_count])},
                               PC_NEW(float, start[body_count])};
    for (int b = 0; b < body_count; b++)
        for (int i = 0; i < pc_csr_row_size(&places, b); i++) {
            int place = places.items[places.start[b] + i];
            grips->vertices.items[start[b] + i] = vertices[place];
            grips->shares[start[b] + i] = shares[place];
        }
    pc_csr_free(&places);
}

void pc_grips_free(struct pc_grips *grips)
{
    pc_csr_free(&grips->vertices);
    free(grips->shares);
}
