//! The reference stepper: the cast calculus, run one step at a time by substitution.
//!
//! **Internal.** This crate has no stable API. Depend on `lariat` instead.
//!
//! It is written to be read beside the paper, and shares no evaluation, coercion or ancestry code with the VM.
//!
//! | paper | here |
//! |---|---|
//! | types and subtyping (Figures 9 and 10) | `types`, `classifier`, `scopes` |
//! | terms, values and frames (Figures 6 and 7) | `term`, `pattern`, `substitute`, `context` |
//! | coercion sequences (Figures 5, 12 to 14 and 20) | `coercion::sequence`, `coercion::classifier_sequence` |
//! | hypercoercions (Figures 24 to 27) | `coercion::hyper`, `coercion::classifier_hyper` |
//! | reduction (Figures 18, 19 and 28) | `stepper`, `rules` |
//! | typing (Figures 15 to 17) | `typing` |
//! | reification (§7) | `reify` |
//! | sizes and heights (Figures 31 to 36) | `measure` |
//!
//! Of Lariat's own additions, `late` has the late types of a quote, `code` the free variables and the type of finished
//! code, and `declared` the variants and records. Their rules are in `rules`, a file for each subject.
//!
//! As in the paper, the heap and the scopes only grow.

mod classifier;
mod code;
pub mod coercion;
mod context;
mod declared;
mod heap;
mod import;
mod late;
mod measure;
mod notation;
mod pattern;
mod reify;
mod rules;
mod scopes;
mod shared;
mod show;
mod stepper;
mod substitute;
mod term;
mod trace;
mod types;
mod typing;

pub use classifier::{Classifier, HasClassifiers, ScopeId};
pub use coercion::Semantics;
pub use measure::Measures;
pub use scopes::{Scopes, Subtyping};
pub use stepper::{Answer, Options, Rule, Step, Stepper, Stop};
pub use term::Stage;
pub use trace::{DEFAULT_MAX_STEPS, TraceEnd, TraceFormat, TraceOptions, trace};
pub use types::{Ground, NameHint, Structure, Type};
pub use typing::{ConfigurationChecker, TypeError, check_reified};
