/* Preloaded by index-durability.sh. Before each call that a save rests on, asks the thread's hook for an errno to fail with. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/vfs.h>
#include <unistd.h>

/* In the order of SystemCall in tests/SahFast.Durability. */
enum { WRITE, FLUSH, RENAME, LOCK };

/* A hook's answer that makes a call succeed without being made. */
enum { PRETEND = -1 };

static __thread int (*hook)(int call);
static int is_smb;

void set_system_call_hook(int (*value)(int call)) { hook = value; }

void imitate_smb(void) { is_smb = 1; }

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

/* Stricter than SMB, where the holder of an exclusive lock may write: any lock on a file refuses a write. */
static int smb_error(int file)
{
    char name[32];
    snprintf(name, sizeof name, "/proc/self/fd/%d", file);
    int second = open(name, O_RDONLY);
    int error = REAL(flock)(second, LOCK_EX | LOCK_NB) ? EACCES : 0;
    close(second);
    return error;
}

#define AS_SMB(name) \
    int result = REAL(name)(file, status); \
    if (is_smb) status->f_type = 0xFE534D42; \
    return result

int fstatfs(int file, struct statfs *status) { AS_SMB(fstatfs); }
int fstatfs64(int file, struct statfs64 *status) { AS_SMB(fstatfs64); }

#define INTERCEPT(call, name, ...) \
    int error = hook ? hook(call) : 0; \
    if (error == PRETEND) return 0; \
    if (error) { errno = error; return -1; } \
    return REAL(name)(__VA_ARGS__)

#define INTERCEPT_WRITE(name) \
    if (is_smb && (errno = smb_error(file))) return -1; \
    INTERCEPT(WRITE, name, file, bytes, count, at)

ssize_t pwrite(int file, const void *bytes, size_t count, off_t at) { INTERCEPT_WRITE(pwrite); }
ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t at) { INTERCEPT_WRITE(pwrite64); }
int fsync(int file) { INTERCEPT(FLUSH, fsync, file); }
int rename(const char *from, const char *to) { INTERCEPT(RENAME, rename, from, to); }
int flock(int file, int operation) { INTERCEPT(LOCK, flock, file, operation); }
