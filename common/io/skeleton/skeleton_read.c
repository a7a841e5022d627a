/* Lines may come in any order, so they are first kept as statements, and then linked by name. */
#include "io/skeleton/skeleton_file.h"

#include <stdio.h>

#include "base/memory.h"
#include "base/options.h"
#include "camera/cameras.h"
#include "io/text/text_file.h"

enum kind { JOINT, TURN, SLIDE, SPHERE, MIRROR };

enum { MAX_WORDS = 12, MAX_STATEMENTS = 20000 };

static const float MAX_COORDINATE = 1e6F;   /* metres: squares of lengths stay finite */
static const float MAX_AXIS_COSINE = 0.02F; /* a cosine: axes typed with two or three digits */
static const float ROUNDING = 1e-5F;        /* an axis this near to exact is kept as it is */

struct statement {
    enum kind kind;
    int line;
    char name[PC_NAME_SIZE], other[PC_NAME_SIZE]; /* the joint and its parent, or two prefixes */
    pc_vec3 vector;                               /* a place or an axis */
    float low, high, start, radius;
    pc_vec3 colour;
    bool is_landmark, is_trunk, is_foot, is_absent, is_detected;
};

struct draft {
    struct pc_text_file file;
    struct statement *statements;
    int count;
};

static void add(struct draft *draft, struct statement statement)
{
    PC_RESERVE(draft->statements, draft->count + 1);
    draft->statements[draft->count++] = statement;
}

static bool fail_at(struct draft *draft, const struct statement *statement, struct pc_error *err)
{
    return pc_fail_at(err, "%s: line %d", draft->file.name, statement->line);
}

static bool parse_name(const char *prefix, const char *word, char *name, struct pc_error *err)
{
    char *whole = pc_format("%s%s", prefix, word);
    bool fits = pc_copy_name(name, whole, err);
    free(whole);
    return fits;
}

static bool parse_number(const char *word, double unit, float *value, struct pc_error *err)
{
    double number;
    if (!pc_parse_double(word, &number) || fabs(number) > MAX_COORDINATE)
        return pc_fail(err, "'%s' is not a number between -%.0f and %.0f", word, MAX_COORDINATE,
                       MAX_COORDINATE);
    *value = (float)(number * unit);
    return true;
}

static bool parse_vector(char **words, pc_vec3 *vector, struct pc_error *err)
{
    return parse_number(words[0], 1, &vector->x, err) &&
           parse_number(words[1], 1, &vector->y, err) && parse_number(words[2], 1, &vector->z, err);
}

static bool parse_direction(char *word, pc_vec3 *axis, struct pc_error *err)
{
    if (pc_parse_axis(word, axis))
        return true;
    char *second = strchr(word, ','), *third = second ? strchr(second + 1, ',') : NULL;
    if (!third)
        return pc_fail(err, "'%s' is not an axis, such as x, -z or 0.6,0.8,0", word);
    *second = *third = '\0';
    if (!parse_vector((char *[]){word, second + 1, third + 1}, axis, err))
        return false;
    if (fabsf(pc_length(*axis) - 1) > ROUNDING)
        *axis = pc_unit(*axis);
    return pc_length(*axis) > 0.5F || pc_fail(err, "the axis has no length");
}

static void add_free_motion(struct draft *draft, struct statement joint)
{
    const pc_vec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int i = 0; i < 6; i++) {
        joint.kind = i < 3 ? SLIDE : TURN;
        joint.vector = axes[i % 3];
        add(draft, joint);
    }
}

static bool parse_joint(struct draft *draft, char **words, int count, struct statement *joint,
                        struct pc_error *err)
{
    if (count < 6 || count > 12)
        return pc_fail(err, "expected: joint NAME PARENT X Y Z [free] [landmark] [trunk] [foot] "
                            "[absent] [detected]");
    if (!strcmp(joint->name, "-"))
        return pc_fail(err, "'-' stands for no parent, and cannot name a joint");
    if (!parse_name("", words[2], joint->other, err) ||
        !parse_vector(words + 3, &joint->vector, err))
        return false;
    for (int i = 6; i < count; i++) {
        if (!strcmp(words[i], "free"))
            add_free_motion(draft, *joint);
        else if (!strcmp(words[i], "landmark"))
            joint->is_landmark = true;
        else if (!strcmp(words[i], "trunk"))
            joint->is_trunk = true;
        else if (!strcmp(words[i], "foot"))
            joint->is_foot = true;
        else if (!strcmp(words[i], "absent"))
            joint->is_absent = true;
        else if (!strcmp(words[i], "detected"))
            joint->is_detected = true;
        else
            return pc_fail(err, "'%s' is none of free, landmark, trunk, foot, absent and detected",
                           words[i]);
    }
    return true;
}

