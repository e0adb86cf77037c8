// Counted references. The counts are of other objects and of the run's stack of holds, never of C variables.

/* Releases the objects that some bytes of a dead object refer to. */
typedef void lr_dropper(void *contents, size_t size, struct lr_object **dead);

/* This header comes before an object's contents, to which all references point. */
typedef struct lr_object {
    struct lr_object *next, **link;
    size_t references, size;
    lr_dropper *drop;
    _Alignas(8) bool is_open;   /* an array that is being shown */
} lr_object;

static inline lr_object *lr_header(void *contents) { return (lr_object *)contents - 1; }

static _Noreturn void lr_out_of_memory(lr_run *run) { lr_stop(run, 5, "the program needs too much memory"); }

static inline void lr_retain(void *contents) {
    if (contents) lr_header(contents)->references++;
}

/* Drops one reference. If it was the last, the object moves to the list of the dead. */
static inline void lr_unlink(void *contents, lr_object **dead) {
    if (!contents || --lr_header(contents)->references > 0) return;
    lr_object *object = lr_header(contents);
    *object->link = object->next;
    if (object->next) object->next->link = object->link;
    object->next = *dead;
    *dead = object;
}

static LR_NOINLINE void lr_release(lr_run *run, void *contents) {
    lr_object *dead = NULL;
    lr_unlink(contents, &dead);
    while (dead) {
        lr_object *object = dead;
        dead = object->next;
        if (object->drop) object->drop(object + 1, object->size, &dead);
        run->bytes -= sizeof *object + object->size;
        free(object);
    }
}

static LR_NOINLINE void lr_grow_holds(lr_run *run) {
    size_t room = 2 * run->hold_room + 64;
    void **holds = room <= LR_MAX_HEAP / sizeof *holds ? realloc(run->holds, room * sizeof *holds) : NULL;
    if (!holds) lr_out_of_memory(run);
    run->holds = holds;
    run->hold_room = room;
}

/* Keeps an object alive until this call or turn of a loop ends. */
static inline void lr_hold(lr_run *run, void *contents) {
    if (!contents) return;
    if (run->held == run->hold_room) lr_grow_holds(run);
    run->holds[run->held++] = contents;
    lr_retain(contents);
}

static inline void lr_let_go(lr_run *run, size_t mark) {
    while (run->held > mark) lr_release(run, run->holds[--run->held]);
}

/* Lets go of all that was held since the mark, but for these objects. */
static void lr_keep(lr_run *run, size_t mark, size_t count, void *const *kept) {
    for (size_t i = 0; i < count; i++) lr_retain(kept[i]);
    lr_let_go(run, mark);
    for (size_t i = 0; i < count; i++) {
        lr_hold(run, kept[i]);
        if (kept[i]) lr_header(kept[i])->references--;
    }
}

/* A new object, held. The caller fills it in before anything else can fail. */
static LR_NOINLINE void *lr_allocate(lr_run *run, int64_t count, size_t each, lr_dropper *drop) {
    if (count < 0) lr_stop(run, 4, "an array cannot have the negative length %lld", (long long)count);
    if ((uint64_t)count > LR_MAX_HEAP / each) lr_out_of_memory(run);
    size_t size = (size_t)count * each;
    lr_object *object = sizeof *object + size <= LR_MAX_HEAP - run->bytes ? malloc(sizeof *object + size) : NULL;
    if (!object) lr_out_of_memory(run);
    *object = (lr_object){run->objects, &run->objects, 0, size, drop, false};
    if (object->next) object->next->link = &object->next;
    run->objects = object;
    run->bytes += sizeof *object + size;
    lr_hold(run, object + 1);
    return object + 1;
}

static void *lr_copy(lr_run *run, const void *items, int64_t count, size_t each) {
    return memcpy(lr_allocate(run, count, each, NULL), items, (size_t)count * each);
}

/* Frees all that is left, cycles included. */
static void lr_free_all(lr_run *run) {
    while (run->objects) {
        lr_object *object = run->objects;
        run->objects = object->next;
        free(object);
    }
    free(run->holds);
    free(run->text);
}
