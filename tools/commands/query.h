/* The options of all query commands, and the way from them to a batch. */
#ifndef TOOLS_COMMANDS_QUERY_H
#define TOOLS_COMMANDS_QUERY_H

#include "tools/batch/batch.h"
#include "tools/commands/common.h"
#include "tools/draw/scene.h"

extern const option query_site_options[], query_answer_options[], query_run_options[];
extern const option query_pool_options[], query_study_options[], query_join_options[];

#define QUERY_OPTIONS(formats)                                                                     \
    query_site_options, column_options, formats, query_answer_options, query_run_options,          \
        query_pool_options, query_study_options
#define QUERY_USAGE "(--id ID | --at X,Y | --ids FILE | --points FILE | --each LAYER)"

/* Answers the query for each site. The operands are the database, the facilities and, if there is
 * a third, the users. The command fills in the query's kind and parameters. */
bool run_query_command(const arguments *given, hl_query query);

/* Wrong usage if the setting is given while another algorithm is chosen. */
bool goes_with_algorithm(const arguments *given, const option *setting, const char *algorithm);

/* The steps of run_query_command, for a command that answers with something other than points. */
size_t site_option_count(const arguments *given);
bool choose_sites(const arguments *given, site_options *sites);
const char *chosen_with(const arguments *given);
const char *chosen_stats(const arguments *given);
bool choose_pool(const arguments *given, const hl_db *db, hl_pool_options *pool);

/* The pages in a value of --buffer, or the default if it was not given. */
bool pool_pages(const option_value *size, uint32_t page_size, uint64_t *pages);

/* Wrong usage unless name_at lists the name. */
bool is_algorithm(const char *name, hl_query_kind kind,
                  const char *(*name_at)(hl_query_kind, size_t));

/* Call snapshot_close whatever it returns. */
bool open_for_queries(const arguments *given, snapshot *view, const hl_layer **layer);

/* Runs the batch, finishes the output unless it is NULL, and writes the statistics. */
bool run_and_report(const arguments *given, const snapshot *view, const site_options *where,
                    const char *algorithm, batch_task task, table *output);

/* The same for one site, with a picture as the output. */
bool run_and_draw(const arguments *given, const snapshot *view, const site_options *where,
                  scene subject);

#endif
