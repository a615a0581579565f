/* Makes an allocation, a write or a sync fail. In load, insert, delete and compact, each one fails
 * in turn. In the longer operations, and under the sanitizers, a sample does unless EXHAUSTIVE=1.
 */
#include <dirent.h>
#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/faults/disk.h"
#include "tests/faults/operations.h"
#include "tests/support/expect.h"

/* After criterion.h, whose Test macro it would otherwise break. */
#include <criterion/parameterized.h>

typedef enum injection {
    NTH_ALLOCATION,
    NTH_WRITE,
    NTH_WRITE_LATE, /* its bytes are in the cache by then, as when O_DSYNC fails */
    NTH_SYNC,
    NTH_COMMIT,
    DISK_FULL,  /* after so many bytes, in the middle of a write */
    FILE_LIMIT, /* RLIMIT_FSIZE, which the kernel enforces */
    INJECTION_COUNT
} injection;

typedef struct trial {
    size_t flavour;
    operation what;
} trial;

enum { MAX_TRIALS = 8 * OPERATION_COUNT };

static const struct {
    const char *name;
    int cause;
} injections[INJECTION_COUNT] = {{"allocation", ENOMEM}, {"write", EROFS}, {"late write", EIO},
                                 {"sync", EDQUOT},       {"commit", EIO},  {"disk full", ENOSPC},
                                 {"file limit", EFBIG}};

static struct {
    injection kind;
    uint64_t left; /* steps or bytes */
    bool struck, every_one;
} plan;

static struct {
    long blocks, mapped_bytes;
} held;

static void count_memory(int blocks, size_t mapped_bytes)
{
    held.blocks += blocks;
    held.mapped_bytes += blocks * (long)mapped_bytes;
}

static int fail_nth(injection kind)
{
    if (kind != plan.kind || plan.struck || plan.left-- > 0)
        return 0;
    plan.struck = true;
    return injections[kind].cause;
}

enum { MAX_CHAINS = 4096, MAX_FRAMES = 48 };

static struct {
    uint64_t hash, uses;
} chains[MAX_CHAINS];

/* True the 1st, 2nd, 8th, 32nd, ... time that this chain of calls allocates in an operation. */
static bool is_worth_failing(void)
{
    if (plan.kind != NTH_ALLOCATION || plan.struck || plan.every_one)
        return true;
    void *frames[MAX_FRAMES];
    uint64_t hash = 0;
    for (int i = backtrace(frames, MAX_FRAMES); i-- > 0;)
        hash = draw_bits(&(test_random){hash ^ (uintptr_t)frames[i]});
    size_t at = 0;
    while (chains[at].uses > 0 && chains[at].hash != hash)
        require(++at < MAX_CHAINS, "too many chains of calls");
    chains[at].hash = hash;
    const uint64_t uses = ++chains[at].uses;
    return uses == 1 || ((uses & (uses - 1)) == 0 && __builtin_ctzll(uses) % 2 == 1);
}

static int refuse_in_library(const fault_event *event)
{
    if (event->kind == FAULT_ALLOCATE)
        return is_worth_failing() ? fail_nth(NTH_ALLOCATION) : 0;
    return event->kind == FAULT_COMMIT ? fail_nth(NTH_COMMIT) : 0;
}

static int refuse_on_disk(fault_event *event)
{
    if (event->kind != FAULT_WRITE)
        return event->kind == FAULT_SYNC ? fail_nth(NTH_SYNC) : 0;
    if (plan.kind == FILE_LIMIT)
        plan.struck |= event->offset + event->size > plan.left;
    if (plan.kind == NTH_WRITE_LATE && fail_nth(NTH_WRITE_LATE))
        return pwrite(event->descriptor, event->bytes, event->size, (off_t)event->offset) < 0
                   ? errno
                   : EIO;
    if (plan.kind != DISK_FULL)
        return fail_nth(NTH_WRITE);
    if (event->size > plan.left) {
        plan.struck = true;
        event->size = plan.left;
        if (plan.left == 0)
            return ENOSPC;
    }
    plan.left -= event->size;
    return 0;
}

