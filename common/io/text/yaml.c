#include "io/text/tree.h"

#include <yaml.h>

#include "base/memory.h"

static bool next_event(yaml_parser_t *parser, yaml_event_t *event, struct pc_error *err)
{
    return yaml_parser_parse(parser, event) ||
           pc_fail(err, "line %zu: %s", parser->problem_mark.line + 1,
                   parser->problem ? parser->problem : "it is not YAML");
}

/* The next node. NULL at the end of its list, or on error. */
static json_t *parse_node(yaml_parser_t *parser, int depth, struct pc_error *err)
{
    yaml_event_t event;
    if (pc_failed(err) || !next_event(parser, &event, err))
        return NULL;
    yaml_event_type_t type = event.type;
    json_t *node = type == YAML_SCALAR_EVENT ? json_string((char *)event.data.scalar.value) : NULL;
    if (depth > PC_MAX_TREE_DEPTH)
        pc_fail(err, "line %zu: it is nested too deeply", event.start_mark.line + 1);
    yaml_event_delete(&event);

    if (type == YAML_STREAM_START_EVENT || type == YAML_DOCUMENT_START_EVENT)
        return parse_node(parser, depth, err);
    if (type == YAML_SEQUENCE_START_EVENT) {
        node = json_array();
        for (json_t *item; (item = parse_node(parser, depth + 1, err));)
            json_array_append_new(node, item);
    } else if (type == YAML_MAPPING_START_EVENT) {
        node = json_object();
        for (json_t *key; (key = parse_node(parser, depth + 1, err)); json_decref(key))
            json_object_set_new(node, json_string_value(key), parse_node(parser, depth + 1, err));
    }
    return !node && (type == YAML_ALIAS_EVENT || type == YAML_SCALAR_EVENT) ? json_null() : node;
}

json_t *pc_parse_yaml(char *text, struct pc_error *err)
{
    /* OpenCV spells this directive in a way of its own. */
    if (strncmp(text, "%YAML", strlen("%YAML")) == 0)
        text[0] = '#';
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        pc_out_of_memory();
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    json_t *root = parse_node(&parser, 0, err);
    yaml_parser_delete(&parser);
    if (root && !pc_failed(err))
        return root;
    pc_fail(err, "it is empty");
    json_decref(root);
    return NULL;
}
