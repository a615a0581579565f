#include "tools/cli/address_space.h"

#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>

enum { STACK_BYTES = 2 << 20 };

/* The C library otherwise reserves for each thread 64 MiB of heap and, as a rule, 8 MiB of stack.
 */
void address_space_spare(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return;
#ifdef M_ARENA_MAX
    (void)mallopt(M_ARENA_MAX, 1);
#endif
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return;
    if (pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0)
        (void)pthread_setattr_default_np(&attributes);
    (void)pthread_attr_destroy(&attributes);
}
