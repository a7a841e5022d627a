#include "driver/answers.h"

#include "base/memory.h"

static char *question_of(const struct pc_recipe *recipe, const struct pc_listing *variables)
{
    char *question = pc_format("%s/%s", recipe->folder, recipe->name);
    for (int i = 0; i < variables->count; i++) {
        char *longer = pc_format("%s\n%s", question, variables->paths[i]);
        free(question);
        question = longer;
    }
    return question;
}

bool pc_answer_recipe(struct pc_answers *answers, const struct pc_recipe *recipe,
                      const struct pc_listing *variables, struct pc_description *description,
                      struct pc_error *err)
{
    char *question = question_of(recipe, variables);
    if (!answers->question || strcmp(answers->question, question) != 0) {
        pc_description_free(&answers->description);
        pc_describe_recipe(recipe, variables, &answers->description, err);
    }
    pc_description_append(description, &answers->description);
    free(answers->question);
    answers->question = pc_failed(err) ? NULL : pc_format("%s", question);
    free(question);
    return !pc_failed(err);
}

/* pc-detect is asked, so that perfcap itself runs without XNNPACK. */
const struct pc_error *pc_answer_network(struct pc_answers *answers, const char *model)
{
    static const char prefix[] = "pc-detect: ";
    const char *const arguments[] = {"pc-detect", "--check", model ? "--model" : NULL, model, NULL};
    struct pc_description nothing = {0};
    struct pc_error fault = {0};
    if (!answers->knows_network && !pc_description_read(&nothing, arguments, &fault))
        pc_fail(&answers->no_network, "%s",
                fault.message +
                    (strncmp(fault.message, prefix, strlen(prefix)) ? 0 : strlen(prefix)));
    answers->knows_network = true;
    pc_description_free(&nothing);
    return &answers->no_network;
}

void pc_answers_free(struct pc_answers *answers)
{
    if (!answers)
        return;
    pc_description_free(&answers->description);
    PC_FREE(answers->question, answers);
}
