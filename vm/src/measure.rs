//! What a machine counts and samples.

use hashbrown::HashMap;

use crate::Span;

/// Totals for everything that a machine has run. `casts` and `busiest_casts` need `Mode::count_casts`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    /// Coercions applied to a value, by a cast in the program or by a proxy. Identities are not counted.
    pub casts: u64,
    pub compositions: u64,
    /// Proxies made for functions, references, arrays, `∀` and constraint values.
    pub proxies: u64,
    pub longest_proxy_chain: u64,
    /// Entries in the descriptor table and its memo.
    pub descriptors: u64,
    pub scopes: u64,
    pub scope_checks: u64,
    pub collections: u64,
    pub allocated_bytes: u64,
    /// With the stack as of its last growth, since `Settings::max_heap` bounds the two together.
    pub peak_heap_bytes: u64,
    /// How often the casts at each place ran, most first.
    pub busiest_casts: Vec<(Span, u64)>,
}

/// What a live byte belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    Closures,
    Cells,
    Arrays,
    /// Tuples, variants, strings and boxed floats.
    Data,
    Proxies,
    /// Code values, and the bytecode of `run`.
    Code,
    Scopes,
    Descriptors,
    Stack,
}

impl Category {
    pub const ALL: [Category; 9] = {
        use Category::*;
        [Closures, Cells, Arrays, Data, Proxies, Code, Scopes, Descriptors, Stack]
    };
}

/// The live bytes at one moment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    /// The bytes allocated so far, growth of the stack included.
    pub allocated: u64,
    /// Indexed by `Category as usize`.
    pub live: [u64; Category::ALL.len()],
}

/// The view inside the arenas.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    pub samples: Vec<Sample>,
    /// The bytes allocated at each place, most first.
    pub sites: Vec<(Span, u64)>,
}

/// Counts by place, the largest first.
pub(crate) fn most_first(counts: &HashMap<Span, u64>) -> Vec<(Span, u64)> {
    let mut sorted: Vec<(Span, u64)> = counts.iter().map(|(&span, &count)| (span, count)).collect();
    sorted.sort_by_key(|&(span, count)| (std::cmp::Reverse(count), span));
    sorted
}
