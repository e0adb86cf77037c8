// Strings, and the text of values.

/* UTF-8: `size` bytes and `length` characters, inside the object `owner` unless that is null. */
typedef struct { void *owner; const char *bytes; int64_t size, length; } lr_string;

#define LR_STRING(literal, length) ((lr_string){NULL, literal, sizeof literal - 1, length})

static inline bool lr_starts_character(char byte) { return (byte & 0xc0) != 0x80; }

static lr_string lr_piece(void *owner, const char *bytes, int64_t size) {
    lr_string piece = {owner, bytes, size, 0};
    for (int64_t i = 0; i < size; i++) piece.length += i == 0 || lr_starts_character(bytes[i]);
    return piece;
}

static lr_string lr_from_c(const char *text) { return lr_piece(NULL, text, (int64_t)strlen(text)); }

static lr_string lr_concat(lr_run *run, lr_string a, lr_string b) {
    char *bytes = lr_allocate(run, a.size + b.size, 1, NULL);
    memcpy(bytes, a.bytes, (size_t)a.size);
    memcpy(bytes + a.size, b.bytes, (size_t)b.size);
    return (lr_string){bytes, bytes, a.size + b.size, a.length + b.length};
}

static LR_NOINLINE int lr_order_string(lr_string a, lr_string b) {
    int order = memcmp(a.bytes, b.bytes, (size_t)(a.size < b.size ? a.size : b.size));
    return order != 0 ? lr_order_int(order, 0) : lr_order_int(a.size, b.size);
}

static inline int64_t lr_string_length(lr_string s) { return s.length; }

/* The place of the character after the one at this place. */
static inline int64_t lr_next(lr_string s, int64_t at) {
    do at++; while (at < s.size && !lr_starts_character(s.bytes[at]));
    return at;
}

static uint32_t lr_character(lr_string s, int64_t at) {
    int64_t end = lr_next(s, at);
    uint32_t code = (unsigned char)s.bytes[at];
    if (end - at > 1) code &= end - at < 5 ? 0x7fu >> (end - at) : 0;
    while (++at < end) code = code << 6 | (s.bytes[at] & 0x3fu);
    return code;
}

static lr_string lr_substring(lr_run *run, lr_string s, int64_t start, int64_t count) {
    if (start < 0 || count < 0 || count > s.length - start) {
        lr_stop(run, 4, "the substring with start %lld and count %lld is out of bounds for a string of length %lld",
            (long long)start, (long long)count, (long long)s.length);
    }
    if (s.size == s.length) return (lr_string){s.owner, s.bytes + start, count, count};
    int64_t from = 0, to;
    while (start-- > 0) from = lr_next(s, from);
    to = from;
    for (int64_t i = 0; i < count; i++) to = lr_next(s, to);
    return (lr_string){s.owner, s.bytes + from, to - from, count};
}

static _Noreturn void lr_fail(lr_run *run, lr_string message) {
    if (message.size == 0) lr_stop(run, 4, "the program called `fail`");
    lr_stop(run, 4, "%.*s", (int)(message.size < 100000 ? message.size : 100000), message.bytes);
}

/* Adds room for some bytes to the end of the run's text. */
static LR_NOINLINE char *lr_extend(lr_run *run, uint64_t size) {
    if (size >= LR_MAX_HEAP - run->text_size) lr_out_of_memory(run);
    if (run->text_size + size >= run->text_room) {
        size_t room = (run->text_size + (size_t)size) / 2 * 3 + 64;
        char *text = realloc(run->text, room);
        if (!text) lr_out_of_memory(run);
        run->text = text;
        run->text_room = room;
    }
    run->text_size += (size_t)size;
    return run->text + (run->text_size - (size_t)size);
}

static void lr_put_string(lr_run *run, lr_string s) { memcpy(lr_extend(run, (size_t)s.size), s.bytes, (size_t)s.size); }

static void lr_put(lr_run *run, const char *text) {
    memcpy(lr_extend(run, strlen(text)), text, strlen(text));
    if (run->text_size > (size_t)256 << 20) lr_stop(run, 5, "the text of the value is too long");
}