static bool parse_dof(char **words, int count, struct statement *dof, struct pc_error *err)
{
    double unit = dof->kind == TURN ? M_PI / 180 : 1;
    bool starts = count >= 5 && count <= 7 && !strcmp(words[count - 2], "start");
    int before_start = starts ? count - 2 : count;
    if (before_start != 3 && before_start != 5)
        return pc_fail(err, "expected: %s JOINT AXIS [LOW HIGH] [start VALUE]", words[0]);
    if (!parse_direction(words[2], &dof->vector, err) ||
        (before_start == 5 && !(parse_number(words[3], unit, &dof->low, err) &&
                                parse_number(words[4], unit, &dof->high, err))))
        return false;
    if (dof->low > dof->high)
        return pc_fail(err, "the low limit, %s, is above the high one, %s", words[3], words[4]);
    dof->start = pc_clampf(0, dof->low, dof->high);
    return !starts || parse_number(words[count - 1], unit, &dof->start, err);
}

static bool parse_sphere(char **words, int count, struct statement *sphere, struct pc_error *err)
{
    if (count != 6 && count != 9)
        return pc_fail(err, "expected: sphere JOINT X Y Z RADIUS [RED GREEN BLUE]");
    sphere->colour = (pc_vec3){128, 128, 128};
    if (!parse_vector(words + 2, &sphere->vector, err) ||
        !parse_number(words[5], 1, &sphere->radius, err) ||
        (count == 9 && !parse_vector(words + 6, &sphere->colour, err)))
        return false;
    for (int i = 0; count == 9 && i < 3; i++)
        if (fabsf(pc_component(sphere->colour, i) - 127.5F) > 128)
            return pc_fail(err, "a colour runs from 0 to 255, not to %s", words[6 + i]);
    return sphere->radius > 0 || pc_fail(err, "a radius must be above 0, not %s", words[5]);
}

static bool parse_line(struct draft *draft, char *line, struct pc_error *err)
{
    for (char *mark = line; (mark = strchr(mark + 1, '#'));)
        if (mark[-1] == ' ' || mark[-1] == '\t') {
            *mark = '\0';
            break;
        }
    char *words[MAX_WORDS];
    int count = pc_split_words(line, words, MAX_WORDS), kind;
    if (!count)
        return true;
    if (!pc_parse_choice("joint|turn|slide|sphere|mirror", words[0], &kind))
        return pc_fail(err, "'%s' is none of joint, turn, slide, sphere and mirror", words[0]);
    if (draft->count >= MAX_STATEMENTS)
        return pc_fail(err, "a skeleton may have at most %d lines", MAX_STATEMENTS);
    struct statement new = {.kind = (enum kind)kind,
                            .line = draft->file.line_number,
                            .low = -INFINITY,
                            .high = INFINITY};
    if (count > 1 && !parse_name("", words[1], new.name, err))
        return false;
    if (kind == JOINT)
        parse_joint(draft, words, count, &new, err);
    else if (kind == SPHERE)
        parse_sphere(words, count, &new, err);
    else if (kind != MIRROR)
        parse_dof(words, count, &new, err);
    else if (count == 3)
        parse_name("", words[2], new.other, err);
    else
        pc_fail(err, "expected: mirror PREFIX PREFIX");
    add(draft, new);
    return !pc_failed(err);
}

