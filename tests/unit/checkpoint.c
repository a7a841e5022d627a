/* A saved state comes back, and any other file is refused. Writes in the current folder. */
#include "io/file/checkpoint.h"
#include "base/memory.h"
#include "check.h"

static float numbers[3];
static char letters[5];

static void write_file(const char *bytes, size_t size)
{
    FILE *file = fopen("other", "wb");
    CHECK(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

static bool refuses(const struct pc_checkpoint *checkpoint, const char *path, const char *cause)
{
    struct pc_error err = {0};
    int frame;
    return !pc_load_checkpoint(path, checkpoint, &frame, &err) && strstr(err.message, path) &&
           strstr(err.message, cause);
}

static void check_damage(const struct pc_checkpoint *checkpoint)
{
    char bytes[128] = {0};
    FILE *file = fopen("saved", "rb");
    CHECK(file);
    size_t size = fread(bytes, 1, sizeof bytes - 1, file), header = strcspn(bytes, "\n") + 1;
    fclose(file);
    CHECK(size == header + sizeof numbers + sizeof letters);
    for (size_t i = 0; i < size; i++) {
        write_file(bytes, i);
        CHECK(refuses(checkpoint, "other", ""));
        if (i < header)
            continue;
        bytes[i] ^= 1;
        write_file(bytes, size);
        CHECK(refuses(checkpoint, "other", "damaged"));
        bytes[i] ^= 1;
    }
    write_file(bytes, size + 1);
    CHECK(refuses(checkpoint, "other", "damaged"));
}

static void check_headers(const struct pc_checkpoint *checkpoint)
{
    const char *const cases[][2] = {
        {"other 2 7 17 0\n", "not a state"},    {"kind 2 -1 17 0\n", "not a state"},
        {"kind 2 7 many 0\n", "not a state"},   {"kind 2 99999999999 17 0\n", "not a state"},
        {"kind 3 7 17 0\n", "a later perfcap"}, {"kind 1 7 17 0\n", "an earlier perfcap"},
        {"kind 2 7 18 0\n", "other cameras"},   {"kind 2 7 1e30 0\n", "other cameras"},
    };
    for (int i = 0; i < PC_COUNT(cases); i++) {
        write_file(cases[i][0], strlen(cases[i][0]));
        CHECK(refuses(checkpoint, "other", cases[i][1]));
    }
    CHECK(refuses(checkpoint, "absent", "No such file"));
}

int main(void)
{
    struct pc_checkpoint checkpoint = {.name = "kind", .version = 2};
    struct pc_error err = {0};
    int frame = 0;
    PC_CHECKPOINT_ADD(&checkpoint, numbers, PC_COUNT(numbers));
    pc_checkpoint_add(&checkpoint, NULL, 0);
    PC_CHECKPOINT_ADD(&checkpoint, letters, PC_COUNT(letters));
    numbers[2] = -0.1F, letters[0] = letters[4] = '\n';
    CHECK(pc_save_checkpoint("saved", &checkpoint, 7, &err));
    numbers[2] = letters[0] = letters[4] = 0;
    CHECK(pc_load_checkpoint("saved", &checkpoint, &frame, &err));
    CHECK(frame == 7 && numbers[2] == -0.1F && letters[0] == '\n' && letters[4] == '\n');

    const char undigested[] = "kind 2 9 17\nthree floatsabcde";
    write_file(undigested, strlen(undigested));
    CHECK(pc_load_checkpoint("other", &checkpoint, &frame, &err) && frame == 9 &&
          letters[4] == 'e');

    check_damage(&checkpoint);
    check_headers(&checkpoint);
    pc_checkpoint_free(&checkpoint);
}
