/* Commands and their options are tables. Parsing and help both read them, and nothing else
 * describes the command line. */
#ifndef TOOLS_CLI_COMMAND_H
#define TOOLS_CLI_COMMAND_H

#include "hinterland.h"

typedef enum option_kind {
    OPTION_FLAG,
    OPTION_TEXT,
    OPTION_FILE,
    OPTION_CHOICE,   /* integer is the position in choices */
    OPTION_INTEGER,  /* from least to most */
    OPTION_DISTANCE, /* numbers[0], not negative */
    OPTION_FACTOR,   /* numbers[0], from 1 to HL_MAX_FACTOR */
    OPTION_POINT,    /* numbers[0..1] */
    OPTION_BOX,      /* numbers[0..3] */
    OPTION_SIZE,     /* integer bytes, from least: 4096, 64M, 2G */
    OPTION_POOL_SIZE /* the same, or pages: 10p */
} option_kind;

/* Lists of options end with {0}. */
typedef struct option {
    const char *name; /* with its dashes */
    option_kind kind;
    const char *placeholder;
    const char *help;
    const char *alias;
    const char *const *choices; /* ends with NULL */
    uint64_t least, most;       /* most 0: no limit */
    bool required;
    bool listed; /* takes several values with commas, for option_list_parse */
} option;

/* All zero for an option that was not given. */
typedef struct option_value {
    const option *option;
    bool given;
    const char *text;
    uint64_t integer;
    bool in_pages;
    double numbers[4];
} option_value;

enum { MAX_OPERANDS = 3, MAX_OPTION_LISTS = 9, MAX_OPTIONS = 48, MAX_ALGORITHM_LISTS = 2 };

typedef struct arguments {
    const char *operands[MAX_OPERANDS]; /* NULL where left out */
    option_value values[MAX_OPTIONS];
    size_t value_count;
    bool help;
} arguments;

/* A list of the library's algorithms, which help prints after the description. */
typedef struct algorithm_list {
    const char *(*name_at)(hl_query_kind kind, size_t position);
    hl_query_kind kind;
    const char *condition; /* as " with -k"; NULL: none */
} algorithm_list;

typedef struct command {
    const char *name;
    const char *summary;
    const char *operands[MAX_OPERANDS]; /* an optional one is in square brackets */
    const char *usage;                  /* what follows the operands in the synopsis */
    const char *description;
    algorithm_list algorithms[MAX_ALGORITHM_LISTS];
    const char *example;
    const option *options[MAX_OPTION_LISTS];
    bool (*run)(const arguments *given);
} command;

/* words are those after the command's name. */
bool arguments_parse(const command *chosen, char *const *words, size_t count, arguments *given);
const option_value *argument(const arguments *given, const option *wanted);

/* The option at a position, through all of the command's lists; NULL past the last. */
const option *command_option(const command *chosen, size_t position);

/* Fills in the rest of a value from its option and text. */
bool option_value_parse(option_value *value);

enum { MAX_LIST_ITEMS = 64, MAX_LIST_BYTES = 1024 };

/* The items point into the list, so do not move it. */
typedef struct option_list {
    option_value items[MAX_LIST_ITEMS];
    size_t count;
    char text[MAX_LIST_BYTES];
} option_list;

/* The values of a listed option; none if it was not given. */
bool option_list_parse(const option_value *value, option_list *list);

#endif
