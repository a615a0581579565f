#include "tests/faults/power.h"

#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/expect.h"

enum { SECTOR = 512, MAX_NODES = 32, MAX_NAMES = 8, MAX_PENDING = 4096, NOWHERE = -1 };

typedef struct contents {
    char *bytes;
    size_t size;
} contents;

/* A write, or without bytes a truncation at offset. */
typedef struct change {
    size_t offset;
    contents data;
} change;

typedef struct naming {
    int parent;
    char name[64];
} naming;

/* A file or folder. The first is the root. */
typedef struct node {
    ino_t inode;
    int keeper; /* held open so that no other file gets the inode */
    bool is_folder;
    naming names[MAX_NAMES], found; /* the durable name, then later ones */
    size_t name_count;
    contents durable;
    change pending[MAX_PENDING];
    size_t pending_count;
} node;

static const char *root;
static node *nodes;
static int node_count;

static int node_with(ino_t inode)
{
    for (int i = 0; i < node_count; i++)
        if (nodes[i].inode == inode)
            return i;
    return NOWHERE;
}

static int note_entry(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    static int parents[MAX_NODES];
    int at = node_with(info->st_ino);
    if (at == NOWHERE) {
        require(node_count < MAX_NODES, "too many files");
        node *added = &nodes[at = node_count++];
        added->inode = info->st_ino;
        added->keeper = open(path, O_PATH);
        added->is_folder = kind == FTW_D;
        added->names[added->name_count++].parent = NOWHERE;
    }
    parents[walk->level] = at;
    nodes[at].found.parent = walk->level > 0 ? parents[walk->level - 1] : NOWHERE;
    snprintf(nodes[at].found.name, sizeof nodes[at].found.name, "%s", path + walk->base);
    return 0;
}

static void note_names(void)
{
    for (int i = 0; i < node_count; i++)
        nodes[i].found = (naming){.parent = NOWHERE};
    nftw(root, note_entry, 16, FTW_PHYS);
    for (node *each = nodes; each < nodes + node_count; each++) {
        const naming *last = &each->names[each->name_count - 1];
        if (last->parent == each->found.parent && strcmp(last->name, each->found.name) == 0)
            continue;
        require(each->name_count < MAX_NAMES, "too many names");
        each->names[each->name_count++] = each->found;
    }
}

void power_start(const char *folder)
{
    root = folder;
    nodes = test_array(MAX_NODES, sizeof *nodes);
    node_count = 0;
    note_names();
}

void power_stop(void)
{
    for (node *each = nodes; each < nodes + node_count; each++) {
        for (size_t i = 0; i < each->pending_count; i++)
            free(each->pending[i].data.bytes);
        free(each->durable.bytes);
        close(each->keeper);
    }
    free(nodes);
}

/* NULL for a temporary file, which has no name to be found by afterwards. */
static node *node_of(const fault_event *event)
{
    struct stat info;
    require(fstat(event->descriptor, &info) == 0, "a closed file is written");
    const int at = node_with(info.st_ino);
    return at == NOWHERE ? NULL : &nodes[at];
}

void power_begin(const fault_event *event)
{
    note_names();
    node *file = node_of(event);
    if (!file || event->kind == FAULT_SYNC)
        return;
    require(file->pending_count < MAX_PENDING, "too many writes");
    change *added = &file->pending[file->pending_count++];
    *added = (change){.offset = event->offset};
    if (event->kind == FAULT_WRITE)
        added->data =
            (contents){memcpy(test_array(event->size, 1), event->bytes, event->size), event->size};
}

static void resize(contents *file, size_t size)
{
    void *resized = realloc(file->bytes, size + 1);
    require(resized, "no memory for %zu bytes", size);
    file->bytes = resized;
    if (size > file->size)
        memset(file->bytes + file->size, 0, size - file->size);
    file->size = size;
}

/* With tearing, only some of the sectors are written. */
static void apply(contents *file, const change *made, test_random *tearing)
{
    const size_t end = made->offset + made->data.size;
    if (!made->data.bytes) {
        resize(file, end);
        return;
    }
    for (size_t at = made->offset, stop; at < end; at = stop) {
        stop = tearing && (at / SECTOR + 1) * SECTOR < end ? (at / SECTOR + 1) * SECTOR : end;
        if (tearing && draw_below(tearing, 2))
            continue;
        if (stop > file->size)
            resize(file, stop);
        memcpy(file->bytes + at, made->data.bytes + (at - made->offset), stop - at);
    }
}

static void settle_changes(node *file, size_t first)
{
    for (size_t i = first; i < file->pending_count; i++) {
        apply(&file->durable, &file->pending[i], NULL);
        free(file->pending[i].data.bytes);
    }
    file->pending_count = first;
}

static void settle_names(int folder)
{
    for (node *each = nodes; each < nodes + node_count; each++) {
        const naming last = each->names[each->name_count - 1];
        if (last.parent == folder || (last.parent == NOWHERE && each->names[0].parent == folder)) {
            each->names[0] = last;
            each->name_count = 1;
        }
    }
}

void power_complete(const fault_event *event)
{
    node *file = node_of(event);
    if (file && file->is_folder)
        settle_names((int)(file - nodes));
    else if (file && event->kind == FAULT_SYNC)
        settle_changes(file, 0);
    else if (file && event->kind == FAULT_WRITE && (fcntl(event->descriptor, F_GETFL) & O_DSYNC))
        settle_changes(file, file->pending_count - 1);
}

static void write_survivor(const node *file, const char *path, test_random *random)
{
    contents left = {0};
    resize(&left, 0);
    apply(&left, &(change){0, file->durable}, NULL);
    /* Chooses how many of the unsynced changes survive, from none to all. */
    const size_t luck = draw_below(random, 5);
    for (size_t i = 0; i < file->pending_count; i++) {
        if (draw_below(random, 4) < luck)
            apply(&left, &file->pending[i], NULL);
        else if (luck > 0 && draw_below(random, 2))
            apply(&left, &file->pending[i], random);
    }
    FILE *out = fopen(path, "wb");
    require(out && fwrite(left.bytes, 1, left.size, out) == left.size && fclose(out) == 0,
            "cannot write %s", path);
    free(left.bytes);
}

void power_fail(const char *folder, test_random *random)
{
    /* A folder is noted before what is in it, so its path is known first. */
    char paths[MAX_NODES][600] = {{0}};
    note_names();
    snprintf(paths[0], sizeof paths[0], "%s", folder);
    for (int i = 1; i < node_count; i++) {
        const naming *name = &nodes[i].names[draw_below(random, nodes[i].name_count)];
        if (name->parent == NOWHERE || !*paths[name->parent])
            continue;
        char path[sizeof paths[0]];
        snprintf(path, sizeof path, "%.500s/%s", paths[name->parent], name->name);
        memcpy(paths[i], path, sizeof path);
        if (nodes[i].is_folder)
            require(mkdir(path, 0777) == 0, "cannot make %s", path);
        else
            write_survivor(&nodes[i], path, random);
    }
}