/* Copies across the plane x = 0 all that is said of the joints whose names start with a prefix. */
static bool mirror(struct draft *draft, struct statement prefixes, struct pc_error *err)
{
    size_t length = strlen(prefixes.name);
    int count = draft->count;
    for (int i = 0; i < count && draft->count < 2 * MAX_STATEMENTS; i++) {
        struct statement from = draft->statements[i], to = from;
        if (from.kind == MIRROR || strncmp(from.name, prefixes.name, length) != 0)
            continue;
        if (!parse_name(prefixes.other, from.name + length, to.name, err) ||
            (!strncmp(from.other, prefixes.name, length) &&
             !parse_name(prefixes.other, from.other + length, to.other, err)))
            return false;
        /* An axis of rotation reflects the other way. Subtracting leaves no negative zero. */
        pc_vec3 v = from.vector;
        to.vector =
            from.kind == TURN ? (pc_vec3){v.x, 0 - v.y, 0 - v.z} : (pc_vec3){0 - v.x, v.y, v.z};
        add(draft, to);
    }
    if (draft->count >= 2 * MAX_STATEMENTS)
        return pc_fail(err, "mirroring makes the skeleton too large");
    return draft->count > count || pc_fail(err, "no joint's name starts with '%s'", prefixes.name);
}

static const struct statement *find_joint(const struct draft *draft, const char *name)
{
    for (int i = 0; i < draft->count; i++)
        if (draft->statements[i].kind == JOINT && !strcmp(draft->statements[i].name, name))
            return &draft->statements[i];
    return NULL;
}

static bool fail_unknown(const struct draft *draft, const char *name, struct pc_error *err)
{
    for (int edits = 0; edits <= 2; edits++)
        for (int i = 0; i < draft->count; i++) {
            const struct statement *joint = &draft->statements[i];
            if (joint->kind == JOINT && pc_edit_distance(joint->name, name) == edits)
                return pc_fail(err, "there is no joint '%s'; did you mean '%s'?", name,
                               joint->name);
        }
    return pc_fail(err, "there is no joint '%s'", name);
}

static bool is_root(const struct statement *joint)
{
    return !strcmp(joint->other, "-");
}

static bool check_names(struct draft *draft, struct pc_error *err)
{
    for (int i = 0; i < draft->count; i++) {
        const struct statement *own = &draft->statements[i], *joint = find_joint(draft, own->name);
        if (own->kind != MIRROR && !joint)
            fail_unknown(draft, own->name, err);
        else if (own->kind == JOINT && joint != own)
            pc_fail(err, "joint '%s' is on line %d already", own->name, joint->line);
        else if (own->kind == JOINT && !is_root(own) && !find_joint(draft, own->other))
            fail_unknown(draft, own->other, err);
        if (pc_failed(err))
            return fail_at(draft, own, err);
    }
    return true;
}

/* A root is its own. */
static const struct statement *parent_of(const struct draft *draft, const struct statement *joint)
{
    const struct statement *parent = find_joint(draft, joint->other);
    return parent ? parent : joint;
}

/* `joint` hangs from no root, so its line of parents ends in a cycle. */
static bool fail_cycle(struct draft *draft, const struct statement *joint, struct pc_error *err)
{
    for (const struct statement *ahead = parent_of(draft, joint); ahead != joint;) {
        joint = parent_of(draft, joint);
        ahead = parent_of(draft, parent_of(draft, ahead));
    }
    char *names = pc_format("%s", joint->name);
    const struct statement *at = joint;
    do {
        at = parent_of(draft, at);
        char *longer = pc_format("%s -> %s", names, at->name);
        free(names);
        names = longer;
    } while (at != joint);
    pc_fail(err, "the joints' parents form a cycle: %s", names);
    free(names);
    return fail_at(draft, joint, err);
}

/* Keeps the file's order, except that a joint waits for its parent. */
static bool link_joints(struct draft *draft, struct pc_skeleton *skeleton, struct pc_error *err)
{
    for (;;) {
        const struct statement *waiting = NULL;
        int before = skeleton->joint_count;
        for (int i = 0; i < draft->count; i++) {
            const struct statement *own = &draft->statements[i];
            if (own->kind != JOINT || pc_find_joint(skeleton, own->name) >= 0)
                continue;
            int parent = pc_find_joint(skeleton, own->other), index = skeleton->joint_count;
            if (parent < 0 && !is_root(own)) {
                waiting = own;
                continue;
            }
            PC_RESERVE(skeleton->joints, ++skeleton->joint_count);
            skeleton->joints[index] = (struct pc_joint){
                .parent = parent,
                .root = parent < 0 ? index : skeleton->joints[parent].root,
                .rest = own->vector,
                .is_landmark = own->is_landmark,
                .is_trunk = own->is_trunk,
                .is_foot = own->is_foot,
                .is_absent = own->is_absent,
                .is_detected = own->is_detected,
            };
            PC_COPY(skeleton->joints[index].name, own->name, PC_NAME_SIZE);
        }
        if (!waiting)
            return true;
        if (skeleton->joint_count == before)
            return fail_cycle(draft, waiting, err);
    }
}

