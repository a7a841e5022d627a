/* The marker set, and C3D as a reader that knows only the specification finds it.
 *
 *     marker_files                      checks them
 *     marker_files FILE FRAMES MARKERS  writes a C3D for other readers: see place_of
 */
#include <stdint.h>

#include "base/memory.h"
#include "check.h"
#include "io/skeleton/marker_file.h"
#include "skeleton/marker_set.h"

/* In metres. The second marker is missing from odd frames. */
static pc_vec3 place_of(int frame, int marker)
{
    return (pc_vec3){frame / 1000.0F, marker / 100.0F, marker == 1 && frame % 2 ? NAN : -1.5F};
}

/* The markers are M0, M1 and so on; the first hundred are anna's, and the others ben's. */
static void write_c3d(const char *path, int frame_count, int marker_count)
{
    struct pc_error err = {0};
    struct pc_marker_label *labels = PC_NEW(struct pc_marker_label, marker_count);
    pc_vec3 *places = PC_NEW(pc_vec3, marker_count);
    for (int m = 0; m < marker_count; m++)
        labels[m] = (struct pc_marker_label){m < 100 ? "anna" : "ben", pc_format("M%d", m), "one"};
    struct pc_marker_file file = {.labels = labels, .marker_count = marker_count, .rate = 59.94F};
    CHECK(pc_marker_file_open(&file, &pc_c3d_format, path, &err));
    for (int frame = 0; frame < frame_count; frame++) {
        for (int m = 0; m < marker_count; m++)
            places[m] = place_of(frame, m);
        pc_marker_file_add(&file, places);
    }
    CHECK(pc_marker_file_finish(&file, &err));
    for (int m = 0; m < marker_count; m++)
        free((char *)labels[m].name);
    PC_FREE(labels, places);
}

static int word_at(const uint8_t *at)
{
    return at[0] | at[1] << 8;
}

static float real_at(const uint8_t *at)
{
    float value;
    memcpy(&value, at, sizeof value);
    return value;
}

/* Follows the links to a record, and gives its number and what follows its link. NULL if none. */
static const uint8_t *find_record(const uint8_t *file, int group, const char *name, int *id)
{
    for (const uint8_t *at = file + 516;; at += 2 + at[0] + word_at(at + 2 + at[0])) {
        CHECK(at[0] > 0 && at < file + 512 * (size_t)(1 + file[514]));
        *id = at[1] < 128 ? at[1] : at[1] - 256;
        if ((group ? *id == group : *id < 0) && at[0] == strlen(name) &&
            !memcmp(at + 2, name, at[0]))
            return at + 4 + at[0];
        if (!word_at(at + 2 + at[0]))
            return NULL;
    }
}

/* Its type, its rank, its dimensions and then its values. */
static const uint8_t *parameter(const uint8_t *file, const char *group, const char *name)
{
    int id;
    CHECK(find_record(file, 0, group, &id));
    return find_record(file, -id, name, &id);
}

static double number(const uint8_t *file, const char *group, const char *name)
{
    const uint8_t *at = parameter(file, group, name);
    CHECK(at && at[1] == 0);
    return at[0] == 4 ? real_at(at + 2) : (float)word_at(at + 2);
}

static bool starts(const uint8_t *at, const char *bytes)
{
    return at && !memcmp(at, bytes, strlen(bytes));
}

static void check_c3d(int frame_count, int marker_count)
{
    write_c3d("markers.c3d", frame_count, marker_count);
    size_t data_size = (size_t)16 * frame_count * marker_count, room = data_size + 20000;
    uint8_t *file = PC_NEW(uint8_t, room);
    FILE *in = fopen("markers.c3d", "rb");
    CHECK(in);
    size_t size = fread(file, 1, room, in), start = 512 * (size_t)(word_at(file + 16) - 1);
    fclose(in);

    CHECK(file[0] == 2 && file[1] == 0x50 && file[515] == 84);
    CHECK(start == 512 * (size_t)(1 + file[514]) && size == start + (data_size + 511) / 512 * 512);
    CHECK(word_at(file + 2) == marker_count && number(file, "POINT", "USED") == marker_count);
    CHECK(word_at(file + 6) == 1 && word_at(file + 8) == pc_min(frame_count, 65535));
    CHECK(real_at(file + 12) < 0 && real_at(file + 12) == number(file, "POINT", "SCALE"));
    CHECK(real_at(file + 20) == 59.94F && number(file, "POINT", "RATE") == 59.94F);
    CHECK(number(file, "POINT", "DATA_START") == word_at(file + 16));
    CHECK(number(file, "POINT", "FRAMES") == pc_min(frame_count, 65535));
    CHECK(frame_count < 65535 || number(file, "POINT", "LONG_FRAMES") == frame_count);
    const uint8_t *end = parameter(file, "TRIAL", "ACTUAL_END_FIELD");
    CHECK(end && word_at(end + 3) + 65536 * word_at(end + 5) == frame_count);
    CHECK(starts(parameter(file, "POINT", "UNITS"), "\377\1\2mm"));
    if (marker_count == 300) {
        CHECK(starts(parameter(file, "POINT", "LABELS"), "\377\2\10\377anna:M0 anna:M1 "));
        CHECK(starts(parameter(file, "POINT", "LABELS2"), "\377\2\10\55ben:M255ben:M256"));
        CHECK(starts(parameter(file, "SUBJECTS", "LABEL_PREFIXES"), "\377\2\5\2anna:ben: "));
    }
    const uint8_t *point = file + start;
    for (int frame = 0; frame < frame_count; frame++)
        for (int m = 0; m < marker_count; m++, point += 16) {
            bool is_there = pc_is_finite(place_of(frame, m));
            CHECK(real_at(point + 12) == (is_there ? 0 : -1));
            CHECK_NEAR(real_at(point), is_there * frame, 0.01);
            CHECK_NEAR(real_at(point + 4), is_there * 10 * m, 0.01);
            CHECK_NEAR(real_at(point + 8), is_there * -1500, 0.01);
        }
    free(file);
}

/* Every segment but the talus, which lies between two hinges, has three markers off a line. */
static void check_marker_set(void)
{
    struct pc_marker_set set;
    pc_marker_set_init(&set);
    const struct pc_virtual_marker *all = set.markers, *end = all + PC_VIRTUAL_MARKER_COUNT;
    float areas[PC_SEGMENT_COUNT] = {0};
    for (const struct pc_virtual_marker *a = all; a < end; a++)
        for (const struct pc_virtual_marker *b = all; b < a; b++) {
            CHECK(strcmp(a->name, b->name) != 0);
            for (const struct pc_virtual_marker *c = all; c < b; c++) {
                pc_vec3 normal = pc_cross(pc_sub(b->place, a->place), pc_sub(c->place, a->place));
                if (a->segment == b->segment && a->segment == c->segment)
                    areas[a->segment] = pc_maxf(areas[a->segment], pc_length(normal) / 2);
            }
        }
    for (int s = 0; s < PC_SEGMENT_COUNT; s++)
        CHECK(areas[s] > 0.001F || s == PC_TALUS_R || s == PC_TALUS_L);
}

int main(int argc, char **argv)
{
    if (argc == 4) {
        write_c3d(argv[1], (int)strtol(argv[2], NULL, 10), (int)strtol(argv[3], NULL, 10));
        return 0;
    }
    check_marker_set();
    check_c3d(1, 300);
    const int frame_counts[] = {32767, 32768, 65535, 70001};
    for (int i = 0; i < PC_COUNT(frame_counts); i++)
        check_c3d(frame_counts[i], 2);
}
