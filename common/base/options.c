#include "base/options.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "base/help.h"
#include "base/job.h"
#include "base/machine.h"
#include "base/memory.h"
#include "base/warnings.h"

bool pc_parse_choice(const char *words, const char *text, int *value)
{
    for (int index = 0;; index++) {
        size_t length = strcspn(words, "|");
        if (length == strlen(text) && strncmp(words, text, length) == 0) {
            *value = index;
            return true;
        }
        if (!words[length])
            return false;
        words += length + 1;
    }
}

static bool set_value(const struct pc_option *option, const char *text, struct pc_error *err)
{
    double number;
    int whole;
    switch (option->kind) {
    case PC_OPTION_INT:
        if (!pc_parse_int(text, &whole) || whole < option->low || whole > option->high)
            return pc_fail_usage(err, "--%s wants a whole number from %.0f to %.0f, not '%s'",
                                 option->name, option->low, option->high, text);
        *(int *)option->value = whole;
        return true;
    case PC_OPTION_NUMBER:
        if (!pc_parse_double(text, &number) || number < option->low || number > option->high)
            return pc_fail_usage(err, "--%s wants a number from %g to %g, not '%s'", option->name,
                                 option->low, option->high, text);
        *(float *)option->value = (float)number;
        return true;
    case PC_OPTION_CHOICE:
        return pc_parse_choice(option->placeholder, text, option->value) ||
               pc_fail_usage(err, "--%s wants %s, not '%s'", option->name, option->placeholder,
                             text);
    case PC_OPTION_SPAN:
        return pc_parse_span(text, option->value) ||
               pc_fail_usage(err, "--%s wants frames such as 10-59, not '%s'", option->name, text);
    default:
        *(const char **)option->value = text;
        return true;
    }
}

/* The option of either table whose name is most like `name`. */
static const struct pc_option *nearest_option(const struct pc_option *const tables[2],
                                              const char *name)
{
    const struct pc_option *best = tables[1];
    for (int t = 0; t < 2; t++)
        for (const struct pc_option *option = tables[t]; option->name; option++)
            if (pc_edit_distance(option->name, name) < pc_edit_distance(best->name, name))
                best = option;
    return best;
}

/* Takes the option at argv[*at], and its value. */
static bool parse_option(int argc, char **argv, int *at, const struct pc_option *const tables[2],
                         struct pc_error *err)
{
    const char *word = argv[*at] + strspn(argv[*at], "-"), *equals = strchr(word, '=');
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    bool negated = strncmp(name, "no-", 3) == 0;
    const char *bare = negated ? name + 3 : name;

    const struct pc_option *option = nearest_option(tables, bare);
    if (argv[*at][1] != '-' || strcmp(option->name, bare) != 0 ||
        (negated && option->kind != PC_OPTION_FLAG))
        return pc_fail_usage(err, "unknown option %s; the nearest is --%s", argv[*at],
                             option->name);
    if (option->kind == PC_OPTION_FLAG) {
        *(bool *)option->value = !negated;
        return !equals || pc_fail_usage(err, "--%s takes no value", name);
    }
    if (!equals && *at + 1 == argc)
        return pc_fail_usage(err, "--%s wants %s", name, option->placeholder);
    return set_value(option, equals ? equals + 1 : argv[++*at], err);
}

/* Moves argv[from] down to argv[to]. The others keep their order, so a second parse agrees. */
static void move_down(char **argv, int from, int to)
{
    char *moved = argv[from];
    memmove(&argv[to + 1], &argv[to], (size_t)(from - to) * sizeof *argv);
    argv[to] = moved;
}

static bool is_complete(const struct pc_command *command, struct pc_error *err)
{
    for (const struct pc_option *option = command->options; option->name; option++)
        if (option->required && !*(const char **)option->value)
            return pc_fail_usage(err, "--%s %s is required: %s", option->name, option->placeholder,
                                 option->help);
    if (command->operand_count > command->most_operands)
        return pc_fail_usage(err, "unexpected argument '%s'; see --help",
                             command->operands[command->most_operands]);
    return command->operand_count >= command->least_operands ||
           pc_fail_usage(err, "wants %s; see --help", command->operand_usage);
}

