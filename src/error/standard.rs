//! Tells of a failure inside a `std:` module in the terms of the program that called it.

use lariat_compiler::symbols::Symbols;
use lariat_vm::{Failure, StackFrame};

use super::{Diagnostic, Label, Place};

/// The most calls that a report lists. The machine gives more, since the modules' own are left out.
const MOST_FRAMES: usize = 16;

/// Leaves out the calls that the modules make, unless there are no others, and counts those that are not listed.
pub(super) fn keep_own_frames(failure: &mut Failure, symbols: &Symbols) {
    let is_own = |frame: &StackFrame| !symbols.is_standard(frame.span);
    if failure.stack.iter().any(is_own) {
        failure.stack.retain(is_own);
    }
    failure.omitted_frames += failure.stack.len().saturating_sub(MOST_FRAMES);
    failure.stack.truncate(MOST_FRAMES);
}

/// Makes `caller` the first place of a diagnostic that points into a module, as the label of a cast there does.
pub(super) fn lead_with_caller(mut diagnostic: Diagnostic, caller: Option<Place>, symbols: &Symbols) -> Diagnostic {
    let is_standard = |place: &Place| symbols.is_standard(place.span);
    let module = diagnostic.place().filter(|place| is_standard(place)).map(|place| place.file().to_owned());
    let Some((module, place)) = module.zip(caller.filter(|caller| !is_standard(caller))) else { return diagnostic };
    diagnostic.labels.retain(|label| !is_standard(&label.place) && label.place != place);
    diagnostic.labels.insert(0, Label { place, text: format!("in this call into {module}") });
    diagnostic
}
