/* A box is its size and type, in four bytes each, and then its contents. A `meta` box has `keys`,
 * which lists names, and `ilst`, whose boxes have a name's number for a type and hold `data`. */
#include "io/video/quicktime.h"

#include <stdint.h>
#include <stdio.h>

#include "base/memory.h"

static uint64_t type_of(const char *name)
{
    uint64_t type = 0;
    for (; *name; name++)
        type = type << 8 | (uint8_t)*name;
    return type;
}

/* The part of a box's contents that has not been read. */
struct box {
    FILE *file;
    off_t at, end;
    uint64_t type;
};

static bool take_bytes(struct box *box, void *bytes, off_t count)
{
    bool is_read = count <= box->end - box->at && fseeko(box->file, box->at, SEEK_SET) == 0 &&
                   fread(bytes, 1, (size_t)count, box->file) == (size_t)count;
    box->at = is_read ? box->at + count : box->end;
    return is_read;
}

/* Big-endian, of up to 8 bytes. 0 past the end. */
static uint64_t take_integer(struct box *box, off_t size)
{
    uint8_t bytes[8];
    uint64_t value = 0;
    if (size <= 8 && take_bytes(box, bytes, size))
        for (int i = 0; i < size; i++)
            value = value << 8 | bytes[i];
    return value;
}

/* Takes what is left as text, or gives "" if that is too long. */
static char *take_text(struct box *box, char *text, off_t capacity)
{
    off_t length = box->end - box->at;
    text[length < capacity && take_bytes(box, text, length) ? length : 0] = '\0';
    return text;
}

/* A size of 1 is followed by the true one, and one of 0 stands for all that is left. */
static bool take_box(struct box *parent, struct box *box)
{
    off_t start = parent->at;
    uint64_t left = (uint64_t)(parent->end - start);
    uint64_t size = take_integer(parent, 4), type = take_integer(parent, 4);
    size = size == 1 ? take_integer(parent, 8) : size == 0 ? left : size;
    if (left < 8 || size > left || size < (uint64_t)(parent->at - start))
        return false;
    *box = (struct box){parent->file, parent->at, start + (off_t)size, type};
    parent->at = box->end;
    return true;
}

static bool find_box(struct box parent, uint64_t type, struct box *box)
{
    while (take_box(&parent, box))
        if (box->type == type)
            return true;
    return false;
}

static double take_value(struct box *data)
{
    enum { UTF8 = 1, SIGNED = 21, UNSIGNED = 22 };
    char text[32];
    uint64_t kind = take_integer(data, 4);
    take_integer(data, 4); /* the locale */
    return kind == UTF8                         ? strtod(take_text(data, text, sizeof text), NULL)
           : kind == SIGNED || kind == UNSIGNED ? (double)take_integer(data, data->end - data->at)
                                                : 0;
}

static double number_in(struct box parent, const char *key)
{
    struct box meta, keys, entry, list, item, data;
    if (!find_box(parent, type_of("meta"), &meta))
        return 0;

    /* MP4 puts a version of 0 before the boxes, and QuickTime does not. */
    struct box rest = meta;
    meta = take_integer(&rest, 4) ? meta : rest;
    if (!find_box(meta, type_of("keys"), &keys) || !find_box(meta, type_of("ilst"), &list))
        return 0;
    take_integer(&keys, 8); /* a version, and their count */
    char name[128];
    for (uint64_t number = 1; take_box(&keys, &entry); number++)
        if (strcmp(take_text(&entry, name, sizeof name), key) == 0)
            return find_box(list, number, &item) && find_box(item, type_of("data"), &data)
                       ? take_value(&data)
                       : 0;
    return 0;
}

double pc_quicktime_number(const char *path, const char *key)
{
    struct box whole = {.file = fopen(path, "rb")}, movie, part;
    double number = 0;
    if (!whole.file)
        return 0;
    if (fseeko(whole.file, 0, SEEK_END) == 0 && (whole.end = ftello(whole.file)) > 0 &&
        find_box(whole, type_of("moov"), &movie))
        for (number = number_in(movie, key); number == 0 && take_box(&movie, &part);)
            if (part.type == type_of("trak") || part.type == type_of("udta"))
                number = number_in(part, key);
    fclose(whole.file);
    return number;
}