/* True if the command line only asked about the tool. */
static bool answer_question(const char *word, const struct pc_command *command,
                            const struct pc_option *shared)
{
    if (strcmp(word, "--version") == 0) {
        printf("%s (perfcap) %s\n", command->name, PC_VERSION);
    } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
        pc_print_usage(command);
        pc_print_options(command->options);
        pc_print_options(shared);
        printf("  --help, --version\n");
    } else if (strcmp(word, "--help=markdown") == 0) {
        pc_print_options_markdown(command->options);
        pc_print_options_markdown(shared);
    } else if (strcmp(word, "--help=table") == 0) {
        pc_print_options_table(command->options);
    } else {
        return false;
    }
    return true;
}

/* Tools in a pipe share the cores, so an idle thread must sleep rather than spin. OpenMP reads that
 * choice only as a program loads: where nobody has made it, make it and load again. */
static void let_idle_threads_sleep(char **argv)
{
    char self[4096] = "";
    if (getenv("OMP_WAIT_POLICY") || setenv("OMP_WAIT_POLICY", "passive", 0) != 0)
        return;
    if (readlink("/proc/self/exe", self, sizeof self - 1) > 0)
        execv(self, argv);
}

bool pc_parse_options(int argc, char **argv, struct pc_command *command, struct pc_error *err)
{
    int threads = 0, simd = PC_SIMD_WIDEST;
    const struct pc_option shared[] = {
        PC_INT("threads", &threads, 0, 4096, "threads to use; 0 is one for each core"),
        PC_CHOICE("simd", &simd, "off|avx2|avx512|on", "the widest vector unit to use"),
        PC_END,
    };
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        if (answer_question(argv[i], command, shared))
            return false;
    if (!command->runs_alone)
        let_idle_threads_sleep(argv);
    pc_job_forget_warnings(command->name, NULL);

    const struct pc_option *const tables[2] = {command->options, shared};
    int option_end = 1;
    bool options_ended = false;
    for (int i = 1; i < argc && !options_ended; i++) {
        if (argv[i][0] != '-' || !argv[i][1])
            continue;
        int first = i;
        options_ended = strcmp(argv[i], "--") == 0;
        if (!options_ended && !parse_option(argc, argv, &i, tables, err))
            return false;
        for (; first <= i; first++)
            move_down(argv, first, option_end++);
    }
    command->operands = &argv[option_end];
    command->operand_count = argc - option_end;

    pc_use_threads(threads);
    pc_use_simd((enum pc_simd)simd);
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then an error like a full disk */
    return is_complete(command, err);
}

bool pc_option_is_given(int argc, char **argv, const char *name)
{
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i] + (strncmp(argv[i], "--no-", 5) == 0 ? 5
                                      : strncmp(argv[i], "--", 2) == 0  ? 2
                                                                        : 0);
        if (word > argv[i] && strcspn(word, "=") == strlen(name) &&
            strncmp(word, name, strlen(name)) == 0)
            return true;
    }
    return false;
}

void pc_warn_of_unused(int argc, char **argv, const struct pc_command *command, const char *names,
                       const char *user)
{
    struct pc_warnings warnings = {0};
    for (const struct pc_option *option = command->options; option->name; option++)
        if (pc_list_holds(names, ' ', option->name) && pc_option_is_given(argc, argv, option->name))
            pc_warnings_add(&warnings, "--%s does nothing with %s", option->name, user);
    pc_warnings_report(&warnings, command->name, &(struct pc_error){0});
}

const char *pc_scope_name(enum pc_option_scope scope)
{
    return scope == PC_FOR_DEFAULT ? "default" : scope == PC_FOR_PAPER ? "paper" : NULL;
}

bool pc_check_method(int argc, char **argv, const struct pc_option *options, enum pc_method method,
                     struct pc_error *err)
{
    enum pc_option_scope other = method == PC_METHOD_PAPER ? PC_FOR_DEFAULT : PC_FOR_PAPER;
    for (const struct pc_option *option = options; option->name; option++)
        if (option->scope == other && pc_option_is_given(argc, argv, option->name))
            return pc_fail_usage(err, "--%s belongs to --method %s", option->name,
                                 pc_scope_name(other));
    return true;
}
