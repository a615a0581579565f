#include "tools/cli/help.h"

enum { HELP_COLUMN = 24 };

void help_for_program(buffer *out, const command *const *commands)
{
    buffer_add_text(out, "Exact reverse nearest-neighbour queries on points stored on disk.\n\n"
                         "Usage: hinterland COMMAND [ARGUMENTS]\n"
                         "       hinterland COMMAND --help\n"
                         "       hinterland --version\n\nCommands:\n");
    for (; *commands; commands++)
        buffer_format(out, "  %-11s%s\n", (*commands)->name, (*commands)->summary);
    buffer_add_text(out, "\nExample:\n"
                         "  hinterland load db stores stores.csv\n"
                         "  hinterland load db customers customers.csv\n"
                         "  hinterland rknn db stores customers -k 3 --id 42\n\n"
                         "Exit status: 0 done; 1 failed, with nothing changed; 2 wrong usage;\n"
                         "3 the database is damaged.\n");
}

static void add_option(buffer *out, const option *entry)
{
    const size_t start = out->size;
    buffer_format(out, "  %s", entry->name);
    if (entry->alias)
        buffer_format(out, ", %s", entry->alias);
    if (entry->placeholder)
        buffer_format(out, " %s", entry->placeholder);
    const int gap = HELP_COLUMN - (int)(out->size - start);
    buffer_format(out, "%*s%s", gap > 2 ? gap : 2, "", entry->help);
    for (size_t i = 0; entry->choices && entry->choices[i]; i++)
        buffer_format(out, "%s%s", i ? ", " : ": ", entry->choices[i]);
    buffer_add_char(out, '\n');
}

static void add_algorithms(buffer *out, const algorithm_list *list)
{
    buffer_format(out, "Algorithms%s", list->condition ? list->condition : "");
    for (size_t i = 0; list->name_at(list->kind, i); i++)
        buffer_format(out, "%s%s", i ? ", " : ": ", list->name_at(list->kind, i));
    buffer_add_text(out, ".\n");
}

void help_for_command(buffer *out, const command *chosen)
{
    buffer_format(out, "Usage: hinterland %s", chosen->name);
    for (size_t i = 0; i < MAX_OPERANDS && chosen->operands[i]; i++)
        buffer_format(out, " %s", chosen->operands[i]);
    if (chosen->usage)
        buffer_format(out, " %s", chosen->usage);
    const bool has_options = chosen->options[0] != NULL;
    buffer_format(out, "%s\n\n%s\n", has_options ? " [OPTIONS]" : "", chosen->description);
    for (size_t i = 0; i < MAX_ALGORITHM_LISTS && chosen->algorithms[i].name_at; i++)
        add_algorithms(out, &chosen->algorithms[i]);
    buffer_add_text(out, has_options ? "\nOptions:\n" : "");
    for (size_t i = 0; command_option(chosen, i); i++)
        add_option(out, command_option(chosen, i));
    buffer_format(out, "\nExample:\n  %s\n", chosen->example);
}
