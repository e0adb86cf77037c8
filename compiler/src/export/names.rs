//! C identifiers for the program's names.

use std::sync::LazyLock;

use hashbrown::{HashMap, HashSet};

use super::runtime::is_runtime_name;

/// What not even a variable may be called: keywords up to C23, macros, and the names that function bodies use.
const TAKEN_EVERYWHERE: &str = "alignas alignof asm auto bool break case char const constexpr continue default do \
    double else enum extern false float for goto if inline int long nullptr register restrict return short signed \
    sizeof static static_assert struct switch thread_local true typedef typeof typeof_unqual union unsigned void \
    volatile while errno i386 linux math_errhandling sched_priority stderr stdin stdout unix \
    ceil fabs floor main round run sqrt";

/// What else the C library declares, in ISO C or in the headers that a file includes, beside these families.
const LIBRARY_NAMES: &str = include_str!("library_names.txt");
const LIBRARY_PREFIXES: [&str; 12] =
    ["pthread_", "sched_", "PTHREAD_", "SCHED_", "CLOCK_", "FP_", "M_", "SIG_", "INT", "UINT", "PRI", "SCN"];

/// Longer names are cut, so that the file's size stays in proportion to the code's.
const LONGEST_NAME: usize = 60;

fn is_reserved(name: &str) -> bool {
    static WORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| TAKEN_EVERYWHERE.split_whitespace().collect());
    WORDS.contains(name) || name.ends_with("_t")
}

fn is_in_library(name: &str) -> bool {
    static WORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| LIBRARY_NAMES.split_whitespace().collect());
    WORDS.contains(name)
}

fn has_reserved_prefix(name: &str) -> bool {
    name.starts_with('_') || is_runtime_name(name) || LIBRARY_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// A name that C allows for the exported function.
#[derive(Clone, Debug)]
pub struct FunctionName(String);

impl FunctionName {
    /// An `Err` says why C does not allow it.
    pub fn new(name: &str) -> Result<FunctionName, &'static str> {
        if !name.chars().all(is_word_character) || !name.starts_with(|first: char| !first.is_ascii_digit()) {
            Err("a C name has only ASCII letters, digits and `_`, and does not begin with a digit")
        } else if is_reserved(name) || is_in_library(name) || has_reserved_prefix(name) {
            Err("C, its library or the exported file already uses this name")
        } else {
            Ok(FunctionName(name.to_owned()))
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Default for FunctionName {
    fn default() -> FunctionName {
        FunctionName("generated".to_owned())
    }
}

/// Any text as letters, digits and `_`.
pub fn spelling(text: &str) -> String {
    let spell = |character: char| match character {
        _ if is_word_character(character) => character.to_string(),
        _ if character.is_ascii() => "_".to_owned(),
        _ => format!("u{:04x}", u32::from(character)),
    };
    text.chars().take(LONGEST_NAME).map(spell).collect()
}

/// The names in use in one C scope. It sees those of the file around it.
#[derive(Default)]
pub struct Scope<'a> {
    /// For each name, the last suffix that was tried on it.
    taken: HashMap<String, usize>,
    file: Option<&'a Scope<'a>>,
    temporaries: usize,
}

impl<'a> Scope<'a> {
    pub fn inside(file: &'a Scope<'a>) -> Scope<'a> {
        Scope { file: Some(file), ..Scope::default() }
    }

    /// A name for a variable or a member, as like `wanted` as can be.
    pub fn variable(&mut self, wanted: &str) -> String {
        self.unique(Self::stem(wanted), is_reserved)
    }

    pub fn function(&mut self, wanted: &str) -> String {
        self.unique(Self::stem(wanted), |name| is_reserved(name) || is_in_library(name))
    }

    pub fn temporary(&mut self) -> String {
        self.temporaries += 1;
        self.variable(&format!("t{}", self.temporaries))
    }

    /// `name` is already fit for C.
    pub fn claim(&mut self, name: &str) -> String {
        self.unique(name.to_owned(), |_| false)
    }

    /// Any name that begins with a capital might be a macro.
    fn stem(wanted: &str) -> String {
        let spelt = spelling(wanted);
        let is_fit = spelt.starts_with(|first: char| first.is_ascii_lowercase()) && !has_reserved_prefix(&spelt);
        if is_fit { spelt } else { format!("v_{}", spelt.trim_start_matches('_')) }
    }

    fn last_suffix(&self, name: &str) -> Option<usize> {
        self.taken.get(name).or_else(|| self.file?.taken.get(name)).copied()
    }

    fn unique(&mut self, stem: String, is_unfit: impl Fn(&str) -> bool) -> String {
        let (mut name, mut suffix) = (stem.clone(), self.last_suffix(&stem).unwrap_or(0));
        while is_unfit(&name) || self.last_suffix(&name).is_some() {
            suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        self.taken.insert(name.clone(), 0);
        self.taken.insert(stem, suffix);
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_kept_where_c_allows_them() {
        let mut file = Scope::default();
        assert_eq!(["fft", "index", "fft"].map(|name| file.function(name)), ["fft", "index_1", "fft_1"]);
        let mut body = Scope::inside(&file);
        let wanted = ["x", "x_1", "x", "time", "fft", "int", "lr_add", "EOF", "α", "*/ a", "size_t", ""];
        let given =
            ["x", "x_1", "x_2", "time", "fft_2", "int_1", "v_lr_add", "v_EOF", "u03b1", "v_a", "size_t_1", "v_"];
        assert_eq!(wanted.map(|name| body.variable(name)), given);
    }
}
