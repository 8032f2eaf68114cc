/* Preloaded by index-durability.sh. Before each call that a save rests on, asks the thread's hook for an errno to fail with. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

/* In the order of SystemCall in tests/SahFast.Durability. */
enum { WRITE, FLUSH, RENAME, LOCK };

static __thread int (*hook)(int call);

void set_system_call_hook(int (*value)(int call)) { hook = value; }

#define INTERCEPT(call, name, ...) \
    int error = hook ? hook(call) : 0; \
    if (error) { errno = error; return -1; } \
    return ((__typeof__(&name))dlsym(RTLD_NEXT, #name))(__VA_ARGS__)

ssize_t pwrite(int file, const void *bytes, size_t count, off_t at) { INTERCEPT(WRITE, pwrite, file, bytes, count, at); }
ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t at) { INTERCEPT(WRITE, pwrite64, file, bytes, count, at); }
int fsync(int file) { INTERCEPT(FLUSH, fsync, file); }
int rename(const char *from, const char *to) { INTERCEPT(RENAME, rename, from, to); }
int flock(int file, int operation) { INTERCEPT(LOCK, flock, file, operation); }
