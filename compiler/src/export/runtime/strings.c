// The built-ins on strings.

static bool lr_is_space(lr_string s, int64_t at) {
    uint32_t c = lr_character(s, at);
    return (c >= 9 && c <= 13) || c == ' ' || c == 0x85 || c == 0xa0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200a)
        || c == 0x2028 || c == 0x2029 || c == 0x202f || c == 0x205f || c == 0x3000;
}

static lr_string lr_trim(lr_string s) {
    int64_t from = 0, to;
    while (from < s.size && lr_is_space(s, from)) from = lr_next(s, from);
    to = from;
    for (int64_t at = from; at < s.size; at = lr_next(s, at)) {
        if (!lr_is_space(s, at)) to = lr_next(s, at);
    }
    return lr_piece(s.owner, s.bytes + from, to - from);
}

/* Skips digits, with any `_` between two, and adds them to the run's text. Gives their number. */
static int64_t lr_scan_digits(lr_run *run, lr_string s, int64_t *at) {
    int64_t count = 0;
    for (; *at < s.size; ++*at, count++) {
        int64_t digit = *at + (count > 0 && s.bytes[*at] == '_' && *at + 1 < s.size);
        if (s.bytes[digit] < '0' || s.bytes[digit] > '9') break;
        *lr_extend(run, 1) = s.bytes[*at = digit];
    }
    return count;
}

static bool lr_scan_minus(lr_string s, int64_t *at) {
    return *at < s.size && (s.bytes[*at] == '+' || s.bytes[*at] == '-') && s.bytes[(*at)++] == '-';
}

/* Scans a sign and digits. The size is held at 2 to the 62nd and one. */
static bool lr_scan_integer(lr_run *run, lr_string s, int64_t *at, int64_t *n) {
    bool minus = lr_scan_minus(s, at);
    size_t start = run->text_size;
    bool any = lr_scan_digits(run, s, at) > 0;
    *n = 0;
    for (size_t i = start; i < run->text_size; i++) {
        *n = *n > LR_INT_MAX / 10 ? LR_INT_MAX + 2 : 10 * *n + (run->text[i] - '0');
    }
    if (minus) *n = -*n;
    run->text_size = start;
    return any;
}

static bool lr_scan_int(lr_run *run, lr_string s, int64_t *n) {
    int64_t at = 0;
    s = lr_trim(s);
    return lr_scan_integer(run, s, &at, n) && at == s.size && *n >= LR_INT_MIN && *n <= LR_INT_MAX;
}

static bool lr_ends_in_word(lr_string s, int64_t at, const char *word) {
    while (at < s.size && *word && (s.bytes[at] | 0x20) == *word) at++, word++;
    return at == s.size && !*word;
}

/* `strtod` is given no decimal point, so the locale has no say. */
static bool lr_scan_float(lr_run *run, lr_string s, double *x) {
    int64_t at = 0, decimals = 0, power = 0;
    s = lr_trim(s);
    double sign = lr_scan_minus(s, &at) ? -1.0 : 1.0;
    *x = lr_ends_in_word(s, at, "nan") ? NAN : sign * INFINITY;
    if (*x != *x || lr_ends_in_word(s, at, "inf") || lr_ends_in_word(s, at, "infinity")) return true;
    int64_t whole = lr_scan_digits(run, s, &at);
    if (at < s.size && s.bytes[at] == '.') at++, decimals = lr_scan_digits(run, s, &at);
    bool valid = whole + decimals > 0;
    if (at < s.size && (s.bytes[at] | 0x20) == 'e') at++, valid &= lr_scan_integer(run, s, &at, &power);
    snprintf(lr_extend(run, 24), 24, "e%lld", (long long)(power - decimals));
    *x = sign * strtod(run->text, NULL);
    run->text_size = 0;
    return valid && at == s.size;
}

static _Noreturn void lr_not_a_number(lr_run *run, lr_string s, const char *type) {
    lr_stop(run, 4, "cannot parse \"%.*s\" as %s", (int)(s.size < 160 ? s.size : 160), s.bytes, type);
}

static int64_t lr_parse_int(lr_run *run, lr_string s) {
    int64_t n;
    if (!lr_scan_int(run, s, &n)) lr_not_a_number(run, s, "an Int");
    return n;
}

static double lr_parse_float(lr_run *run, lr_string s) {
    double x;
    if (!lr_scan_float(run, s, &x)) lr_not_a_number(run, s, "a Float");
    return x;
}

static bool lr_is_int(lr_run *run, lr_string s) { return lr_scan_int(run, s, &(int64_t){0}); }

static bool lr_is_float(lr_run *run, lr_string s) { return lr_scan_float(run, s, &(double){0}); }

static lr_string lr_fixed(lr_run *run, int64_t digits, double x) {
    if (digits < 0) lr_stop(run, 4, "a number cannot have %lld decimals", (long long)digits);
    if (x != x || x == INFINITY || x == -INFINITY) return lr_from_c(x != x ? "nan" : x < 0 ? "-inf" : "inf");
    /* No double has more than 1074 decimals. */
    int exact = digits < 1100 ? (int)digits : 1100;
    char text[1500];
    int size = snprintf(text, sizeof text, "%.*f", exact, x), whole = (int)strspn(text, "-0123456789");
    lr_put_string(run, lr_piece(NULL, text, whole));
    if (digits > 0) lr_put(run, ".");
    lr_put(run, text + (size - exact));
    memset(lr_extend(run, (uint64_t)(digits - exact)), '0', (size_t)(digits - exact));
    return lr_take_text(run);
}

