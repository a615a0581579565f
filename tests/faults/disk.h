/* Stands between the process and the kernel, to see LMDB's writes and syncs as well as ours. */
#ifndef TESTS_FAULTS_DISK_H
#define TESTS_FAULTS_DISK_H

#include "base/faults.h"

/* If set, called before each write, sync and truncation of a file or folder by this thread. It
 * returns 0 or the errno to fail with, and may shorten a write. Its own writes are not watched. */
extern _Thread_local int (*disk_watcher)(fault_event *event);

#endif
