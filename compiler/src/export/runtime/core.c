// Leaving a run, checked integers, and the stack. See mod.rs for how the paragraphs of these files are chosen.

#if defined(__GNUC__)
#define LR_NOINLINE __attribute__((noinline))
#else
#define LR_NOINLINE
#endif

/* The most bytes of live heap, and also of stack. A run that needs more ends with status 5. */
#ifndef LR_MAX_HEAP
#define LR_MAX_HEAP ((size_t)1 << 31)
#endif

/* All the state of one call. */
typedef struct lr_run {
    jmp_buf *escape;            /* where an error lands */
    int status;
    bool is_program;            /* errors are then reported on stderr */
    bool on_own_stack;
    uintptr_t stack_floor;
    struct lr_object *objects;  /* everything allocated */
    size_t bytes;
    void **holds;               /* the objects that variables refer to, as a stack */
    size_t held, hold_room;
    char *text;                 /* the text being put together */
    size_t text_size, text_room;
    char **arguments;
    int64_t argument_count, lines_read;
    bool after_return;          /* the last line of input ended in CR */
} lr_run;

static _Noreturn void lr_escape(lr_run *run, int status) {
    run->status = status;
    longjmp(*run->escape, 1);
}

static _Noreturn void lr_stop(lr_run *run, int status, const char *format, ...) {
    if (run->is_program) {
        va_list values;
        va_start(values, format);
        fflush(stdout);
        fputs("error: ", stderr);
        vfprintf(stderr, format, values);
        fputc('\n', stderr);
        va_end(values);
    }
    lr_escape(run, status);
}

typedef void lr_task(lr_run *run, void *call);

/* Tells whether the task ran to its end. */
static bool lr_try(lr_run *run, lr_task *volatile task, void *call) {
    jmp_buf escape;
    run->escape = &escape;
    if (setjmp(escape) != 0) {
        run->escape = NULL;
        return false;
    }
    task(run, call);
    run->escape = NULL;
    return true;
}

#define LR_INT_MAX INT64_C(0x3fffffffffffffff)
#define LR_INT_MIN (-LR_INT_MAX - 1)

/* An Int has 63 bits. It is worked out without a sign, which wraps, and then checked. */
static inline int64_t lr_checked(lr_run *run, uint64_t bits) {
    if ((int64_t)(bits + ((uint64_t)1 << 62)) < 0) lr_stop(run, 4, "integer overflow");
    return (int64_t)bits;
}

static inline int64_t lr_add(lr_run *run, int64_t a, int64_t b) {
    return lr_checked(run, (uint64_t)a + (uint64_t)b);
}

static inline int64_t lr_sub(lr_run *run, int64_t a, int64_t b) {
    return lr_checked(run, (uint64_t)a - (uint64_t)b);
}

static inline int64_t lr_neg(lr_run *run, int64_t a) {
    return lr_checked(run, -(uint64_t)a);
}

static inline int64_t lr_abs(lr_run *run, int64_t a) {
    return a < 0 ? lr_neg(run, a) : a;
}

static inline int64_t lr_mul(lr_run *run, int64_t a, int64_t b) {
#if defined(__GNUC__)
    int64_t product;
    if (__builtin_mul_overflow(a, b, &product)) lr_stop(run, 4, "integer overflow");
    return lr_checked(run, (uint64_t)product);
#else
    double estimate = (double)a * (double)b;
    if (estimate > 6e18 || estimate < -6e18) lr_stop(run, 4, "integer overflow");
    return lr_checked(run, (uint64_t)a * (uint64_t)b);
#endif
}

static inline int64_t lr_div(lr_run *run, int64_t a, int64_t b) {
    if (b == 0) lr_stop(run, 4, "division by zero");
    return b == -1 ? lr_neg(run, a) : a / b;
}

static inline int64_t lr_rem(lr_run *run, int64_t a, int64_t b) {
    if (b == 0) lr_stop(run, 4, "division by zero");
    return b == -1 ? 0 : a % b;
}

static inline int64_t lr_index(lr_run *run, int64_t index, int64_t length) {
    if ((uint64_t)index >= (uint64_t)length) {
        lr_stop(run, 4, "index %lld is out of bounds for an array of length %lld", (long long)index, (long long)length);
    }
    return index;
}

static inline void lr_assert(lr_run *run, bool truth) {
    if (!truth) lr_stop(run, 4, "assertion failed");
}

static _Noreturn void lr_exit(lr_run *run, int64_t status) {
    if (status < 0 || status > 255) lr_stop(run, 4, "the exit status %lld is not from 0 to 255", (long long)status);
    lr_escape(run, (int)status);
}

/* The most bytes of the caller's stack that recursion takes. Deeper calls move to a stack of their own. */
#ifndef LR_CALLER_STACK
#define LR_CALLER_STACK ((size_t)512 << 10)
#endif

#if defined(__GNUC__)
#define LR_STACK_POINTER ((uintptr_t)__builtin_frame_address(0))
#else
#define LR_STACK_POINTER ((uintptr_t)&(char){0})
#endif

#if defined(__unix__) || defined(__APPLE__)
#include <pthread.h>
typedef struct { lr_run *run; lr_task *task; void *call; size_t stack; bool finished; } lr_move;
static void *lr_arrive(void *address) {
    lr_move *move = address;
    move->run->stack_floor = LR_STACK_POINTER - move->stack / 8 * 7;
    move->finished = lr_try(move->run, move->task, move->call);
    return NULL;
}
/* Finishes a call on a thread with a large stack, while this one waits. */
static void lr_go_deeper(lr_run *run, lr_task *task, void *call) {
    jmp_buf *escape = run->escape;
    uintptr_t stack_floor = run->stack_floor;
    for (size_t stack = LR_MAX_HEAP; !run->on_own_stack && stack >= 2 * LR_CALLER_STACK; stack /= 2) {
        lr_move move = {run, task, call, stack, false};
        pthread_attr_t attributes;
        pthread_t thread;
        if (pthread_attr_init(&attributes) != 0) break;
        run->on_own_stack = true;
        bool started = pthread_attr_setstacksize(&attributes, stack) == 0
            && pthread_create(&thread, &attributes, lr_arrive, &move) == 0;
        if (started) pthread_join(thread, NULL);
        pthread_attr_destroy(&attributes);
        run->on_own_stack = false;
        run->escape = escape;
        run->stack_floor = stack_floor;
        if (move.finished) return;
        if (started) lr_escape(run, run->status);
    }
    lr_stop(run, 5, "the recursion is too deep for the stack");
}
#else
static void lr_go_deeper(lr_run *run, lr_task *task, void *call) {
    if (!run->is_program || run->on_own_stack) lr_stop(run, 5, "the recursion is too deep for the stack");
    run->on_own_stack = true;
    run->stack_floor = LR_STACK_POINTER - LR_CALLER_STACK;
    task(run, call);
}
#endif