/* The run's text as a string. The text starts afresh. */
static lr_string lr_take_text(lr_run *run) {
    int64_t size = (int64_t)run->text_size;
    char *bytes = lr_allocate(run, size, 1, NULL);
    if (size > 0) memcpy(bytes, run->text, (size_t)size);
    run->text_size = 0;
    return lr_piece(bytes, bytes, size);
}

static void lr_put_int(lr_run *run, int64_t n) {
    char text[24];
    snprintf(text, sizeof text, "%lld", (long long)n);
    lr_put(run, text);
}

static void lr_put_bool(lr_run *run, bool truth) { lr_put(run, truth ? "true" : "false"); }

/* The shortest, and then the nearest, decimal that reads back as x: the result times ten to the `power`. */
static unsigned long long lr_shortest(double x, int *power) {
    char exact[64], trial[48];
    snprintf(exact, sizeof exact, "%.40e", x);
    const char *mark = strrchr(exact, 'e'), *fraction = mark - 40;
    unsigned long long below = (unsigned long long)(exact[0] - '0');
    for (int count = 1;; count++) {
        int next = fraction[count - 1] - '0';
        *power = atoi(mark + 1) - count + 1;
        /* At most one decimal of 15 digits reads as a normal number, so the shorter ones need no trial. */
        for (int other = 0; other < 2 && (count >= 15 || x < 0x1p-1022); other++) {
            unsigned long long digits = below + ((next >= 5) != other);
            snprintf(trial, sizeof trial, "%llue%d", digits, *power);
            if (count < 17 && strtod(trial, NULL) != x) continue;
            for (; digits % 10 == 0; digits /= 10) ++*power;
            return digits;
        }
        below = 10 * below + (unsigned long long)next;
    }
}

static void lr_put_float(lr_run *run, double x) {
    if (x == x && signbit(x)) {
        lr_put(run, "-");
        x = -x;
    }
    if (x != x || x == 0 || x == INFINITY) {
        lr_put(run, x != x ? "NaN" : x == 0 ? "0.0" : "inf");
        return;
    }
    char digits[24], text[96];
    int power, count = snprintf(digits, sizeof digits, "%llu", lr_shortest(x, &power)), whole = count + power;
    if (x < 1e-4 || x >= 1e16) {
        snprintf(text, sizeof text, "%c%s%s%c%d", digits[0], count > 1 ? "." : "", digits + 1, 'e', whole - 1);
    } else if (power >= 0) {
        snprintf(text, sizeof text, "%s%.*s.0", digits, power, "0000000000000000");
    } else if (whole > 0) {
        snprintf(text, sizeof text, "%.*s.%s", whole, digits, digits + whole);
    } else {
        snprintf(text, sizeof text, "0.%.*s%s", -whole, "0000", digits);
    }
    lr_put(run, text);
}

/* As a literal that reads back as the same characters. */
static void lr_put_quoted(lr_run *run, lr_string s) {
    lr_put(run, "\"");
    for (int64_t at = 0; at < s.size; at = lr_next(s, at)) {
        uint32_t c = lr_character(s, at);
        char escape[16];
        if (c == '"' || c == '\\') {
            lr_put(run, c == '"' ? "\\\"" : "\\\\");
        } else if (c == '\n' || c == '\t' || c == '\r') {
            lr_put(run, c == '\n' ? "\\n" : c == '\t' ? "\\t" : "\\r");
        } else if (c < 0x20 || (c >= 0x7f && c < 0xa0) || (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069)
            || c == 0xfeff) {
            snprintf(escape, sizeof escape, "\\u{%lx}", (unsigned long)c);
            lr_put(run, escape);
        } else {
            lr_put_string(run, (lr_string){NULL, s.bytes + at, lr_next(s, at) - at, 1});
        }
    }
    lr_put(run, "\"");
}

static _Noreturn void lr_no_match(lr_run *run) { lr_stop(run, 4, "no pattern matches the value"); }
