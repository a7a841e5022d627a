/* TOML 1.0, for which Debian has no C library. It is lenient where that loses nothing: a table may
 * be opened twice, and a bare value that is no number or truth is kept as text. */
#include "io/text/tree.h"

#include <ctype.h>

#include "base/memory.h"
#include "base/text.h"

struct parser {
    char *at;
    char *scratch; /* as long as the text: a string shrinks when its escapes are undone */
    struct pc_error *err;
};

static bool accept(struct parser *parser, const char *token)
{
    bool is_next = strncmp(parser->at, token, strlen(token)) == 0;
    parser->at += is_next ? strlen(token) : 0;
    return is_next;
}

static bool expect(struct parser *parser, const char *token)
{
    return accept(parser, token) || pc_fail(parser->err, "wanted '%s'", token);
}

static void skip(struct parser *parser, bool lines_too)
{
    do {
        parser->at += strspn(parser->at, " \t");
        parser->at += *parser->at == '#' ? strcspn(parser->at, "\r\n") : 0;
    } while (lines_too && (accept(parser, "\n") || accept(parser, "\r")));
}

static bool unescape_code(struct parser *parser, int digits, char **to)
{
    char hex[9] = "";
    for (int i = 0; i < digits && isxdigit((unsigned char)*parser->at); i++)
        hex[i] = *parser->at++;
    unsigned long code = strtoul(hex, NULL, 16);
    if ((int)strlen(hex) < digits || code == 0 || code > 0x10ffff || code >> 11 == 0xd800 >> 11)
        return pc_fail(parser->err, "a string has a bad \\u escape");
    int more = (code > 0x7f) + (code > 0x7ff) + (code > 0xffff);
    *(*to)++ = (char)((more ? 0xff80U >> more : 0) | code >> 6 * more);
    while (more-- > 0)
        *(*to)++ = (char)(0x80 | (code >> 6 * more & 0x3f));
    return true;
}

static bool unescape(struct parser *parser, char **to)
{
    static const char letters[] = "btnfr\"\\", meanings[] = "\b\t\n\f\r\"\\";
    if (accept(parser, "u") || accept(parser, "U"))
        return unescape_code(parser, parser->at[-1] == 'u' ? 4 : 8, to);
    size_t folded = strspn(parser->at, " \t\r\n");
    const char *letter = *parser->at ? strchr(letters, *parser->at) : NULL;
    if (letter)
        *(*to)++ = meanings[letter - letters];
    parser->at += letter ? 1 : folded;
    return letter || folded || pc_fail(parser->err, "a string has an unknown escape");
}

/* Any of the four kinds, into the scratch space. */
static bool parse_string(struct parser *parser)
{
    const char quote = *parser->at, single[] = {quote, 0}, triple[] = {quote, quote, quote, 0};
    bool is_long = accept(parser, triple) || !accept(parser, single);
    if (is_long && !accept(parser, "\r\n"))
        accept(parser, "\n");
    char *to = parser->scratch;
    while ((is_long && strspn(parser->at, single) > 3) ||
           !accept(parser, is_long ? triple : single)) {
        if (!*parser->at || (!is_long && *parser->at == '\n'))
            return pc_fail(parser->err, "a string has no end");
        if (quote != '"' || !accept(parser, "\\"))
            *to++ = *parser->at++;
        else if (!unescape(parser, &to))
            return false;
    }
    *to = '\0';
    return true;
}

static bool is_at_string(const struct parser *parser)
{
    return *parser->at == '"' || *parser->at == '\'';
}

static bool parse_word(struct parser *parser)
{
    skip(parser, false);
    if (is_at_string(parser))
        return parse_string(parser);
    char *to = parser->scratch;
    while (isalnum((unsigned char)*parser->at) || *parser->at == '_' || *parser->at == '-')
        *to++ = *parser->at++;
    *to = '\0';
    return to > parser->scratch || pc_fail(parser->err, "wanted a key");
}

/* The table that the scratch space names, made if need be; of an array of them, the last. */
static json_t *enter(struct parser *parser, json_t *table)
{
    json_t *inner = json_object_get(table, parser->scratch);
    if (!inner && json_object_set_new(table, parser->scratch, inner = json_object()) != 0)
        pc_out_of_memory();
    inner = json_is_array(inner) ? json_array_get(inner, json_array_size(inner) - 1) : inner;
    if (!json_is_object(inner))
        pc_fail(parser->err, "'%.60s' is a value and a table", parser->scratch);
    return json_is_object(inner) ? inner : NULL;
}

