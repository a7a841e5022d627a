/* C3D, as c3d.org specifies it: a header block, blocks of parameters, and then the frames. Points
 * are little-endian floats in millimetres, and there are no analog channels. */
#include "base/memory.h"
#include "io/skeleton/marker_file.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are written as they lie");

enum { BLOCK_SIZE = 512, KEY = 0x50, INTEL = 84, FIRST_PARAMETER_BLOCK = 2 };
enum type { TEXT = -1, INTEGER = 2, REAL = 4 }; /* but for its sign, an element's size */
enum group { POINT = 1, ANALOG, FORCE_PLATFORM, TRIAL, SUBJECTS, MANUFACTURER };

/* Its sign says that points are floats. Its size is the step of a program that turns them into
 * 16-bit integers, which then reach 32 m. */
static const float point_scale = -1;

/* The section as it grows. */
struct parameters {
    uint8_t *bytes;
    size_t size;
    size_t link; /* where the last record says how far it is to the next */
};

static void append(struct parameters *p, const void *bytes, size_t size)
{
    PC_RESERVE(p->bytes, p->size + size);
    pc_copy_bytes(p->bytes + p->size, bytes, size);
    p->size += size;
}

static void append_byte(struct parameters *p, int value)
{
    append(p, &(uint8_t){(uint8_t)value}, 1);
}

/* A group has its number negated, and a parameter has its group's. The last link stays 0. */
static void start_record(struct parameters *p, int id, const char *name)
{
    if (p->link)
        memcpy(p->bytes + p->link, &(uint16_t){(uint16_t)(p->size - p->link)}, 2);
    append_byte(p, (int)strlen(name));
    append_byte(p, id);
    append(p, name, strlen(name));
    p->link = p->size;
    append(p, &(uint16_t){0}, 2);
}

/* Every record ends in the length of its description, and none has one. */
static void add_group(struct parameters *p, enum group group, const char *name)
{
    start_record(p, -(int)group, name);
    append_byte(p, 0);
}

static void add_parameter(struct parameters *p, enum group group, const char *name, enum type type,
                          int rank, const int *dimensions, const void *values)
{
    size_t size = (size_t)abs(type);
    start_record(p, group, name);
    append_byte(p, type);
    append_byte(p, rank);
    for (int i = 0; i < rank; i++) {
        append_byte(p, dimensions[i]);
        size *= (size_t)dimensions[i];
    }
    append(p, values, size);
    append_byte(p, 0);
}

static void add_integer(struct parameters *p, enum group group, const char *name, int value)
{
    add_parameter(p, group, name, INTEGER, 0, NULL, &(uint16_t){(uint16_t)value});
}

static void add_real(struct parameters *p, enum group group, const char *name, float value)
{
    add_parameter(p, group, name, REAL, 0, NULL, &value);
}

static void add_text(struct parameters *p, enum group group, const char *name, const char *text)
{
    add_parameter(p, group, name, TEXT, 1, (int[]){(int)strlen(text)}, text);
}

/* Pads the texts with spaces to one width, and frees them. A dimension is one byte, so a long list
 * goes on in NAME2, NAME3 and so on. */
static void add_texts(struct parameters *p, enum group group, const char *name, char **texts,
                      int count)
{
    for (int first = 0; first < count; first += UINT8_MAX) {
        int rows = pc_min(count - first, UINT8_MAX), width = 1;
        for (int i = 0; i < rows; i++)
            width = pc_max(width, (int)strlen(texts[first + i]));
        char *table = PC_NEW(char, (rows * width) + 1), *end = table;
        for (int i = 0; i < rows; i++)
            end += sprintf(end, "%-*s", width, texts[first + i]);
        char *part = first ? pc_format("%s%d", name, first / UINT8_MAX + 1) : pc_format("%s", name);
        add_parameter(p, group, part, TEXT, 2, (int[]){width, rows}, table);
        PC_FREE(table, part);
    }
    pc_free_each((void **)texts, (size_t)count);
}

static void add_points(struct parameters *p, const struct pc_marker_file *file, int data_block)
{
    add_group(p, POINT, "POINT");
    add_integer(p, POINT, "USED", file->marker_count);
    add_real(p, POINT, "SCALE", point_scale);
    add_real(p, POINT, "RATE", file->rate);
    add_integer(p, POINT, "DATA_START", data_block);
    /* It has no sign. The specification also allows a float here, but ezc3d refuses one. */
    add_integer(p, POINT, "FRAMES", pc_min(file->frame_count, UINT16_MAX));
    if (file->frame_count >= UINT16_MAX)
        add_real(p, POINT, "LONG_FRAMES", (float)file->frame_count);
    add_text(p, POINT, "UNITS", "mm");
    add_text(p, POINT, "X_SCREEN", "+X");
    add_text(p, POINT, "Y_SCREEN", "+Y");

    char **texts = PC_NEW(char *, file->marker_count);
    for (int m = 0; m < file->marker_count; m++) {
        const struct pc_marker_label *label = &file->labels[m];
        texts[m] = pc_format("%s%s%s", label->subject, *label->subject ? ":" : "", label->name);
    }
    add_texts(p, POINT, "LABELS", texts, file->marker_count);
    for (int m = 0; m < file->marker_count; m++)
        texts[m] = pc_format("%s", file->labels[m].description);
    add_texts(p, POINT, "DESCRIPTIONS", texts, file->marker_count);
    free(texts);
}

