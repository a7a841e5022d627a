#include "io/text/text_file.h"

#include <ctype.h>
#include <iconv.h>

#include "base/memory.h"

enum { LARGEST_FILE = 1 << 30 };

/* The text in UTF-8, or NULL if the bytes are not of that encoding. */
static char *converted(const char *encoding, const uint8_t *bytes, size_t size)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t room = 3 * size;
    char *text = PC_NEW(char, room + 1), *in = (char *)bytes, *out = text;
    bool whole =
        iconv(converter, &in, &size, &out, &room) != (size_t)-1 && text + strlen(text) == out;
    iconv_close(converter);
    if (whole)
        return text;
    free(text);
    return NULL;
}

/* The encoding's name if the bytes are UTF-16, else NULL. Without its byte order mark, it shows by
 * the zeros in its first letters. */
static const char *utf16_encoding(const uint8_t *bytes, size_t size)
{
    if (size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2)))
        return "UTF-16";
    if (size >= 4 && !bytes[0] != !bytes[1] && !bytes[0] == !bytes[2] && !bytes[1] == !bytes[3])
        return bytes[0] ? "UTF-16LE" : "UTF-16BE";
    return NULL;
}

/* What is neither UTF-16 nor UTF-8 is taken for the encoding in which Windows saves Western text.
 */
static char *decoded(const uint8_t *bytes, size_t size)
{
    if (utf16_encoding(bytes, size))
        return converted(utf16_encoding(bytes, size), bytes, size);
    size_t mark = size >= 3 && !memcmp(bytes, "\xef\xbb\xbf", 3) ? 3 : 0;
    char *text = converted("UTF-8", bytes + mark, size - mark);
    return text ? text : converted("WINDOWS-1252", bytes + mark, size - mark);
}

/* Text that is pasted from a page has no-break spaces. */
static void replace_no_break_spaces(char *text)
{
    static const char no_break[] = "\u00a0";
    char *to = strstr(text, no_break);
    for (const char *from = to; from && *from; to++) {
        bool is_space = strncmp(from, no_break, strlen(no_break)) == 0;
        *to = is_space ? ' ' : *from;
        from += is_space ? strlen(no_break) : 1;
    }
    if (to)
        *to = '\0';
}

static bool open_text(struct pc_text_file *file, const char *path, bool streams,
                      struct pc_error *err)
{
    enum { START_BYTES = 4 };
    *file = (struct pc_text_file){0};
    struct pc_reader *reader = pc_reader_open(path, err);
    if (!reader)
        return false;
    file->name = pc_format("%s", reader->name);
    const uint8_t *start = streams ? pc_reader_peek(reader, START_BYTES) : NULL;
    if (start && !utf16_encoding(start, START_BYTES)) {
        file->reader = reader;
        file->rest = file->text = PC_NEW(char, 1);
        return true;
    }
    if (pc_reader_fill(reader, LARGEST_FILE))
        pc_fail(err, "more than a gigabyte is too large for a text file");
    else if (reader->failure)
        pc_reader_cut_short(reader, "it", err);
    else if (!(file->rest = file->text = decoded(reader->buffer, reader->end)))
        pc_fail(err, "this is not text; save it as UTF-8");
    else
        replace_no_break_spaces(file->text);
    pc_reader_close(reader);
    return !pc_failed(err) || pc_fail_at(err, "%s", file->name);
}

bool pc_text_open(struct pc_text_file *file, const char *path, struct pc_error *err)
{
    return open_text(file, path, false, err);
}

bool pc_text_open_stream(struct pc_text_file *file, const char *path, struct pc_error *err)
{
    return open_text(file, path, true, err);
}

void pc_text_close(struct pc_text_file *file)
{
    pc_reader_close(file->reader);
    PC_FREE(file->name, file->text);
    *file = (struct pc_text_file){0};
}

bool pc_text_read_ahead(struct pc_text_file *file)
{
    const char *line = file->reader ? pc_reader_line(file->reader) : NULL, *end = line;
    if (!line)
        return false;
    while (*end && isascii(*end))
        end++;
    char *utf8 = *end ? decoded((const uint8_t *)line, strlen(line)) : NULL;
    char *text = pc_format("%s%s\n", file->rest, utf8 ? utf8 : line);
    PC_FREE(utf8, file->text);
    replace_no_break_spaces(file->rest = file->text = text);
    return true;
}

char *pc_text_line(struct pc_text_file *file)
{
    while (file->rest && (*file->rest || pc_text_read_ahead(file))) {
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
