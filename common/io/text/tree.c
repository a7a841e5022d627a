#include "io/text/tree.h"

#include <math.h>

#include "base/memory.h"
#include "io/text/text_file.h"

json_t *pc_parse_json(char *text, struct pc_error *err)
{
    bool is_quoted = false;
    for (char *at = text; *at; at++) {
        is_quoted ^= *at == '"';
        at += *at == '\\' && at[1];
        if (!is_quoted && strncmp(at, "NaN", 3) == 0)
            at[0] = '0', at[1] = at[2] = ' ';
    }
    json_error_t fault;
    json_t *root = json_loads(text, JSON_DECODE_INT_AS_REAL, &fault);
    if (!root)
        pc_fail(err, "line %d: %s", fault.line, fault.text);
    return root;
}

json_t *pc_read_tree(const char *path, pc_tree_parser *parse, struct pc_error *err)
{
    struct pc_text_file file;
    json_t *root = pc_text_open(&file, path, err) ? parse(file.text, err) : NULL;
    if (file.text && !root)
        pc_fail_at(err, "%s", file.name);
    pc_text_close(&file);
    return root;
}

struct number_buffer {
    double *numbers;
    int count, capacity;
};

static bool keep(struct number_buffer *buffer, double number)
{
    if (buffer->count < buffer->capacity)
        buffer->numbers[buffer->count] = number;
    buffer->count++;
    return isfinite(number);
}

static bool gather_words(struct number_buffer *buffer, const char *text)
{
    static const char gaps[] = " \t\r\n,";
    for (char *end; *(text += strspn(text, gaps)); text = end)
        if (!keep(buffer, strtod(text, &end)) || end == text || !strchr(gaps, *end))
            return false;
    return true;
}

static bool gather(struct number_buffer *buffer, const json_t *value)
{
    if (json_is_number(value))
        return keep(buffer, json_number_value(value));
    if (json_is_string(value))
        return gather_words(buffer, json_string_value(value));
    if (json_is_object(value)) {
        const json_t *data = json_object_get(value, "data");
        return gather(buffer, data ? data : json_object_get(value, "#text"));
    }
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!gather(buffer, json_array_get(value, i)))
            return false;
    return json_is_array(value);
}

int pc_tree_numbers(const json_t *value, double *numbers, int capacity)
{
    struct number_buffer buffer = {numbers, 0, capacity};
    return !value || gather(&buffer, value) ? buffer.count : -1;
}

double pc_tree_number(const json_t *value, double otherwise)
{
    double number = NAN;
    if (!value || json_is_null(value))
        return otherwise;
    return pc_tree_numbers(value, &number, 1) == 1 ? number : NAN;
}
