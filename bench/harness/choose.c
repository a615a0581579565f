#include "base/buffer.h"
#include "base/error.h"
#include "bench/harness/harness.h"

static bool chooses(const char *word, const char *name)
{
    const size_t length = strlen(word);
    return strncmp(name, word, length) == 0 && (!name[length] || strchr("-ab", name[length]));
}

bool is_chosen(const char *name, char *const *words)
{
    bool chosen = !*words;
    for (; *words; words++)
        chosen |= chooses(*words, name);
    return chosen;
}

hl_status check_choice(const char *noun, const char *(*name_at)(size_t), char *const *words)
{
    hl_status status = HL_OK;
    for (; *words && status == HL_OK; words++) {
        buffer known = {0};
        bool found = false;
        for (size_t i = 0; name_at(i); i++) {
            found |= chooses(*words, name_at(i));
            buffer_add_listed(&known, name_at(i));
        }
        if (!found)
            status = FAIL(HL_NOT_FOUND, "no %s '%s'; choose from %s", noun, *words,
                          buffer_string(&known));
        buffer_free(&known);
    }
    return status;
}
