//! How a program is compiled and run.

/// How casts combine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CastMode {
    /// Casts compose, so a value has at most one proxy (§8).
    #[default]
    Efficient,
    /// Function, reference and array proxies stack, and return casts do not merge.
    Naive,
}

/// The choices that are compiled into bytecode, so the compiler and the machine must agree on them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mode {
    pub casts: CastMode,
    /// Runs and counts every cast as written, for `Stats`.
    pub count_casts: bool,
}

impl Mode {
    /// Whether casts that cannot be observed may be left out.
    pub fn removes_casts(self) -> bool {
        self == Mode::default()
    }
}

/// When bytecode is compiled to machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Native {
    /// When that is likely to pay.
    Auto,
    Off,
    /// At first entry, for tests.
    Always,
    /// After two or three passages, so that tests enter loops in the middle.
    Eager,
}

impl Native {
    /// Whether this build has a native tier for this processor. Without one, every choice means `Off`.
    pub const IS_SUPPORTED: bool = crate::native::IS_SUPPORTED;
}

impl Settings {
    /// When a machine with these settings does compile. Profiles, and casts that are counted or stacked, describe the
    /// interpreter.
    pub fn native_under(&self, mode: Mode) -> Native {
        if Native::IS_SUPPORTED && mode.removes_casts() && !self.profile { self.native } else { Native::Off }
    }
}

impl Default for Native {
    /// `Auto` only where it is tested.
    fn default() -> Native {
        if Native::IS_SUPPORTED && cfg!(target_os = "linux") { Native::Auto } else { Native::Off }
    }
}

/// The choices of one machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The most bytes of live heap and stack.
    pub max_heap: usize,
    /// The most nodes of code to print or compile, with shared parts unfolded.
    pub max_code_size: usize,
    /// Records a `Profile`.
    pub profile: bool,
    /// Collects after every allocation, to find values that the collector misses.
    pub collect_always: bool,
    pub native: Native,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            max_heap: 2 << 30,
            max_code_size: 20_000_000,
            profile: false,
            collect_always: false,
            native: Native::default(),
        }
    }
}
