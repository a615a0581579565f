#include "tests/concurrency/worker.h"

#include <grp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { NOBODY = 65534, PATIENCE_SECONDS = 60 };

worker_signals *worker_signals_create(void)
{
    worker_signals *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(shared != MAP_FAILED, "no shared memory");
    return shared;
}

/* Relaxed, so that the test's own waiting hides no race from ThreadSanitizer. */
void await_at_least(const atomic_int *counter, int least)
{
    const time_t deadline = time(NULL) + PATIENCE_SECONDS;
    while (atomic_load_explicit(counter, memory_order_relaxed) < least) {
        insist(time(NULL) < deadline);
        usleep(200);
    }
}

static void count_wait(void *context)
{
    worker_signals *shared = context;
    shared->waiting++;
}

static void *play(void *context)
{
    const worker *self = context;
    hl_db *own = NULL;
    const hl_open_options options = {.on_wait = count_wait, .context = self->shared};
    if (self->kind != THREAD_SAME_HANDLE)
        insist_ok(hl_open(self->db->path, &options, &own));
    self->role(own ? own : self->db->db, self->shared);
    hl_close(own);
    return NULL;
}

void worker_start(worker *self, worker_kind kind, const test_db *db, worker_role *role,
                  worker_signals *shared)
{
    *self = (worker){.kind = kind, .db = db, .role = role, .shared = shared};
    if (kind < PROCESS) {
        require(pthread_create(&self->thread, NULL, play, self) == 0, "no thread");
        return;
    }
    self->process = fork();
    require(self->process >= 0, "no process");
    if (self->process > 0)
        return;
    if (kind == PROCESS_UNPRIVILEGED && geteuid() == 0)
        insist(setgroups(0, NULL) == 0 && setgid(NOBODY) == 0 && setuid(NOBODY) == 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    play(self);
    _exit(0);
}

void worker_start_until_ready(worker *self, const test_db *db, worker_role *role)
{
    worker_start(self, PROCESS, db, role, worker_signals_create());
    await_at_least(&self->shared->ready, 1);
}

void worker_join(worker *self)
{
    int status = 0;
    if (self->kind < PROCESS)
        require(pthread_join(self->thread, NULL) == 0, "cannot join");
    else
        require(waitpid(self->process, &status, 0) > 0 && status == 0, "wait status %d", status);
}

void worker_kill(worker *self)
{
    int status;
    require(kill(self->process, SIGKILL) == 0 && waitpid(self->process, &status, 0) > 0 &&
                WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL,
            "the process had ended already");
}