static hl_status do_refused(operation what, const model *before, sandbox *where)
{
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    if (plan.kind == FILE_LIMIT)
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){plan.left, usual.rlim_max});
    model draft = model_copy(before);
    fault_hook = refuse_in_library;
    disk_watcher = refuse_on_disk;
    const hl_status status = operation_do(what, &draft, where);
    fault_hook = NULL;
    disk_watcher = NULL;
    setrlimit(RLIMIT_FSIZE, &usual);
    model_close(&draft);
    return status;
}

static size_t count_entries(const char *path)
{
    size_t count = 0;
    DIR *listing = opendir(path);
    for (const struct dirent *entry; listing && (entry = readdir(listing));)
        count += strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
    if (listing)
        closedir(listing);
    return count;
}

static void require_clear_error(hl_status status, const sandbox *where, const char *label)
{
    const char *message = hl_last_error();
    require(status == (plan.kind == NTH_ALLOCATION ? HL_NO_MEMORY : HL_IO), "%s: status %d: %s",
            label, status, message);
    if (plan.kind == NTH_ALLOCATION) {
        require(strstr(message, "out of memory"), "%s: %s", label, message);
        return;
    }
    /* A write that is cut short has no errno, and LMDB guesses one of these. */
    const bool cut_short = plan.kind >= DISK_FULL && strstr(message, "catalog") &&
                           (strstr(message, strerror(EIO)) || strstr(message, strerror(ENOSPC)));
    require(cut_short || strstr(message, strerror(injections[plan.kind].cause)), "%s: %s", label,
            message);
    require(strstr(message, strrchr(where->folder, '/')), "%s: no file in: %s", label, message);
}

static void require_state(const model *state, const sandbox *where, bool backed_up,
                          const char *label)
{
    const char *fault = where->db ? model_audit(state, where->db) : NULL;
    if (!fault && backed_up)
        fault = audit_path(state, where->backup);
    require(!fault, "%s: %s", label, fault);
    require(count_entries(where->folder) == (size_t)(where->db != NULL) + backed_up &&
                count_entries(where->path) == (where->db ? 2 : 0),
            "%s: files are left behind", label);
}

/* A database with some free pages, made once and copied for each injection. */
typedef struct origin {
    sandbox where;
    model state;
} origin;

static origin origin_make(trial given)
{
    const size_t capacity =
        given.what == OPERATION_LOAD_SPILLING ? SPILLING_CAPACITY : SMALL_CAPACITY;
    origin self = {sandbox_make("origin"), model_open(&flavours[given.flavour], SHAPE_UNIFORM,
                                                      capacity, test_setting("SEED", 0))};
    if (given.what != OPERATION_CREATE) {
        require_ok(operation_do(OPERATION_CREATE, &self.state, &self.where));
        require_ok(operation_do(OPERATION_DROP, &self.state, &self.where));
        require_ok(operation_do(OPERATION_MIXED, &self.state, &self.where));
    }
    sandbox_close(&self.where);
    return self;
}

static void copy_file(const sandbox *from, const sandbox *to, const char *name)
{
    char source[sizeof from->path + 16], target[sizeof source];
    snprintf(source, sizeof source, "%s/%s", from->path, name);
    snprintf(target, sizeof target, "%s/%s", to->path, name);
    const int in = open(source, O_RDONLY), out = open(target, O_WRONLY | O_CREAT, 0666);
    require(in >= 0 && out >= 0, "cannot open %s or %s", source, target);
    for (ssize_t sent; (sent = sendfile(out, in, NULL, 1 << 30)) != 0;)
        require(sent > 0, "cannot copy %s", source);
    close(in);
    close(out);
}

