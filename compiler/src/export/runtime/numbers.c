// The numeric built-ins.

static inline int64_t lr_truncate(lr_run *run, double x) {
    if (!(x >= -0x1p62 && x < 0x1p62)) lr_stop(run, 4, "cannot truncate %g to an Int", x);
    return (int64_t)x;
}

/* Hides a constant from the compiler, whose own functions may round otherwise than the library's. */
static inline double lr_opaque(double x) {
    volatile double hidden = x;
    return hidden;
}

static inline double lr_exp(double x) { return exp(lr_opaque(x)); }

static inline double lr_log(double x) { return log(lr_opaque(x)); }

static inline double lr_sin(double x) { return sin(lr_opaque(x)); }

static inline double lr_cos(double x) { return cos(lr_opaque(x)); }

static inline double lr_tan(double x) { return tan(lr_opaque(x)); }

static inline double lr_pow(double x, double y) { return pow(lr_opaque(x), lr_opaque(y)); }

static inline double lr_atan2(double y, double x) { return atan2(lr_opaque(y), lr_opaque(x)); }

static inline int64_t lr_bit_and(int64_t a, int64_t b) { return a & b; }

static inline int64_t lr_bit_or(int64_t a, int64_t b) { return a | b; }

static inline int64_t lr_bit_xor(int64_t a, int64_t b) { return a ^ b; }

/* The Int that has these low 63 bits. */
static inline int64_t lr_wrapped(uint64_t bits) {
    return (int64_t)(bits & (uint64_t)LR_INT_MAX) - (int64_t)(bits & (uint64_t)1 << 62);
}

static inline int64_t lr_wrapping_add(int64_t a, int64_t b) { return lr_wrapped((uint64_t)a + (uint64_t)b); }

static inline int64_t lr_wrapping_mul(int64_t a, int64_t b) { return lr_wrapped((uint64_t)a * (uint64_t)b); }

static inline int lr_shift(lr_run *run, int64_t places) {
    if (places < 0 || places > 62) lr_stop(run, 4, "cannot shift by %lld places", (long long)places);
    return (int)places;
}

static inline int64_t lr_shift_left(lr_run *run, int64_t a, int64_t places) {
    return lr_wrapped((uint64_t)a << lr_shift(run, places));
}

static inline int64_t lr_shift_right(lr_run *run, int64_t a, int64_t places) {
    return a < 0 ? ~(~a >> lr_shift(run, places)) : a >> lr_shift(run, places);
}

/* An order is -1, 0 or 1. Where NaN is met, the operators get LR_UNORDERED, and `compare` puts it last. */
#define LR_UNORDERED 2

static inline int lr_order_int(int64_t a, int64_t b) { return (a > b) - (a < b); }

static inline int lr_order_float(double a, double b, bool total) {
    if (a != a || b != b) return total ? (a != a) - (b != b) : LR_UNORDERED;
    return (a > b) - (a < b);
}

static inline bool lr_is_at_least(int order) { return order == 0 || order == 1; }
