#include "tools/cli/failure.h"
#include "tools/commands/commands.h"
#include "tools/commands/query.h"
#include "tools/lab/sizing.h"

enum { BUFFER, ALL };

static const option options[] = {
    [BUFFER] = {"--buffer", OPTION_POOL_SIZE, "SIZE,...",
                .help = "only these sizes, as 64M or in pages as 10p", .listed = true},
    [ALL] = {"--all", OPTION_FLAG, .help = "every size at which LRU reads less than at the last"},
    {0},
};

typedef struct replay {
    option_list sizes;
    bool all;
    buffer sizings;
} replay;

static bool add_part(void *context, trace_part *part, uint32_t page_size)
{
    replay *self = context;
    uint64_t pages[MAX_LIST_ITEMS];
    for (size_t i = 0; i < self->sizes.count; i++)
        if (!pool_pages(&self->sizes.items[i], page_size, &pages[i]))
            return false;
    size_choice choice = {SIZES_LISTED, pages, self->sizes.count};
    if (choice.count == 0)
        choice.kind = self->all ? SIZES_ALL : SIZES_DOUBLING;
    return sizings_add(&self->sizings, part, page_size, choice);
}

static bool run(const arguments *given)
{
    replay state = {.all = argument(given, &options[ALL])->given};
    if (!option_list_parse(argument(given, &options[BUFFER]), &state.sizes))
        return false;
    if (state.all && state.sizes.count > 0)
        return REFUSE_USAGE("give either --all or --buffer");
    const bool ran = trace_read(given->operands[0], add_part, &state) &&
                     sizings_print(&state.sizings, chosen_sheet_format(given));
    sizings_free(&state.sizings);
    return ran;
}

const command curve_command = {
    .name = "curve",
    .summary = "find from a trace what each size of pool would read",
    .operands = {"TRACE"},
    .description =
        "Reads a file written by --trace. For each of its parts, prints the page reads of LRU and\n"
        "the fewest that any policy could make (Belady's optimum), by the size of the pool.",
    .example = "hinterland curve requests.trace --buffer 10p,1M,16M",
    .options = {options, sheet_format_options},
    .run = run,
};