static sandbox origin_copy(const origin *self, operation what)
{
    sandbox where = sandbox_make("refused");
    if (what == OPERATION_CREATE)
        return where;
    require(mkdir(where.path, 0777) == 0, "cannot make %s", where.path);
    copy_file(&self->where, &where, "pages");
    copy_file(&self->where, &where, "catalog.mdb");
    require_ok(hl_open(where.path, &(hl_open_options){.create = true}, &where.db));
    return where;
}

/* Returns false if the operation ended before the fault was due. */
static bool survives(trial given, const origin *start, injection kind, uint64_t allowed)
{
    char label[128];
    snprintf(label, sizeof label, "%s, %s, %s after %lu", flavours[given.flavour].name,
             operation_names[given.what], injections[kind].name, (unsigned long)allowed);
    const size_t descriptors = count_entries("/proc/self/fd");
    sandbox where = origin_copy(start, given.what);
    model state = model_copy(&start->state);
    plan.kind = kind;
    plan.left = allowed;
    plan.struck = false;
    memset(chains, 0, sizeof chains);
    const hl_status status = do_refused(given.what, &state, &where);
    if (plan.struck) {
        require_clear_error(status, &where, label);
        require_state(&state, &where, false, label);
        const char *fault = where.db ? audit_path(&state, where.path) : NULL;
        require(!fault, "%s, opened anew: %s", label, fault);
        /* The same handle does it all again, or something shorter if that takes long. */
        const operation next = given.what == OPERATION_LOAD_SPILLING ? OPERATION_MIXED : given.what;
        require(operation_do(next, &state, &where) == HL_OK, "%s, again: %s", label,
                hl_last_error());
    } else {
        require(status == HL_OK, "%s: %s", label, hl_last_error());
        require_ok(operation_do(given.what, &state, NULL));
    }
    require_state(&state, &where, given.what == OPERATION_BACKUP, label);
    sandbox_close(&where);
    model_close(&state);
    require(held.blocks == 0 && held.mapped_bytes == 0, "%s: %ld blocks and %ld mapped bytes leak",
            label, held.blocks, held.mapped_bytes);
    require(count_entries("/proc/self/fd") == descriptors, "%s: a descriptor leaks", label);
    return plan.struck;
}

ParameterizedTestParameters(fault_injection, leaves_the_earlier_state_and_no_leak)
{
    static trial trials[MAX_TRIALS];
    size_t count = 0;
    for (size_t kind = 0; kind < flavour_count; kind++)
        for (operation what = 0; what < OPERATION_COUNT; what++)
            trials[count++] = (trial){kind, what};
    return cr_make_param_array(trial, trials, count);
}

ParameterizedTest(trial *given, fault_injection, leaves_the_earlier_state_and_no_leak)
{
    signal(SIGXFSZ, SIG_IGN);
    memory_hook = count_memory;
    origin start = origin_make(*given);
    const bool brief = test_setting("BRIEF", 0), spilling = given->what == OPERATION_LOAD_SPILLING;
    const bool basic = (given->what >= OPERATION_LOAD && given->what <= OPERATION_DELETE) ||
                       given->what == OPERATION_COMPACT;
    plan.every_one = test_setting("EXHAUSTIVE", 0) || (basic && !brief);
    /* The first flavour takes every write and sync in any case, and spills at every step. */
    const bool sparse = !plan.every_one && given->flavour > 0 && (brief || spilling);
    const injection last = given->what >= OPERATION_READ ? NTH_ALLOCATION : FILE_LIMIT;
    for (injection kind = 0; kind <= last; kind++) {
        /* Temporary files are not written with O_DSYNC, and the other loads cover the rest. */
        if (spilling && kind == NTH_WRITE_LATE)
            continue;
        uint64_t allowed = 0;
        while (survives(*given, &start, kind, allowed))
            allowed += kind < DISK_FULL ? 1 + (sparse ? allowed / 2 : 0) : 1500 + allowed;
        require(allowed > 0, "no %s struck %s", injections[kind].name,
                operation_names[given->what]);
    }
    model_close(&start.state);
}