static int64_t lr_ord(lr_run *run, lr_string s) {
    if (s.length != 1) lr_stop(run, 4, "`ord` takes one character, not %lld", (long long)s.length);
    return lr_character(s, 0);
}

static lr_string lr_chr(lr_run *run, int64_t code) {
    if (code < 0 || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) {
        lr_stop(run, 4, "%lld is not the code of a character", (long long)code);
    }
    int size = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    unsigned char *bytes = lr_allocate(run, size, 1, NULL);
    for (int i = size - 1; i > 0; i--, code >>= 6) bytes[i] = (unsigned char)(0x80 | (code & 0x3f));
    bytes[0] = (unsigned char)(size == 1 ? code : 0xf00 >> size | code);
    return (lr_string){bytes, (const char *)bytes, size, 1};
}

static LR_NOINLINE bool lr_is_at(lr_string part, lr_string s, int64_t at) {
    return at >= 0 && part.size <= s.size - at && memcmp(s.bytes + at, part.bytes, (size_t)part.size) == 0;
}

static bool lr_starts_with(lr_string part, lr_string s) { return lr_is_at(part, s, 0); }

static bool lr_ends_with(lr_string part, lr_string s) { return lr_is_at(part, s, s.size - part.size); }

/* The first byte, from this one on, at which the part begins; or -1. */
static int64_t lr_search(lr_string part, lr_string s, int64_t at) {
    for (; at + part.size <= s.size; at++) {
        if (lr_is_at(part, s, at)) return at;
    }
    return -1;
}

static int64_t lr_find(lr_string part, lr_string s) {
    int64_t at = lr_search(part, s, 0);
    return at < 0 ? -1 : lr_piece(NULL, s.bytes, at).length;
}

static lr_string lr_replace(lr_run *run, lr_string part, lr_string by, lr_string s) {
    if (part.size == 0) lr_stop(run, 4, "`replace` cannot look for the empty string");
    int64_t from = 0;
    for (int64_t at; (at = lr_search(part, s, from)) >= 0; from = at + part.size) {
        lr_put_string(run, lr_piece(NULL, s.bytes + from, at - from));
        lr_put_string(run, by);
    }
    lr_put_string(run, lr_piece(NULL, s.bytes + from, s.size - from));
    return lr_take_text(run);
}

static void lr_put_padding(lr_run *run, int64_t width, lr_string s) {
    if (width > s.length) memset(lr_extend(run, (uint64_t)(width - s.length)), ' ', (size_t)(width - s.length));
}

static lr_string lr_pad_left(lr_run *run, int64_t width, lr_string s) {
    lr_put_padding(run, width, s);
    lr_put_string(run, s);
    return lr_take_text(run);
}

static lr_string lr_pad_right(lr_run *run, int64_t width, lr_string s) {
    lr_put_string(run, s);
    lr_put_padding(run, width, s);
    return lr_take_text(run);
}

typedef struct { void *owner; lr_string *items; int64_t length; } lr_array_string;

static void lr_drop_pieces(void *contents, size_t size, lr_object **dead) {
    for (size_t i = 0; i < size / sizeof(lr_string); i++) lr_unlink(((lr_string *)contents)[i].owner, dead);
}

/* Counts a piece of a string, and stores it once the array has been made. */
static void lr_add_piece(lr_array_string *pieces, lr_string s, int64_t from, int64_t to) {
    if (pieces->items) {
        pieces->items[pieces->length] = lr_piece(s.owner, s.bytes + from, to - from);
        lr_retain(s.owner);
    }
    pieces->length++;
}

static lr_array_string lr_room_for_pieces(lr_run *run, int64_t count) {
    lr_string *items = lr_allocate(run, count, sizeof *items, lr_drop_pieces);
    return (lr_array_string){items, items, 0};
}

static lr_array_string lr_split(lr_run *run, lr_string separator, lr_string s) {
    if (separator.size == 0) lr_stop(run, 4, "`split` cannot look for the empty string");
    for (lr_array_string pieces = {NULL, NULL, 0};; pieces = lr_room_for_pieces(run, pieces.length)) {
        int64_t from = 0;
        for (int64_t at; (at = lr_search(separator, s, from)) >= 0; from = at + separator.size) {
            lr_add_piece(&pieces, s, from, at);
        }
        lr_add_piece(&pieces, s, from, s.size);
        if (pieces.items) return pieces;
    }
}

static lr_array_string lr_words(lr_run *run, lr_string s) {
    for (lr_array_string pieces = {NULL, NULL, 0};; pieces = lr_room_for_pieces(run, pieces.length)) {
        for (int64_t at = 0; at < s.size; at = lr_next(s, at)) {
            int64_t from = at;
            while (at < s.size && !lr_is_space(s, at)) at = lr_next(s, at);
            if (at > from) lr_add_piece(&pieces, s, from, at);
        }
        if (pieces.items) return pieces;
    }
}

static lr_string lr_join(lr_run *run, lr_string separator, lr_array_string parts) {
    for (int64_t i = 0; i < parts.length; i++) {
        if (i > 0) lr_put_string(run, separator);
        lr_put_string(run, parts.items[i]);
    }
    return lr_take_text(run);
}
