#include "deform/influences.h"

#include "base/memory.h"

void pc_influences_init(struct pc_influences *influences, int body_count, const int *bodies,
                        const int *vertices, const float *shares, int count)
{
    struct pc_csr places = {0};
    pc_csr_from_keys(&places, body_count, bodies, count);
    int *start = PC_NEW(int, body_count + 1);
    for (int b = 0; b < body_count; b++)
        start[b + 1] = start[b] + pc_padded(pc_csr_row_size(&places, b));
    *influences =
        (struct pc_influences){.vertices = {body_count, start, PC_NEW(int, start[body_count])},
                               .shares = PC_NEW(float, start[body_count])};
    for (int b = 0; b < body_count; b++)
        for (int i = 0; i < pc_csr_row_size(&places, b); i++) {
            int place = places.items[places.start[b] + i];
            influences->vertices.items[start[b] + i] = vertices[place];
            influences->shares[start[b] + i] = shares[place];
        }
    pc_csr_free(&places);
}

void pc_influences_free(struct pc_influences *influences)
{
    pc_csr_free(&influences->vertices);
    free(influences->shares);
}
