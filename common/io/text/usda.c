#include "io/text/usda.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <unistr.h>

#include "base/memory.h"

enum { BLOCK_BYTES = 1 << 16, MOST_TUPLE_BYTES = 128 };

__attribute__((format(printf, 2, 0))) static void
print_indented(struct pc_usda *usda, const char *format, va_list arguments)
{
    char *text;
    if (vasprintf(&text, format, arguments) < 0)
        pc_out_of_memory();
    if (format[0] == '}')
        usda->depth--, usda->is_sampling = false;
    for (int i = 0; i < usda->depth; i++)
        pc_write(usda->out, "\t", 1);
    pc_write(usda->out, text, strlen(text));
    usda->depth += format[strlen(format) - 1] == '{';
    free(text);
}

void pc_usda_start(struct pc_usda *usda, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_indented(usda, format, arguments);
    va_end(arguments);
}

void pc_usda_line(struct pc_usda *usda, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_indented(usda, format, arguments);
    va_end(arguments);
    pc_write(usda->out, "\n", 1);
}

void pc_usda_open_samples(struct pc_usda *usda, const char *attribute)
{
    pc_usda_line(usda, "%s.timeSamples = {", attribute);
    usda->is_sampling = true;
}

/* Exactly `count` digits. */
static char *put_digits(char *at, uint32_t value, int count)
{
    for (int i = count - 1; i >= 0; i--, value /= 10)
        at[i] = (char)('0' + value % 10);
    return at + count;
}

static char *put_whole(char *at, uint32_t value)
{
    int count = 1;
    for (uint32_t rest = value; rest >= 10; rest /= 10)
        count++;
    return put_digits(at, value, count);
}

/* Nearly all of a file is numbers, and printf would take most of the time. USD needs no zero before
 * the point. */
static char *put_float(char *at, float value, int decimals)
{
    static const uint32_t POWERS[] = {1,      10,      100,      1000,      10000,
                                      100000, 1000000, 10000000, 100000000, 1000000000};
    double size = fabsf(value);
    if (!(size < 1e9))
        return at + sprintf(at, "%.9g", value);
    uint32_t whole = (uint32_t)size;
    uint32_t fraction = (uint32_t)lrint((size - whole) * POWERS[decimals]);
    if (fraction == POWERS[decimals])
        whole++, fraction = 0;
    *at = '-';
    at += value < 0 && (whole || fraction);
    if (whole || !fraction)
        at = put_whole(at, whole);
    if (!fraction)
        return at;
    *at = '.';
    for (at = put_digits(at + 1, fraction, decimals); at[-1] == '0';)
        at--;
    return at;
}

static char *put_tuple(char *at, const float *values, int width, int decimals)
{
    for (int i = 0; i < width; i++) {
        *at++ = i ? ',' : '(';
        at = put_float(at, values[i], decimals);
    }
    *at++ = ')';
    return at;
}

/* Gives the place for an array's item, after writing out a block that might not hold it. */
static char *next_item(struct pc_usda *usda, char *block, char *at, int index)
{
    if (at - block > BLOCK_BYTES - MOST_TUPLE_BYTES) {
        pc_write(usda->out, block, (size_t)(at - block));
        at = block;
    }
    *at = ',';
    return at + (index > 0);
}

static void end_value(struct pc_usda *usda, const char *text, const char *end)
{
    pc_write(usda->out, text, (size_t)(end - text));
    pc_print(usda->out, usda->is_sampling ? ",\n" : "\n");
}

void pc_usda_floats(struct pc_usda *usda, const void *floats, int count, int width, int decimals)
{
    const float *values = floats;
    char block[BLOCK_BYTES], *at = stpcpy(block, "[");
    for (int i = 0; i < count; i++, values += width) {
        at = next_item(usda, block, at, i);
        at = width > 1 ? put_tuple(at, values, width, decimals) : put_float(at, *values, decimals);
    }
    end_value(usda, block, stpcpy(at, "]"));
}

void pc_usda_tuple(struct pc_usda *usda, const void *floats, int width, int decimals)
{
    char text[MOST_TUPLE_BYTES];
    end_value(usda, text, put_tuple(text, floats, width, decimals));
}

void pc_usda_indices(struct pc_usda *usda, const int *values, int count)
{
    char block[BLOCK_BYTES], *at = stpcpy(block, "[");
    for (int i = 0; i < count; i++)
        at = put_whole(next_item(usda, block, at, i), (uint32_t)values[i]);
    end_value(usda, block, stpcpy(at, "]"));
}

/* Steps over one character. */
static ucs4_t next_character(const char **text)
{
    ucs4_t character;
    *text += u8_mbtouc(&character, (const uint8_t *)*text, strnlen(*text, 4));
    return character;
}

char *pc_usda_quoted(const char *text)
{
    char *quoted = PC_NEW(char, 4 * strlen(text) + 3), *at = stpcpy(quoted, "\"");
    while (*text) {
        ucs4_t character = next_character(&text);
        if (character == '"' || character == '\\')
            *at++ = '\\';
        at += character < ' ' ? sprintf(at, "\\%03o", character)
                              : u8_uctomb((uint8_t *)at, character, 4);
    }
    *at = '"';
    return quoted;
}

/* A path with an @ in it goes between three of them, and three within it follow a backslash. */
bool pc_usda_asset(struct pc_usda *usda, const char *path, struct pc_error *err)
{
    for (const char *rest = path; *rest;) {
        ucs4_t character = next_character(&rest);
        if (character < ' ' || (character >= 0x7f && character < 0xa0) || character == 0xfffd)
            return pc_fail(err, "%s: a name in USD must be UTF-8, with no control character", path);
    }
    const char *quote = strchr(path, '@') ? "@@@" : "@";
    pc_print(usda->out, "%s", quote);
    for (const char *three; (three = strstr(path, "@@@")); path = three + 3)
        pc_print(usda->out, "%.*s\\@@@", (int)(three - path), path);
    pc_print(usda->out, "%s", path);
    end_value(usda, quote, quote + strlen(quote));
    return true;
}

static void spell_in_ascii(const char *name, char *identifier)
{
    if (!*name || isdigit((unsigned char)*name))
        *identifier++ = '_';
    while (*name) {
        ucs4_t character = next_character(&name);
        *identifier++ = character < 0x80 && isalnum((int)character) ? (char)character : '_';
    }
    *identifier = '\0';
}

static bool is_taken(pc_usda_name *identifiers, int count, const char *word)
{
    for (int i = 0; i < count; i++)
        if (strcmp(identifiers[i], word) == 0)
            return true;
    return false;
}

void pc_usda_make_identifiers(pc_usda_name *names, int count)
{
    pc_usda_name *identifiers = PC_NEW(pc_usda_name, count), word;
    for (int i = 0; i < count; i++) {
        spell_in_ascii(names[i], word);
        if (strcmp(word, names[i]) == 0 && !is_taken(identifiers, count, word))
            stpcpy(identifiers[i], word);
    }
    for (int i = 0; i < count; i++) {
        if (*identifiers[i])
            continue;
        spell_in_ascii(names[i], word);
        size_t length = strlen(word);
        for (int number = 2; is_taken(identifiers, count, word); number++)
            snprintf(word + length, sizeof word - length, "_%d", number);
        stpcpy(identifiers[i], word);
    }
    PC_COPY(names, identifiers, count);
    free(identifiers);
}
