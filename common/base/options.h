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

/* The --method that an option serves. */
enum pc_option_scope { PC_FOR_ANY_METHOD, PC_FOR_DEFAULT, PC_FOR_PAPER };

struct pc_option {
    const char *name;
    void *value; /* holds the default; a NaN or NULL there is not shown */
    const char *placeholder;
    double low, high;
    bool required;
    enum pc_option_kind kind;
    const char *help;
    enum pc_option_scope scope;
    bool is_obsolete; /* accepted for old scripts, and not shown */
};

/* Each ends with the help, which a scope may follow. */
// clang-format off
#define PC_OPTION(kind_, name_, value_, what, ...) \
    {.kind = PC_OPTION_##kind_, .name = (name_), .value = (value_), .placeholder = (what), __VA_ARGS__}
#define PC_RANGE(low_, high_) .low = (low_), .high = (high_)
#define PC_FLAG(name, value, ...) PC_OPTION(FLAG, name, value, NULL, .help = __VA_ARGS__)
#define PC_INT(name, value, low, high, ...) PC_OPTION(INT, name, value, "N", PC_RANGE(low, high), .help = __VA_ARGS__)
#define PC_NUMBER(name, value, low, high, ...) PC_OPTION(NUMBER, name, value, "X", PC_RANGE(low, high), .help = __VA_ARGS__)
#define PC_METRES(name, value, low, high, ...) PC_OPTION(NUMBER, name, value, "METRES", PC_RANGE(low, high), .help = __VA_ARGS__)
#define PC_LENGTH(name, value, ...) PC_METRES(name, value, 0, 1e4, __VA_ARGS__)
#define PC_TEXT(name, value, what, ...) PC_OPTION(TEXT, name, value, what, .help = __VA_ARGS__)
#define PC_REQUIRED(name, value, what, ...) PC_OPTION(TEXT, name, value, what, .required = true, .help = __VA_ARGS__)
#define PC_CHOICE(name, value, words, ...) PC_OPTION(CHOICE, name, value, words, .help = __VA_ARGS__)
#define PC_FRAMES(name, value, ...) PC_OPTION(SPAN, name, value, "A-B", .help = __VA_ARGS__)
#define PC_END {.name = NULL}
// clang-format on

/* Options that mean the same in every tool. */
#define PC_INPUT(value, help) PC_TEXT("input", value, "PATH", help)
#define PC_OUTPUT(value, help) PC_TEXT("output", value, "FILE", help)
#define PC_ONLY(value) PC_TEXT("only", value, "NAMES", "use only these cameras, as cam1,cam3")
#define PC_METHOD(value) PC_CHOICE("method", value, "default|paper", "the set of defaults")

enum pc_method { PC_METHOD_DEFAULT, PC_METHOD_PAPER };

/* "default" or "paper"; NULL for any method. */
const char *pc_scope_name(enum pc_option_scope scope);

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

/* Warns of each of the options, named with spaces between, that is given although `user` has no use
 * for it. Releases have accepted these, so they are not refused. */
void pc_warn_of_unused(int argc, char **argv, const struct pc_command *command, const char *names,
                       const char *user);

/* Refuses an option whose scope is the other method: it would do nothing. */
bool pc_check_method(int argc, char **argv, const struct pc_option *options, enum pc_method method,
                     struct pc_error *err);