static bool link_dof(struct pc_skeleton *skeleton, int joint, const struct statement *own,
                     struct pc_error *err)
{
    struct pc_dof new = {joint, own->kind == SLIDE, own->vector, own->low, own->high};
    for (int f = skeleton->joints[joint].first_dof; f < skeleton->dof_count; f++) {
        const struct pc_dof *earlier = &skeleton->dofs[f];
        float cosine =
            earlier->is_prismatic == new.is_prismatic ? pc_dot(earlier->axis, new.axis) : 0;
        if (fabsf(cosine) > MAX_AXIS_COSINE)
            return pc_fail(err,
                           "the axes that '%s' %s must be at right angles, not at %.0f degrees",
                           own->name, new.is_prismatic ? "slides along" : "turns about",
                           acosf(pc_clampf(cosine, -1, 1)) / pc_radians(1));
        if (fabsf(cosine) > ROUNDING)
            new.axis = pc_unit(pc_add_scaled(new.axis, earlier->axis, -cosine));
    }
    int index = skeleton->dof_count++;
    PC_RESERVE(skeleton->dofs, skeleton->dof_count);
    PC_RESERVE(skeleton->start, skeleton->dof_count);
    skeleton->dofs[index] = new;
    skeleton->start[index] = own->start;
    skeleton->joints[joint].dof_count++;
    return true;
}

static bool link_parts(struct draft *draft, struct pc_skeleton *skeleton, struct pc_error *err)
{
    const struct statement *end =
        draft->count ? draft->statements + draft->count : draft->statements;
    for (int j = 0; j < skeleton->joint_count; j++) {
        skeleton->joints[j].first_dof = skeleton->dof_count;
        for (const struct statement *own = draft->statements; own < end; own++)
            if ((own->kind == TURN || own->kind == SLIDE) &&
                !strcmp(own->name, skeleton->joints[j].name) && !link_dof(skeleton, j, own, err))
                return fail_at(draft, own, err);
    }
    for (const struct statement *own = draft->statements; own < end; own++)
        if (own->kind == SPHERE) {
            PC_RESERVE(skeleton->spheres, skeleton->sphere_count + 1);
            skeleton->spheres[skeleton->sphere_count++] = (struct pc_sphere){
                pc_find_joint(skeleton, own->name), own->vector, own->radius, own->colour};
        }
    const char *lacking = !skeleton->joint_count    ? "joint"
                          : !skeleton->dof_count    ? "turn or slide"
                          : !skeleton->sphere_count ? "sphere"
                                                    : NULL;
    return !lacking || pc_fail(err, "%s: a skeleton needs a %s", draft->file.name, lacking);
}

static bool parse(struct draft *draft, struct pc_error *err)
{
    for (char *line; (line = pc_text_line(&draft->file));)
        if (!parse_line(draft, line, err))
            return pc_text_fail_here(&draft->file, err);
    for (int i = 0; i < draft->count; i++)
        if (draft->statements[i].kind == MIRROR && !mirror(draft, draft->statements[i], err))
            return fail_at(draft, &draft->statements[i], err);
    return true;
}

bool pc_read_skeleton(const char *path, struct pc_skeleton *skeleton, struct pc_error *err)
{
    *skeleton = (struct pc_skeleton){0};
    struct draft draft = {0};
    if (!path) {
        draft.file.name = pc_format("the built-in human");
        draft.file.rest = draft.file.text = pc_format("%s", pc_human_text);
    }
    bool read = (!path || pc_text_open(&draft.file, path, err)) && parse(&draft, err) &&
                check_names(&draft, err) && link_joints(&draft, skeleton, err) &&
                link_parts(&draft, skeleton, err);
    pc_text_close(&draft.file);
    free(draft.statements);
    return read;
}
