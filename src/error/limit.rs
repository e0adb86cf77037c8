//! The limits that a run can reach.

use std::time::Duration;

use lariat_vm::Counted;

use super::{Diagnostic, Kind};

/// An adjustable limit, with the value that it had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Runner::max_heap`](crate::Runner::max_heap), in bytes.
    Heap(usize),
    /// [`Runner::timeout`](crate::Runner::timeout).
    Time(Duration),
    /// [`Runner::max_code_size`](crate::Runner::max_code_size), in nodes.
    CodeSize(usize),
}

const SHARE_WITH_LET: &str = "code that is spliced twice is copied twice, so bind the shared part with `let`: \
                              ``let x = ~c in x + x'' in place of ``~c + ~c''";

impl Limit {
    pub(crate) fn explain(self) -> Diagnostic {
        let reached = |message: String| Diagnostic { limit: Some(self), ..Diagnostic::new(Kind::Limit, message) };
        match self {
            Limit::Heap(bytes) => {
                reached(format!("heap limit reached: the heap and stack need more than {} of memory", size_text(bytes)))
            }
            Limit::Time(time) => reached(format!("time limit reached: still running after {} s", time.as_secs_f64())),
            Limit::CodeSize(nodes) => {
                reached(format!("code size limit reached: this code unfolds to more than {nodes} nodes"))
                    .with_help(SHARE_WITH_LET)
            }
        }
    }
}

impl Diagnostic {
    pub(crate) fn out_of_memory() -> Diagnostic {
        Diagnostic::new(Kind::Limit, "out of memory: the system refused to give more".to_owned())
            .with_note("this is not the heap limit, so raising that will not help")
            .with_help("free some memory, or raise the system's limit on this process, such as `ulimit -v`")
    }
}

pub(crate) fn explain(limit: lariat_vm::Limit) -> Diagnostic {
    match limit {
        lariat_vm::Limit::Heap(bytes) => Limit::Heap(bytes).explain(),
        lariat_vm::Limit::Memory => Diagnostic::out_of_memory(),
        lariat_vm::Limit::CodeSize(nodes) => Limit::CodeSize(nodes).explain(),
        lariat_vm::Limit::TextSize(bytes) => Diagnostic::new(
            Kind::Limit,
            format!("text size limit reached: this value shows as more than {}", size_text(bytes)),
        )
        .with_help("a shared part is shown each time that it occurs, so show less of the value at once"),
        lariat_vm::Limit::Cycle => {
            Diagnostic::new(Kind::Limit, "cycle limit reached: comparing or hashing this value would never end")
                .with_note("an array in it holds itself")
        }
        lariat_vm::Limit::Capacity { what, most } => {
            let (what, advice) = describe(what);
            let message = format!("capacity limit reached: the program has more than {most} {what}");
            let reached = Diagnostic::new(Kind::Limit, message).with_note("this limit is fixed");
            advice.into_iter().fold(reached, Diagnostic::with_help)
        }
    }
}

/// What a fixed limit counts, and how to need fewer.
fn describe(counted: Counted) -> (&'static str, Option<&'static str>) {
    const NEST_LESS: &str = "each function holds every outer variable that the functions inside it use, so nest fewer \
                             functions, or pass the values in an array or a tuple";
    const DECLARE: &str = "declare a variant or a record, whose name is one node";
    match counted {
        Counted::Captures => ("variables captured by all closures", Some(NEST_LESS)),
        Counted::Casts => ("casts", Some("add types, since a fully typed term needs no cast")),
        Counted::Coercions => ("distinct coercions", None),
        Counted::Constructors => ("constructors", None),
        Counted::GroundTypes => ("ground types in casts", None),
        Counted::LiveScopes => ("live scopes", None),
        Counted::ObjectWords => ("words in one array or string", None),
        Counted::Quotes => ("quotes", None),
        Counted::TypeLevels => ("levels in one type of code", Some(DECLARE)),
        Counted::TypeNodes => ("nodes in one type of code, with shared parts unfolded", Some(DECLARE)),
        Counted::UnsharedCoercionNodes => (
            "coercion nodes, which only the reference stepper unfolds; each `Ref` or `Array` doubles them",
            Some("run the program on the VM, which shares them"),
        ),
    }
}

/// A number of bytes in the largest unit that divides it, as `--max-heap` reads it.
pub(crate) fn size_text(bytes: usize) -> String {
    let exact = [(30, "G"), (20, "M"), (10, "K")].into_iter().find(|&(shift, _)| bytes.trailing_zeros() >= shift);
    exact.map_or_else(|| format!("{bytes}B"), |(shift, unit)| format!("{}{unit}", bytes >> shift))
}
