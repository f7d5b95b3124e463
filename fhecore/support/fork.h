/* Lets a process notice that it is the child of a fork, without a system call for each row. */
#ifndef FHECORE_SUPPORT_FORK_H
#define FHECORE_SUPPORT_FORK_H

#include "support/runtime.h"

/* Starts counting, if no call has yet. */
fhe_status fork_watch(runtime *rt);
/* Greater in a child than it was in the parent. */
uint64_t fork_generation(void);

#endif
