/* What the tests of sahfast.h share. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sahfast.h"

#define LENGTH(array) (sizeof(array) / sizeof *(array))
#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define OK(call) EXPECT((call) == SAHFAST_OK)
#define FAILS(call, status, words) EXPECT((call) == (status) && strstr(sahfast_last_error(), words) != NULL)

static void expect(int holds, const char *text, int line)
{
    if (!holds) {
        fprintf(stderr, "line %d: %s\nlast error: %s\n", line, text, sahfast_last_error());
        exit(EXIT_FAILURE);
    }
}
