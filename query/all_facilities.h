/* The whole facility layer in memory, for the algorithms that apply a definition by scanning. */
#ifndef QUERY_ALL_FACILITIES_H
#define QUERY_ALL_FACILITIES_H

#include "query/search.h"

/* Whether a user is in the answer, given every facility. */
typedef bool (*user_test)(const search *owner, vec user, const vec *facilities, size_t count);

/* Reads both layers once, and adds the users that pass. The facilities come nearest to q first,
 * which lets the test of a distant user end early. */
hl_status test_every_user(search *owner, user_test passes);

#endif
