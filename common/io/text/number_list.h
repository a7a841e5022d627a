/* A file of numbers, on lines of any length, as a person types or a spreadsheet saves them. */
#pragma once

#include "io/text/text_file.h"

struct pc_number_list {
    struct pc_text_file file;
    char *rest;     /* of the line */
    bool has_begun; /* lines of words before the first number are a title or a header */
    bool has_decimal_commas;
};

/* `are_whole` numbers have no decimal commas. Close `list->file`, even on failure. */
bool pc_number_list_open(struct pc_number_list *list, const char *path, bool are_whole,
                         struct pc_error *err);

/* The next word, respelt if it is a number; NULL at the end. */
char *pc_next_number(struct pc_number_list *list);
