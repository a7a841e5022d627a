#include "base/lanes.h"
#include "lanes.h"

static pc_ints truth_of(pc_mask mask)
{
    return (pc_splat_int((int32_t)pc_mask_bits(mask)) >> pc_lane_numbers()) & 1;
}

void PC_KERNEL(apply_operations)(const struct operands *in, struct results *out)
{
    out->lanes = PC_LANES;
    for (int i = 0; i < ITEMS; i += PC_LANES) {
        pc_floats a = pc_load(&in->a[i]), b = pc_load(&in->b[i]), x = pc_load(&in->moderate[i]);
        pc_ints index = pc_load_ints(&in->indices[i]), rgb[3], pair[2], triple[3];
        pc_mask less = pc_less(a, b);
        pc_load_rgb(&in->bytes[3 * i], rgb);
        pc_gather_byte_pairs(in->bytes, index, &pair[0], &pair[1]);
        pc_gather_triples(in->bytes, &in->indices[2 * i], 2, triple);
        const pc_floats floats[] = {
            pc_lanes_min(a, b),
            pc_lanes_max(a, b),
            pc_lanes_clamp(a, -1, 2),
            pc_select(less, a, b),
            pc_lanes_floor(x),
            pc_lanes_sqrt(pc_lanes_abs(x)),
            pc_lanes_exp(x * 0.003F),
            pc_lanes_log(x * x + 1.0F),
            pc_to_floats(index) / (x * x + 1.0F),
            pc_gather_listed(in->a, &in->indices[i]),
        };
        const pc_ints ints[] = {
            truth_of(less),
            truth_of(pc_not(pc_at_most(a, b))),
            pc_select_ints(less, index, -index),
            pc_to_ints(x),
            pc_load_bytes(&in->bytes[i]),
            pc_gather_bytes(in->bytes, index),
            pc_gather_ints(in->bytes, index),
            rgb[0],
            rgb[1],
            rgb[2],
            pair[0],
            pair[1],
            triple[0],
            triple[1],
            triple[2],
        };
        int count = 0;
        for (size_t k = 0; k < sizeof floats / sizeof *floats; k++)
            pc_store_ints(&out->words[count++][i], pc_bits_of_floats(floats[k]));
        for (size_t k = 0; k < sizeof ints / sizeof *ints; k++)
            pc_store_ints(&out->words[count++][i], ints[k]);
        out->operation_count = count;
        pc_store_bytes(&out->bytes[i], a);
        pc_store_shorts(&out->shorts[i], x);

        /* Over the items, each four lanes see all sixteen masks. */
        pc_ints item = pc_lane_numbers() + i, mask = ((item >> 2) + (item >> 6)) & 15;
        pc_mask kept = pc_less(pc_splat(0), pc_to_floats(mask >> (item & 3) & 1));
        pc_store_compressed(&out->compressed[out->compressed_count], kept, item);
        out->compressed_count += pc_mask_count(kept);
    }
}
