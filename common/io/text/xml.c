#include "io/text/tree.h"

#include <expat.h>

#include "base/memory.h"

struct builder {
    XML_Parser parser;
    int depth;
    json_t *open[PC_MAX_TREE_DEPTH + 1];
    char *text; /* since the last tag */
    size_t length;
};

static void start_element(void *context, const char *name, const char **attributes)
{
    struct builder *builder = context;
    if (builder->depth == PC_MAX_TREE_DEPTH) {
        XML_StopParser(builder->parser, false);
        return;
    }
    json_t *parent = builder->open[builder->depth], *element = json_object();
    if (!json_object_get(parent, name))
        json_object_set_new(parent, name, json_array());
    for (; *attributes; attributes += 2) {
        char *key = pc_format("@%s", attributes[0]);
        json_object_set_new(element, key, json_string(attributes[1]));
        free(key);
    }
    if (json_array_append_new(json_object_get(parent, name), element) != 0)
        pc_out_of_memory();
    builder->open[++builder->depth] = element;
    builder->length = 0;
}

static void end_element(void *context, const char *name)
{
    (void)name;
    struct builder *builder = context;
    json_object_set_new(builder->open[builder->depth--], "#text",
                        json_stringn(builder->length ? builder->text : "", builder->length));
    builder->length = 0;
}

static void add_text(void *context, const char *text, int length)
{
    struct builder *builder = context;
    PC_RESERVE(builder->text, builder->length + (size_t)length);
    PC_COPY(builder->text + builder->length, text, length);
    builder->length += (size_t)length;
}

/* Expat fetches no outside entity unless given a handler, and bounds the growth of the others. */
json_t *pc_parse_xml(char *text, struct pc_error *err)
{
    struct builder builder = {.parser = XML_ParserCreate("UTF-8"), .open = {json_object()}};
    if (!builder.parser)
        pc_out_of_memory();
    XML_SetUserData(builder.parser, &builder);
    XML_SetElementHandler(builder.parser, start_element, end_element);
    XML_SetCharacterDataHandler(builder.parser, add_text);
    json_t *root = builder.open[0];
    if (XML_Parse(builder.parser, text, (int)strlen(text), true) != XML_STATUS_OK) {
        enum XML_Error code = XML_GetErrorCode(builder.parser);
        pc_fail(err, "line %lu: %s", XML_GetCurrentLineNumber(builder.parser),
                code == XML_ERROR_ABORTED ? "it is nested too deeply" : XML_ErrorString(code));
        json_decref(root);
        root = NULL;
    }
    XML_ParserFree(builder.parser);
    free(builder.text);
    return root;
}
