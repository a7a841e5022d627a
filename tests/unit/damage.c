/* Each file of corpus/ is accepted by a reader, and none is upset by a cut or altered copy. */
#include "../fuzz/parsers.h"
#include "io/file/reader.h"
#include "math/noise.h"

enum { CUTS = 60, ALTERATIONS = 120 };

static void alter(uint8_t *bytes, size_t size, uint32_t key)
{
    static const char telling[] = "0 9-.,;\n\"e[{<\xff";
    for (int change = 0; change <= (int)(key % 3); change++) {
        uint32_t luck = pc_hash(key, change);
        bytes[pc_hash(luck, 0) % size] =
            luck & 1 ? (uint8_t)telling[(luck >> 1) % sizeof telling] : (uint8_t)(luck >> 8);
    }
}

static void check_sample(const struct target *target, const char *path)
{
    struct pc_error err = {0};
    struct pc_reader *file = pc_reader_open(path, &err);
    CHECK(file && !pc_reader_fill(file, 1 << 20));
    size_t size = file->end;
    if (!feed(target, file->buffer, size))
        check_failed(path, 0, "no reader accepts it");
    int refusals = 0;
    for (size_t cut = 0; cut < CUTS; cut++)
        refusals += !feed(target, file->buffer, size * cut / CUTS);
    uint8_t *altered = PC_NEW(uint8_t, size);
    for (int trial = 0; trial < ALTERATIONS; trial++) {
        PC_COPY(altered, file->buffer, size);
        alter(altered, size, pc_hash((uint32_t)size, trial));
        refusals += !feed(target, altered, size);
    }
    CHECK(refusals > 0);
    free(altered);
    pc_reader_close(file);
}

int main(void)
{
    for (const struct target *target = TARGETS; target < TARGETS + PC_COUNT(TARGETS); target++) {
        char *folder = pc_format("corpus/%s", target->name);
        struct pc_listing samples;
        struct pc_error err = {0};
        CHECK(pc_list_folder(folder, NULL, &samples, &err) && samples.count > 0);
        for (int i = 0; i < samples.count; i++)
            check_sample(target, samples.paths[i]);
        pc_listing_free(&samples);
        free(folder);
    }
}