static void add_subjects(struct parameters *p, const struct pc_marker_file *file)
{
    char **names = PC_NEW(char *, file->marker_count);
    char **prefixes = PC_NEW(char *, file->marker_count);
    int count = 0;
    for (int m = 0; m < file->marker_count; m++) {
        const char *subject = file->labels[m].subject;
        if (*subject && (!count || strcmp(subject, names[count - 1]) != 0)) {
            names[count] = pc_format("%s", subject);
            prefixes[count++] = pc_format("%s:", subject);
        }
    }
    if (count) {
        add_group(p, SUBJECTS, "SUBJECTS");
        add_integer(p, SUBJECTS, "USED", count);
        add_integer(p, SUBJECTS, "USES_PREFIXES", 1);
        add_texts(p, SUBJECTS, "NAMES", names, count);
        add_texts(p, SUBJECTS, "LABEL_PREFIXES", prefixes, count);
    }
    PC_FREE(names, prefixes);
}

/* Makes the section anew, and returns the number of its blocks. */
static int list_parameters(struct parameters *p, const struct pc_marker_file *file, int block_count)
{
    p->size = p->link = 0;
    append(p, (uint8_t[]){1, KEY, (uint8_t)block_count, INTEL}, 4);
    add_points(p, file, FIRST_PARAMETER_BLOCK + block_count);
    add_subjects(p, file);

    add_group(p, ANALOG, "ANALOG");
    add_integer(p, ANALOG, "USED", 0);
    add_real(p, ANALOG, "RATE", 0);
    add_group(p, FORCE_PLATFORM, "FORCE_PLATFORM");
    add_integer(p, FORCE_PLATFORM, "USED", 0);

    /* Some programs look for a long take's frames here, as two integers each, the low one first. */
    add_group(p, TRIAL, "TRIAL");
    add_parameter(p, TRIAL, "ACTUAL_START_FIELD", INTEGER, 1, (int[]){2}, &(int32_t){1});
    add_parameter(p, TRIAL, "ACTUAL_END_FIELD", INTEGER, 1, (int[]){2},
                  &(int32_t){file->frame_count});
    add_real(p, TRIAL, "CAMERA_RATE", file->rate);

    add_group(p, MANUFACTURER, "MANUFACTURER");
    add_text(p, MANUFACTURER, "SOFTWARE", "perfcap");
    do
        append_byte(p, 0);
    while (p->size % BLOCK_SIZE);
    return (int)(p->size / BLOCK_SIZE);
}

struct header {
    uint8_t parameter_block, key;
    uint16_t point_count, analog_count, first_frame, last_frame, longest_filled_gap;
    float scale;
    uint16_t data_block, analog_samples;
    float rate;
    uint8_t events[BLOCK_SIZE - 24];
};
_Static_assert(sizeof(struct header) == BLOCK_SIZE, "the header is one block");

static void write_header(const struct pc_marker_file *file, struct pc_error *err)
{
    struct parameters p = {0};
    int block_count = list_parameters(&p, file, 0); /* the section holds its own length */
    list_parameters(&p, file, block_count);
    if (block_count > UINT8_MAX)
        pc_fail(err, "%s: C3D has no room for the names of %d markers", file->out->name,
                file->marker_count);
    struct header header = {.parameter_block = FIRST_PARAMETER_BLOCK,
                            .key = KEY,
                            .point_count = (uint16_t)file->marker_count,
                            .first_frame = 1,
                            .last_frame = (uint16_t)pc_min(file->frame_count, UINT16_MAX),
                            .scale = point_scale,
                            .data_block = (uint16_t)(FIRST_PARAMETER_BLOCK + block_count),
                            .rate = file->rate};
    pc_write(file->out, &header, sizeof header);
    pc_write(file->out, p.bytes, p.size);
    free(p.bytes);
}

/* A point's fourth number is its residual: 0 if it comes from a model, and -1 if it is missing. */
static void write_frame(const struct pc_marker_file *file, const pc_vec3 *places)
{
    for (int m = 0; m < file->marker_count; m++) {
        bool is_there = pc_is_finite(places[m]);
        pc_vec3 at = is_there ? pc_scale(places[m], 1000) : (pc_vec3){0, 0, 0};
        fwrite((float[]){at.x, at.y, at.z, is_there ? 0 : -1}, sizeof(float), 4, file->frames);
    }
}

const struct pc_marker_format pc_c3d_format = {false, write_frame, write_header, BLOCK_SIZE};
