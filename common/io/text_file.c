#include "io/text_file.h"

#include <ctype.h>
#include <iconv.h>

#include "base/memory.h"
#include "io/reader.h"

enum { LARGEST_FILE = 1 << 30 };

static bool from_utf16(const uint8_t *bytes, size_t size, char *text, size_t *length)
{
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    if ((intptr_t)converter == -1)
        return false;
    char *in = (char *)bytes, *out = text;
    size_t room = 2 * size;
    bool whole = iconv(converter, &in, &size, &out, &room) != (size_t)-1;
    iconv_close(converter);
    *length = (size_t)(out - text);
    return whole;
}

static bool decode(struct pc_text_file *file, const uint8_t *bytes, size_t size)
{
    bool utf16 = size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2));
    size_t mark = size >= 3 && !memcmp(bytes, "\xef\xbb\xbf", 3) ? 3 : 0, length = size - mark;
    file->rest = file->text = PC_NEW(char, (utf16 ? 2 * size : size) + 1);
    if (!utf16)
        PC_COPY(file->text, bytes + mark, length);
    return (!utf16 || from_utf16(bytes, size, file->text, &length)) && strlen(file->text) == length;
}

bool pc_text_open(struct pc_text_file *file, const char *path, struct pc_error *err)
{
    *file = (struct pc_text_file){0};
    struct pc_reader *reader = pc_reader_open(path, err);
    if (!reader)
        return false;
    file->name = pc_format("%s", reader->name);
    if (pc_reader_fill(reader, LARGEST_FILE))
        pc_fail(err, "more than a gigabyte is too large for a text file");
    else if (reader->failure)
        pc_reader_cut_short(reader, "it", err);
    else if (!decode(file, reader->buffer, reader->end))
        pc_fail(err, "this is not text; save it as UTF-8");
    pc_reader_close(reader);
    return !pc_failed(err) || pc_fail_at(err, "%s", file->name);
}

void pc_text_close(struct pc_text_file *file)
{
    PC_FREE(file->name, file->text);
    *file = (struct pc_text_file){0};
}

char *pc_text_line(struct pc_text_file *file)
{
    while (file->rest && *file->rest) {
        char *line = file->rest, *end = line + strcspn(line, "\r\n");
        file->rest = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
        file->line_number++;
        while (end > line && isspace((unsigned char)end[-1]))
            end--;
        *end = '\0';
        line += strspn(line, " \t");
        if (*line && *line != '#')
            return line;
    }
    return NULL;
}
