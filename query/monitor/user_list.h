/* Doubly linked lists of users, such as those of a cell. The links are in one array, by user. */
#ifndef QUERY_MONITOR_USER_LIST_H
#define QUERY_MONITOR_USER_LIST_H

#include "base/index_map.h"

typedef struct user_link {
    uint32_t previous, next;
} user_link;

/* The head of an empty list is NO_INDEX. */
static inline void user_list_add(user_link *links, uint32_t *head, uint32_t user)
{
    links[user] = (user_link){NO_INDEX, *head};
    if (*head != NO_INDEX)
        links[*head].previous = user;
    *head = user;
}

static inline void user_list_remove(user_link *links, uint32_t *head, uint32_t user)
{
    const user_link link = links[user];
    if (link.next != NO_INDEX)
        links[link.next].previous = link.previous;
    *(link.previous != NO_INDEX ? &links[link.previous].next : head) = link.next;
}

#endif
