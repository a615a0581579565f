#include "tools/cli/command.h"
#include "tools/cli/failure.h"
#include "tools/cli/suggest.h"

#include <ctype.h>
#include <string.h>

const option *command_option(const command *chosen, size_t position)
{
    for (size_t list = 0; list < MAX_OPTION_LISTS && chosen->options[list]; list++)
        for (const option *entry = chosen->options[list]; entry->name; entry++)
            if (position-- == 0)
                return entry;
    return NULL;
}

const option_value *argument(const arguments *given, const option *wanted)
{
    static const option_value absent;
    for (size_t i = 0; i < given->value_count; i++)
        if (given->values[i].option == wanted)
            return &given->values[i];
    return &absent;
}

/* "-" and negative numbers are not options. */
static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] && word[1] != '.' && !isdigit((unsigned char)word[1]);
}

static bool is_called(const char *name, const char *word, size_t length)
{
    return name && strlen(name) == length && memcmp(name, word, length) == 0;
}

static const option *find_option(const command *chosen, const char *word, size_t length)
{
    suggestion nearest = suggestion_for(word, length);
    for (size_t i = 0; command_option(chosen, i); i++) {
        const option *entry = command_option(chosen, i);
        if (is_called(entry->name, word, length) || is_called(entry->alias, word, length))
            return entry;
        suggestion_consider(&nearest, entry->name);
    }
    if (nearest.name)
        failure_record(EXIT_USAGE, "unknown option %.*s; did you mean %s?", (int)length, word,
                       nearest.name);
    else
        failure_record(EXIT_USAGE, "unknown option %.*s; see 'hinterland %s --help'", (int)length,
                       word, chosen->name);
    return NULL;
}

/* Takes --name=value, -k10, or the word and the next one; *took_next says which. */
static bool take_option(const command *chosen, const char *word, const char *next, bool *took_next,
                        arguments *given)
{
    const bool joined = word[1] != '-' && isdigit((unsigned char)word[2]);
    const size_t length = joined ? 2 : strcspn(word, "=");
    const option *entry = find_option(chosen, word, length);
    if (!entry)
        return false;
    if (argument(given, entry)->given)
        return REFUSE_USAGE("%s is given twice", entry->name);
    if (given->value_count == MAX_OPTIONS)
        return REFUSE_USAGE("too many options");
    option_value *value = &given->values[given->value_count++];
    *value = (option_value){.option = entry, .given = true};
    if (word[length])
        value->text = word + length + !joined;
    if (entry->kind == OPTION_FLAG)
        return !value->text || REFUSE_USAGE("%s takes no value", entry->name);
    if (!value->text) {
        if (!next || strncmp(next, "--", 2) == 0)
            return REFUSE_USAGE("%s needs a value: %s %s", entry->name, entry->name,
                                entry->placeholder);
        value->text = next;
        *took_next = true;
    }
    return entry->listed || option_value_parse(value);
}

static bool is_complete(const command *chosen, const arguments *given)
{
    const int first_example = (int)strcspn(chosen->example, "\n");
    for (size_t i = 0; i < MAX_OPERANDS && chosen->operands[i]; i++)
        if (!given->operands[i] && chosen->operands[i][0] != '[')
            return REFUSE_USAGE("%s is missing; for example: %.*s", chosen->operands[i],
                                first_example, chosen->example);
    for (size_t i = 0; command_option(chosen, i); i++) {
        const option *entry = command_option(chosen, i);
        if (entry->required && !argument(given, entry)->given)
            return REFUSE_USAGE("%s %s is missing; for example: %.*s", entry->name,
                                entry->placeholder, first_example, chosen->example);
    }
    return true;
}

bool arguments_parse(const command *chosen, char *const *words, size_t count, arguments *given)
{
    *given = (arguments){0};
    for (size_t i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        given->help |= strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0;
    if (given->help)
        return true;

    size_t operands = 0;
    bool options_ended = false;
    for (size_t i = 0; i < count; i++) {
        const char *word = words[i];
        if (options_ended || !is_option(word)) {
            if (operands == MAX_OPERANDS || !chosen->operands[operands])
                return REFUSE_USAGE("unexpected argument '%s'; see 'hinterland %s --help'", word,
                                    chosen->name);
            given->operands[operands++] = word;
        } else if (strcmp(word, "--") == 0) {
            options_ended = true;
        } else {
            bool took_next = false;
            if (!take_option(chosen, word, i + 1 < count ? words[i + 1] : NULL, &took_next, given))
                return false;
            i += took_next;
        }
    }
    return is_complete(chosen, given);
}
