#include "formats/temporary.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

FILE *temporary_open(void)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/hinterland-XXXXXX", folder && *folder ? folder : "/tmp") >=
        (int)sizeof path) {
        errno = ENAMETOOLONG;
        return NULL;
    }
    const int descriptor = mkstemp(path);
    if (descriptor < 0)
        return NULL;
    FILE *file = unlink(path) == 0 ? fdopen(descriptor, "w+") : NULL;
    if (!file)
        close(descriptor);
    return file;
}
