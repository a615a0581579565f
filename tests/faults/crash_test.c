/* Power loss and SIGKILL. ROUNDS and SEED in the environment give more and other histories. */
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "tests/faults/disk.h"
#include "tests/faults/operations.h"
#include "tests/faults/power.h"
#include "tests/support/expect.h"

enum { SCRIPT_LENGTH = 6, EVERY_STEP_ROUNDS = 4 };

/* A history from creation on, and the state before each operation and after the last. */
typedef struct script {
    operation operations[SCRIPT_LENGTH];
    model states[SCRIPT_LENGTH + 1];
    test_random random;
    char label[96];
} script;

static script script_draw(uint64_t round)
{
    const uint64_t seed = test_setting("SEED", 0);
    script self = {.random = {seed}};
    self.random.state = draw_bits(&self.random) + round;
    const flavour *kind = &flavours[round % flavour_count];
    const test_shape shape = (test_shape)draw_below(&self.random, SHAPE_COUNT);
    self.states[0] = model_open(kind, shape, SMALL_CAPACITY, draw_bits(&self.random));
    for (size_t i = 1; i < SCRIPT_LENGTH - 1; i++)
        self.operations[i] = operation_draw(&self.random);
    self.operations[0] = OPERATION_CREATE;
    self.operations[SCRIPT_LENGTH - 1] =
        round / flavour_count % 2 ? OPERATION_COMPACT : OPERATION_BACKUP;
    for (size_t i = 0; i < SCRIPT_LENGTH; i++) {
        self.states[i + 1] = model_copy(&self.states[i]);
        require_ok(operation_do(self.operations[i], &self.states[i + 1], NULL));
    }
    snprintf(self.label, sizeof self.label, "SEED=%" PRIu64 ", round %" PRIu64 ", %s", seed, round,
             kind->name);
    return self;
}

static void script_close(script *self)
{
    for (size_t i = 0; i <= SCRIPT_LENGTH; i++)
        model_close(&self->states[i]);
}

static hl_status script_play(const script *self, size_t step, sandbox *where)
{
    model state = model_copy(&self->states[step]);
    const hl_status status = operation_do(self->operations[step], &state, where);
    model_close(&state);
    return status;
}

static const char *script_recover(const script *self, size_t step, sandbox *where, bool returned)
{
    return sandbox_recover(where, self->operations[step], &self->states[step],
                           &self->states[step + 1], returned);
}

static struct {
    script history;
    size_t step;
    size_t rarity;          /* the power fails at one in so many of the disk's steps */
    const char *never_sync; /* the name of a file whose syncs do nothing, or NULL */
    char fault[1200];       /* the first */
} outage;

static void lose_power(bool returned)
{
    if (*outage.fault || draw_below(&outage.history.random, outage.rarity) != 0)
        return;
    sandbox wreck = sandbox_make("wreck");
    power_fail(wreck.folder, &outage.history.random);
    const char *fault = script_recover(&outage.history, outage.step, &wreck, returned);
    if (fault)
        snprintf(outage.fault, sizeof outage.fault, "%s, %s step %zu (%s): %s",
                 outage.history.label, returned ? "after" : "in", outage.step,
                 operation_names[outage.history.operations[outage.step]], fault);
}

static bool is_named(int descriptor, const char *name)
{
    char link[64], path[600] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, path, sizeof path - 1) > 0 && strcmp(strrchr(path, '/') + 1, name) == 0;
}

static int lose_power_during(fault_event *event)
{
    power_begin(event);
    lose_power(false);
    if (event->kind != FAULT_SYNC || !outage.never_sync ||
        !is_named(event->descriptor, outage.never_sync))
        power_complete(event);
    return 0;
}

/* Plays a history once, and judges what an outage would have left along the way. */
static void play_with_outages(uint64_t round)
{
    sandbox where = sandbox_make("live");
    outage.history = script_draw(round);
    outage.rarity = round < EVERY_STEP_ROUNDS ? 1 : 20;
    power_start(where.folder);
    for (outage.step = 0; outage.step < SCRIPT_LENGTH; outage.step++) {
        disk_watcher = lose_power_during;
        const hl_status status = script_play(&outage.history, outage.step, &where);
        disk_watcher = NULL;
        require_ok(status);
        lose_power(true);
    }
    power_stop();
    sandbox_close(&where);
    script_close(&outage.history);
}

