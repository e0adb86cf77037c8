// Arguments, input and output.

static void lr_write(lr_run *run, lr_string s) {
    if (fwrite(s.bytes, 1, (size_t)s.size, stdout) < (size_t)s.size) lr_stop(run, 2, "cannot write the output");
}

/* Writes the run's text as a line. The text starts afresh. */
static void lr_print_text(lr_run *run) {
    *lr_extend(run, 1) = '\n';
    lr_write(run, (lr_string){NULL, run->text, (int64_t)run->text_size, 0});
    run->text_size = 0;
}

static void lr_print_error(lr_run *run, lr_string s) {
    if (fflush(stdout) != 0) lr_stop(run, 2, "cannot write the output");
    fwrite(s.bytes, 1, (size_t)s.size, stderr);
    fputc('\n', stderr);
}

static inline int64_t lr_arg_count(lr_run *run) { return run->argument_count; }

static lr_string lr_arg(lr_run *run, int64_t index) {
    if (index < 0 || index >= run->argument_count) {
        lr_stop(run, 4, "there is no argument %lld: the number of arguments is %lld", (long long)index,
            (long long)run->argument_count);
    }
    return lr_from_c(run->arguments[index]);
}

static bool lr_at_eof(lr_run *run) {
    int byte = getchar();
    if (run->after_return && byte == '\n') byte = getchar();
    run->after_return = false;
    if (ferror(stdin)) lr_stop(run, 2, "cannot read the input");
    return byte == EOF || ungetc(byte, stdin) == EOF;
}

/* The run's text as a string, if it is UTF-8. The input may begin with a byte-order mark. */
static lr_string lr_take_input(lr_run *run) {
    lr_string s = lr_take_text(run);
    for (int64_t at = 0; at < s.size; at = lr_next(s, at)) {
        uint32_t c = lr_character(s, at), first = (unsigned char)s.bytes[at];
        int size = c < 0x80 ? 1 : c < 0x800 ? 2 : c < 0x10000 ? 3 : 4;
        bool begins_well = size == 1 ? first == c : first >> (7 - size) == (2u << size) - 2;
        if (!begins_well || lr_next(s, at) - at != size || c > 0x10ffff || (c >= 0xd800 && c <= 0xdfff)) {
            lr_stop(run, 2, "cannot read the input: it is not UTF-8");
        }
    }
    bool has_mark = run->lines_read++ == 0 && lr_starts_with(LR_STRING("\357\273\277", 1), s);
    return has_mark ? lr_substring(run, s, 1, s.length - 1) : s;
}

static lr_string lr_read_line(lr_run *run) {
    if (lr_at_eof(run)) lr_stop(run, 4, "`read_line` reached the end of the input");
    int byte;
    while ((byte = getchar()) != EOF && byte != '\n' && byte != '\r') *lr_extend(run, 1) = (char)byte;
    run->after_return = byte == '\r';
    return lr_take_input(run);
}

static lr_string lr_read_all(lr_run *run) {
    while (!lr_at_eof(run)) *lr_extend(run, 1) = (char)getchar();
    return lr_take_input(run);
}

#include <time.h>
static double lr_clock(lr_run *run) {
    struct timespec now;
    if (!timespec_get(&now, TIME_UTC)) lr_stop(run, 4, "cannot read the clock");
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}