/* Follows a dotted key. Gives the table of its last word, which is left in the scratch space. */
static json_t *parse_key(struct parser *parser, json_t *table, int *depth)
{
    while (table && parse_word(parser)) {
        skip(parser, false);
        if (!accept(parser, "."))
            return table;
        table = ++*depth < PC_MAX_TREE_DEPTH ? enter(parser, table) : NULL;
    }
    pc_fail(parser->err, "it is nested too deeply");
    return NULL;
}

static json_t *parse_bare(struct parser *parser)
{
    size_t length = strcspn(parser->at, ",]}#\r\n");
    while (length > 0 && isspace((unsigned char)parser->at[length - 1]))
        length--;
    char *to = parser->scratch;
    for (const char *end = parser->at + length; parser->at < end; parser->at++)
        if (*parser->at != '_')
            *to++ = *parser->at;
    *to = '\0';
    double number;
    bool is_true = strcmp(parser->scratch, "true") == 0;
    if (is_true || strcmp(parser->scratch, "false") == 0)
        return json_boolean(is_true);
    if (!length)
        pc_fail(parser->err, "wanted a value");
    return pc_parse_double(parser->scratch, &number) ? json_real(number)
                                                     : json_string(parser->scratch);
}

static bool parse_pair(struct parser *parser, json_t *table, int depth);

/* Gives what it has read even on failure. */
static json_t *parse_value(struct parser *parser, int depth)
{
    skip(parser, false);
    if (is_at_string(parser))
        return parse_string(parser) ? json_string(parser->scratch) : NULL;
    bool is_array = accept(parser, "[");
    if (!is_array && !accept(parser, "{"))
        return parse_bare(parser);
    if (depth >= PC_MAX_TREE_DEPTH)
        pc_fail(parser->err, "it is nested too deeply");
    json_t *value = is_array ? json_array() : json_object();
    const char *closer = is_array ? "]" : "}";
    do {
        skip(parser, true);
        if (pc_failed(parser->err) || *parser->at == *closer)
            break;
        if (is_array)
            json_array_append_new(value, parse_value(parser, depth + 1));
        else
            parse_pair(parser, value, depth + 1);
        skip(parser, !pc_failed(parser->err));
    } while (accept(parser, ","));
    expect(parser, closer);
    return value;
}

static bool parse_pair(struct parser *parser, json_t *table, int depth)
{
    if (!(table = parse_key(parser, table, &depth)) || !expect(parser, "="))
        return false;
    if (json_object_get(table, parser->scratch))
        return pc_fail(parser->err, "'%.60s' is given twice", parser->scratch);
    char *key = pc_format("%s", parser->scratch);
    json_object_set_new(table, key, parse_value(parser, depth));
    free(key);
    return !pc_failed(parser->err);
}

/* After the first bracket of [table] or [[tables]]. */
static json_t *parse_heading(struct parser *parser, json_t *root)
{
    bool adds_one = accept(parser, "[");
    int depth = 0;
    json_t *table = parse_key(parser, root, &depth);
    if (!table || !expect(parser, adds_one ? "]]" : "]"))
        return NULL;
    if (adds_one && !json_object_get(table, parser->scratch))
        json_object_set_new(table, parser->scratch, json_array());
    if (adds_one)
        json_array_append_new(json_object_get(table, parser->scratch), json_object());
    return enter(parser, table);
}

json_t *pc_parse_toml(char *text, struct pc_error *err)
{
    struct parser parser = {text, PC_NEW(char, strlen(text) + 1), err};
    json_t *root = json_object(), *table = root;
    for (skip(&parser, true); *parser.at; skip(&parser, true)) {
        if (accept(&parser, "[") ? !(table = parse_heading(&parser, root))
                                 : !parse_pair(&parser, table, 0))
            break;
        skip(&parser, false);
        if (!strchr("\r\n", *parser.at) && !pc_fail(err, "wanted the end of the line"))
            break;
    }
    free(parser.scratch);
    if (!pc_failed(err))
        return root;
    int line = 1;
    for (const char *at = text; at < parser.at; at++)
        line += *at == '\n';
    pc_fail_at(err, "line %d", line);
    json_decref(root);
    return NULL;
}
