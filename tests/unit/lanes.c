/* Every operation in lanes gives the bytes of plain C, on each vector unit and for awkward values.
 */
#include <string.h>

#include "check.h"
#include "lanes.h"

static void make_operands(struct operands *in)
{
    const float awkward[16] = {0,      -0.0F, NAN, INFINITY, -INFINITY, 1,     -1,     0.5F,
                               254.9F, 255,   256, 7e4F,     3e9F,      -3e9F, 1e-40F, 17.5F};
    for (int i = 0; i < ITEMS; i++) {
        in->a[i] = awkward[i % 16], in->b[i] = awkward[i / 16];
        in->moderate[i] = i % 3 ? 32000 * sinf((float)(i * i)) : (float)(i - 129) / 2;
    }
    for (int i = 0; i < 2 * ITEMS; i++)
        in->indices[i] = (i * i * 7 + i * 3 + i / 5) % ITEMS;
    for (int i = 0; i < 12 * ITEMS; i++)
        in->bytes[i] = (uint8_t)(i * i / 7 + i);
}

int main(void)
{
    static struct operands in;
    static struct results plain, wide;
    make_operands(&in);
    apply_operations_plain(&in, &plain);
    CHECK(plain.compressed_count == ITEMS / 2);
    for (enum pc_simd unit = PC_SIMD_AVX2; unit < PC_SIMD_WIDEST; unit++) {
        pc_use_simd(unit);
        wide = (struct results){0};
        PC_DISPATCH(apply_operations)(&in, &wide);
        CHECK((wide.lanes > 1) == (pc_simd() != PC_SIMD_OFF));
        for (int k = 0; k < plain.operation_count; k++)
            for (int i = 0; i < ITEMS; i++)
                CHECK(wide.words[k][i] == plain.words[k][i]);
        CHECK(memcmp(wide.bytes, plain.bytes, sizeof plain.bytes) == 0);
        CHECK(memcmp(wide.shorts, plain.shorts, sizeof plain.shorts) == 0);
        CHECK(wide.compressed_count == plain.compressed_count);
        CHECK(memcmp(wide.compressed, plain.compressed, sizeof(int32_t) * ITEMS / 2) == 0);
    }
}
