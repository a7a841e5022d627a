/* JSON, TOML, YAML and XML, each read into one of Jansson's trees. */
#pragma once

#include <jansson.h>

#include "base/error.h"

enum { PC_MAX_TREE_DEPTH = 64 };

/* Each gives a tree to json_decref, or NULL with a message that names the line. */
typedef json_t *pc_tree_parser(char *text, struct pc_error *err);

/* Python's NaN becomes 0. */
pc_tree_parser pc_parse_json;

/* Dates, infinities and NaNs become strings. */
pc_tree_parser pc_parse_toml;

/* The first document. Every scalar is a string, and an alias is null. */
pc_tree_parser pc_parse_yaml;

/* An element is an object with "@NAME" for each attribute, "#text", and under each name of a child
 * the array of those children. The root holds the document's element in the same way. */
pc_tree_parser pc_parse_xml;

/* The message of a failure names the file. */
json_t *pc_read_tree(const char *path, pc_tree_parser *parse, struct pc_error *err);

/* The numbers in a value, in order, however they are nested or written: in strings too, and under
 * the "data" of an OpenCV matrix. Counts them all and keeps up to `capacity`; -1 if there is
 * anything else. NULL has none. */
int pc_tree_numbers(const json_t *value, double *numbers, int capacity);

/* `otherwise` if the value is NULL or null, and NaN if it is anything but one number. */
double pc_tree_number(const json_t *value, double otherwise);

/* An XML element's first child of that name, or NULL. */
static inline json_t *pc_tree_child(const json_t *element, const char *name)
{
    return json_array_get(json_object_get(element, name), 0);
}

/* `otherwise` unless the object has a string there. */
static inline const char *pc_tree_text(const json_t *object, const char *key, const char *otherwise)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : otherwise;
}
