/* A tool's command line. One table gives the parser, --help and the options of the man page. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"
#include "base/text.h"

enum pc_option_kind {
    PC_OPTION_FLAG,   /* bool: --name sets it, --no-name clears it */
    PC_OPTION_INT,    /* int */
    PC_OPTION_NUMBER, /* float */
    PC_OPTION_TEXT,   /* const char * */
    PC_OPTION_CHOICE, /* int or enum: the word's place in the placeholder "a|b|c" */
    PC_OPTION_SPAN,   /* struct pc_span */
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): ordered as a table reads best */
struct pc_option {
    enum pc_option_kind kind;
    bool required;
    const char *name;
    void *value; /* holds the default; a NaN or NULL there is not shown */
    const char *placeholder, *help;
    double low, high;
};

// clang-format off
#define PC_FLAG(name, value, help) {PC_OPTION_FLAG, false, name, value, NULL, help, 0, 0}
#define PC_INT(name, value, low, high, help) {PC_OPTION_INT, false, name, value, "N", help, low, high}
#define PC_NUMBER(name, value, low, high, help) {PC_OPTION_NUMBER, false, name, value, "X", help, low, high}
#define PC_LENGTH(name, value, help) {PC_OPTION_NUMBER, false, name, value, "METRES", help, 0, 1e4}
#define PC_TEXT(name, value, what, help) {PC_OPTION_TEXT, false, name, value, what, help, 0, 0}
#define PC_REQUIRED(name, value, what, help) {PC_OPTION_TEXT, true, name, value, what, help, 0, 0}
#define PC_CHOICE(name, value, words, help) {PC_OPTION_CHOICE, false, name, value, words, help, 0, 0}
#define PC_FRAMES(name, value, help) {PC_OPTION_SPAN, false, name, value, "A-B", help, 0, 0}
#define PC_END {PC_OPTION_FLAG, false, NULL, NULL, NULL, NULL, 0, 0}
// clang-format on

/* Options that mean the same in every tool. */
#define PC_INPUT(value, help) PC_TEXT("input", value, "PATH", help)
#define PC_OUTPUT(value, help) PC_TEXT("output", value, "FILE", help)
#define PC_ONLY(value) PC_TEXT("only", value, "NAMES", "use only these cameras, as cam1,cam3")
#define PC_METHOD(value) PC_CHOICE("method", value, "default|paper", "the set of defaults")

enum pc_method { PC_METHOD_DEFAULT, PC_METHOD_PAPER };

struct pc_command {
    const char *name, *summary;
    const struct pc_option *options; /* up to PC_END */
    const char *operand_usage;       /* such as "TRUTH RESULT"; NULL if there are none */
    int least_operands, most_operands;
    bool runs_alone; /* it is no part of a pipe */

    char **operands; /* found by the parser, in argv */
    int operand_count;
};

/* Also handles --threads, --simd, --help and --version. False means that the tool is done: return
 * pc_report(). A tool whose defaults depend on --method sets them and calls this again. */
bool pc_parse_options(int argc, char **argv, struct pc_command *command, struct pc_error *err);

/* The place of `text` among words such as "a|b|c". */
bool pc_parse_choice(const char *words, const char *text, int *value);

/* True if a command line that has been parsed names the option, set or cleared. */
bool pc_option_is_given(int argc, char **argv, const char *name);

/* Refuses an option whose help starts with the name of the other method: it would do nothing. */
bool pc_check_method(int argc, char **argv, const struct pc_option *options, enum pc_method method,
                     struct pc_error *err);
