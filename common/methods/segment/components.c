#include "methods/segment/components.h"

#include "base/memory.h"
#include "math/vector.h"

/* While runs are being joined, `component` is a run's parent: an earlier run, or itself. */
static int find_root(struct pc_run *runs, int r)
{
    while (runs[r].component != r)
        r = runs[r].component = runs[runs[r].component].component;
    return r;
}

static int find_byte(const uint8_t *row, int from, int width, uint8_t value)
{
    const uint8_t *found = memchr(row + from, value, (size_t)(width - from));
    return found ? (int)(found - row) : width;
}

void pc_find_mask_components(struct pc_mask_components *components, const uint8_t *mask, int width,
                             int height, uint8_t value)
{
    int count = 0, reach = value ? 1 : 0;
    for (int y = 0, above = 0; y < height; y++) {
        PC_RESERVE(components->runs, count + width / 2 + 1);
        struct pc_run *runs = components->runs;
        const uint8_t *row = mask + y * width;
        int first = count;
        for (int start = find_byte(row, 0, width, value); start < width; count++) {
            int end = find_byte(row, start, width, (uint8_t)~value);
            runs[count] = (struct pc_run){y, start, end, count};
            while (above < first && runs[above].end + reach <= start)
                above++;
            for (int r = above; r < first && runs[r].start < end + reach; r++) {
                int a = find_root(runs, r), b = find_root(runs, count);
                runs[pc_max(a, b)].component = pc_min(a, b);
            }
            start = find_byte(row, end, width, value);
        }
        above = first;
    }
    components->run_count = count;
    components->count = 0;
    for (int r = 0; r < count; r++) {
        int parent = components->runs[r].component;
        components->runs[r].component =
            parent == r ? components->count++ : components->runs[parent].component;
    }
}
