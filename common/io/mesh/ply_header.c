#include "io/mesh/ply_header.h"

#include "base/memory.h"
#include "base/text.h"

// clang-format off
static const char *const FORMATS[] = {"ascii", "binary_little_endian", "binary_big_endian"};
static const char *const TYPES[] = {
    "char", "uchar", "short", "ushort", "int", "uint", "float", "double",
    "int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64",
};
static const char *const VERTEX_NAMES[] = {
    "x", "y", "z", "nx", "ny", "nz", "red", "green", "blue",
    "u", "v", "s", "t", "texture_u", "texture_v",
};
// clang-format on

static int find_word(const char *word, const char *const *words, int count)
{
    for (int i = 0; i < count; i++)
        if (strcmp(word, words[i]) == 0)
            return i;
    return -1;
}

static bool parse_type(const char *word, enum pc_ply_type *type, struct pc_error *err)
{
    int index = find_word(word, TYPES, PC_COUNT(TYPES));
    *type = (enum pc_ply_type)(index & 7);
    return index >= 0 || pc_fail(err, "the header names an unknown type '%s'", word);
}

static enum pc_ply_role role_of(const struct pc_ply_element *element, bool is_list,
                                const char *name)
{
    if (element->kind == PC_PLY_FACES && is_list) {
        if (strcmp(name, "vertex_indices") == 0 || strcmp(name, "vertex_index") == 0)
            return PC_PLY_CORNERS;
        return strcmp(name, "texcoord") == 0 ? PC_PLY_CORNER_UVS : PC_PLY_UNUSED;
    }
    static const char *const colours[] = {"r",           "g", "b", "diffuse_red", "diffuse_green",
                                          "diffuse_blue"};
    int colour = find_word(name, colours, PC_COUNT(colours));
    int index = colour >= 0 ? PC_PLY_RED + colour % 3
                            : find_word(name, VERTEX_NAMES, PC_COUNT(VERTEX_NAMES));
    if (element->kind != PC_PLY_VERTICES || is_list || index < 0)
        return PC_PLY_UNUSED;
    return (enum pc_ply_role)(index < PC_PLY_U ? index : PC_PLY_U + (index - PC_PLY_U) % 2);
}

static bool add_property(struct pc_ply_header *header, char **words, int count,
                         struct pc_error *err)
{
    if (header->element_count == 0)
        return pc_fail(err, "the header has a property before any element");
    struct pc_ply_element *element = &header->elements[header->element_count - 1];
    if (element->property_count == PC_PLY_MAX_PROPERTIES)
        return pc_fail(err, "an element has more than %d properties", PC_PLY_MAX_PROPERTIES);
    struct pc_ply_property *property = &element->properties[element->property_count++];
    property->is_list = count == 5;
    property->role = role_of(element, property->is_list, words[count - 1]);
    header->has[property->role] = true;
    return (!property->is_list || parse_type(words[2], &property->length_type, err)) &&
           parse_type(words[count - 2], &property->type, err);
}

static bool add_element(struct pc_ply_header *header, char **words, struct pc_error *err)
{
    if (header->element_count == PC_PLY_MAX_ELEMENTS)
        return pc_fail(err, "the header has more than %d elements", PC_PLY_MAX_ELEMENTS);
    struct pc_ply_element *element = &header->elements[header->element_count++];
    element->property_count = 0;
    element->kind = strcmp(words[1], "vertex") == 0 ? PC_PLY_VERTICES
                    : strcmp(words[1], "face") == 0 ? PC_PLY_FACES
                                                    : PC_PLY_OTHERS;
    for (const struct pc_ply_element *earlier = header->elements; earlier < element; earlier++)
        if (earlier->kind == element->kind && element->kind != PC_PLY_OTHERS)
            return pc_fail(err, "the header has two '%s' elements", words[1]);
    int most = element->kind == PC_PLY_VERTICES ? PC_MAX_VERTICES : PC_MAX_TRIANGLES;
    if (!pc_parse_int(words[2], &element->count) || element->count < 0 || element->count > most)
        return pc_fail(err, "the header claims %s of '%s'; the limit is %d", words[2], words[1],
                       most);
    return true;
}

static bool parse_line(struct pc_ply_header *header, char **words, int count, int *frame,
                       struct pc_error *err)
{
    if (strcmp(words[0], "comment") == 0 || strcmp(words[0], "obj_info") == 0) {
        int number;
        if (count == 3 && strcmp(words[1], "frame") == 0 && pc_parse_int(words[2], &number) &&
            number >= 0 && number <= PC_MAX_FRAME)
            *frame = number;
        return true;
    }
    if (strcmp(words[0], "format") == 0 && count == 3) {
        int format = find_word(words[1], FORMATS, PC_COUNT(FORMATS));
        header->format = (enum pc_ply_format)format;
        return format >= 0 || pc_fail(err, "the header names an unknown format '%s'", words[1]);
    }
    if (strcmp(words[0], "element") == 0 && count == 3)
        return add_element(header, words, err);
    if (strcmp(words[0], "property") == 0 && (count == 3 || count == 5))
        return add_property(header, words, count, err);
    return pc_fail(err, "the header has a line '%.40s' that is not PLY", words[0]);
}

static bool check_complete(const struct pc_ply_header *header, struct pc_error *err)
{
    for (int e = 0; e < header->element_count; e++)
        if (header->elements[e].kind == PC_PLY_FACES && header->elements[e].count > 0 &&
            !header->has[PC_PLY_CORNERS])
            return pc_fail(err, "the header has faces, but no list named vertex_indices");
    return (header->has[PC_PLY_X] && header->has[PC_PLY_Y] && header->has[PC_PLY_Z]) ||
           pc_fail(err, "the header has no vertices with x, y and z");
}

bool pc_read_ply_header(struct pc_reader *reader, struct pc_ply_header *header, int *frame,
                        struct pc_error *err)
{
    const uint8_t *magic = pc_reader_peek(reader, 3);
    if (magic && memcmp(magic, "\xef\xbb\xbf", 3) == 0 && pc_reader_take(reader, 3))
        magic = pc_reader_peek(reader, 3);
    if (magic && memcmp(magic, "ply", 3) != 0)
        return pc_fail(err, "this is not a PLY mesh");
    pc_reader_line(reader);
    header->format = PC_PLY_ASCII;
    header->element_count = 0;
    PC_ZERO(header->has, PC_COUNT(header->has));
    for (char *line; (line = pc_reader_line(reader));) {
        char *words[5];
        int count = pc_split_words(line, words, PC_COUNT(words));
        if (count == 1 && strcmp(words[0], "end_header") == 0)
            return check_complete(header, err);
        if (!pc_reader_peek(reader, 1))
            break;
        if (count > 0 && !parse_line(header, words, count, frame, err))
            return false;
    }
    return pc_reader_cut_short(reader, "the header", err);
}
