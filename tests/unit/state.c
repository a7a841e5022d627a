/* A saved state comes back, and any other file is refused. Writes in the current folder. */
#include "base/memory.h"
#include "check.h"
#include "io/file/state_file.h"

static float numbers[3];
static char letters[5];

static void write_file(const char *bytes, size_t size)
{
    FILE *file = fopen("other", "wb");
    CHECK(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

static bool refuses(const struct pc_state *state, const char *path, const char *cause)
{
    struct pc_error err = {0};
    int frame;
    return !pc_load_state(path, state, &frame, &err) && strstr(err.message, path) &&
           strstr(err.message, cause);
}

static void check_damage(const struct pc_state *state)
{
    char bytes[128] = {0};
    FILE *file = fopen("saved", "rb");
    CHECK(file);
    size_t size = fread(bytes, 1, sizeof bytes - 1, file), header = strcspn(bytes, "\n") + 1;
    fclose(file);
    CHECK(size == header + sizeof numbers + sizeof letters);
    for (size_t i = 0; i < size; i++) {
        write_file(bytes, i);
        CHECK(refuses(state, "other", ""));
        if (i < header)
            continue;
        bytes[i] ^= 1;
        write_file(bytes, size);
        CHECK(refuses(state, "other", "damaged"));
        bytes[i] ^= 1;
    }
    write_file(bytes, size + 1);
    CHECK(refuses(state, "other", "damaged"));
}

static void check_headers(const struct pc_state *state)
{
    const char *const cases[][2] = {
        {"other 2 7 17 0\n", "not a state"},    {"kind 2 -1 17 0\n", "not a state"},
        {"kind 2 7 many 0\n", "not a state"},   {"kind 2 99999999999 17 0\n", "not a state"},
        {"kind 3 7 17 0\n", "a later perfcap"}, {"kind 1 7 17 0\n", "an earlier perfcap"},
        {"kind 2 7 18 0\n", "other cameras"},   {"kind 2 7 1e30 0\n", "other cameras"},
    };
    for (int i = 0; i < PC_COUNT(cases); i++) {
        write_file(cases[i][0], strlen(cases[i][0]));
        CHECK(refuses(state, "other", cases[i][1]));
    }
    CHECK(refuses(state, "absent", "No such file"));
}

int main(void)
{
    struct pc_state state = {.name = "kind", .version = 2};
    struct pc_error err = {0};
    int frame = 0;
    PC_STATE_ADD(&state, numbers, PC_COUNT(numbers));
    pc_state_add(&state, NULL, 0);
    PC_STATE_ADD(&state, letters, PC_COUNT(letters));
    numbers[2] = -0.1F, letters[0] = letters[4] = '\n';
    CHECK(pc_save_state("saved", &state, 7, &err));
    numbers[2] = letters[0] = letters[4] = 0;
    CHECK(pc_load_state("saved", &state, &frame, &err));
    CHECK(frame == 7 && numbers[2] == -0.1F && letters[0] == '\n' && letters[4] == '\n');

    const char undigested[] = "kind 2 9 17\nthree floatsabcde";
    write_file(undigested, strlen(undigested));
    CHECK(pc_load_state("other", &state, &frame, &err) && frame == 9 && letters[4] == 'e');

    check_damage(&state);
    check_headers(&state);
    pc_state_free(&state);
}
