/* A joint's name may start with its actor's, as "anna:head". The last colon parts the two, so an
 * actor's name may have colons of its own. */
#pragma once

#include <stdbool.h>
#include <string.h>

/* "head" */
static inline const char *pc_own_name(const char *joint_name)
{
    const char *colon = strrchr(joint_name, ':');
    return colon ? colon + 1 : joint_name;
}

/* Of "anna:"; 0 if no actor is named. */
static inline int pc_actor_prefix_length(const char *joint_name)
{
    return (int)(pc_own_name(joint_name) - joint_name);
}

/* Of "anna"; likewise. */
static inline int pc_actor_name_length(const char *joint_name)
{
    int length = pc_actor_prefix_length(joint_name);
    return length > 0 ? length - 1 : 0;
}

static inline bool pc_is_same_actor(const char *a, const char *b)
{
    int length = pc_actor_prefix_length(a);
    return length == pc_actor_prefix_length(b) && strncmp(a, b, (size_t)length) == 0;
}