Test(crash, power_loss_leaves_the_state_before_or_after)
{
    for (uint64_t round = 0; round < test_setting("ROUNDS", test_effort(12, 6)); round++) {
        play_with_outages(round);
        require(!*outage.fault, "%s", outage.fault);
    }
}

Test(crash, the_simulation_notices_a_missing_sync)
{
    static const char *const names[] = {"pages", "catalog.mdb", "db", "live", "backup"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        outage.never_sync = names[i];
        *outage.fault = '\0';
        for (uint64_t round = 0; round < 400 && !*outage.fault; round++)
            play_with_outages(round);
        require(*outage.fault, "nothing is lost though %s is never synced", names[i]);
    }
}

/* As if the creator were killed just before it synced the name of the catalog, or of the folder. */
static int leave_names_unsynced(fault_event *event)
{
    power_begin(event);
    if (event->kind != FAULT_SYNC || faccessat(event->descriptor, "catalog.mdb", F_OK, 0) != 0)
        power_complete(event);
    return 0;
}

Test(crash, a_commit_outlives_power_loss_after_a_killed_creation)
{
    for (uint64_t round = 0; round < 2; round++) {
        sandbox where = sandbox_make("live");
        outage.history = script_draw(round);
        outage.step = 1;
        power_start(where.folder);
        if (round == 1)
            require(mkdir(where.path, 0777) == 0, "cannot make %s", where.path);
        disk_watcher = leave_names_unsynced;
        require_ok(script_play(&outage.history, 0, &where));
        outage.rarity = SIZE_MAX;
        disk_watcher = lose_power_during;
        require_ok(script_play(&outage.history, 1, &where));
        disk_watcher = NULL;
        outage.rarity = 1;
        for (size_t i = 0; i < 16; i++)
            lose_power(true);
        require(!*outage.fault, "%s", outage.fault);
        power_stop();
        sandbox_close(&where);
        script_close(&outage.history);
    }
}

/* The child writes a byte when it starts and after each operation, and then waits to be killed. */
static void play_until_killed(const script *history, sandbox *where, int progress)
{
    alarm(60);
    for (size_t step = 0; write(progress, "", 1) == 1 && step < SCRIPT_LENGTH; step++)
        if (script_play(history, step, where) != HL_OK)
            _exit(1);
    for (;;)
        pause();
}

/* The number of operations that had returned. */
static size_t kill_player(script *history, sandbox *where)
{
    int ends[2], status;
    require(pipe(ends) == 0, "no pipe");
    const pid_t child = fork();
    require(child >= 0, "cannot fork");
    if (child == 0)
        play_until_killed(history, where, ends[1]);
    close(ends[1]);
    size_t heard = 0;
    char byte;
    for (size_t wanted = 1 + draw_below(&history->random, SCRIPT_LENGTH); heard < wanted; heard++)
        if (read(ends[0], &byte, 1) != 1)
            break;
    const size_t longest = (size_t)200000 << draw_below(&history->random, 5);
    nanosleep(&(struct timespec){.tv_nsec = (long)draw_below(&history->random, longest)}, NULL);
    kill(child, SIGKILL);
    require(waitpid(child, &status, 0) == child && WIFSIGNALED(status) &&
                WTERMSIG(status) == SIGKILL,
            "%s: the writer failed by itself", history->label);
    while (read(ends[0], &byte, 1) == 1)
        heard++;
    close(ends[0]);
    return heard - 1;
}

Test(crash, sigkill_leaves_the_state_before_or_after)
{
    for (uint64_t round = 0; round < test_setting("ROUNDS", test_effort(60, 18)); round++) {
        sandbox where = sandbox_make("killed");
        script history = script_draw(round);
        const size_t done = kill_player(&history, &where);
        const size_t step = done < SCRIPT_LENGTH ? done : done - 1;
        const char *fault = script_recover(&history, step, &where, done == SCRIPT_LENGTH);
        require(!fault, "%s, step %zu (%s): %s", history.label, step,
                operation_names[history.operations[step]], fault);
        script_close(&history);
    }
}
