//! The type checker and elaborator, through the front end's face.

mod advice;
mod elaboration;
mod everyday;
mod imports;
mod messages;
mod paper;
mod scale;
mod sessions;
mod typing;

use lariat_compiler::diagnostic::{Diagnostic, DiagnosticKind};
use lariat_compiler::front::{Checked, Front, Options, Source};

/// One source, checked by a front end of its own.
struct Outcome {
    front: Front,
    checked: Checked,
}

impl Outcome {
    fn of(text: &str) -> Outcome {
        Outcome::with(Options::default(), text)
    }

    fn of_static(text: &str) -> Outcome {
        Outcome::with(Options { static_only: true, ..Options::default() }, text)
    }

    fn with(options: Options, text: &str) -> Outcome {
        let mut front = Front::new(options);
        let checked = front.add_source(Source::text("main.lrt", text), None);
        Outcome { front, checked }
    }

    /// The type of a source that must be accepted.
    #[track_caller]
    fn ty(&self) -> String {
        let entry = self.checked.entry.as_ref().unwrap_or_else(|| panic!("{:#?}", self.checked.diagnostics));
        self.front.type_text(entry.ty, 200)
    }

    /// The only error of a source that must be rejected.
    #[track_caller]
    fn error(&self) -> &Diagnostic {
        assert!(self.checked.entry.is_none(), "accepted, with the type {}", self.ty());
        let errors: Vec<_> = self.checked.diagnostics.iter().filter(|it| it.kind != DiagnosticKind::Warning).collect();
        assert_eq!(errors.len(), 1, "{errors:#?}");
        errors[0]
    }

    /// The kind of the only error, and the text at its primary place.
    #[track_caller]
    fn fault(&self) -> (DiagnosticKind, &str) {
        (self.error().kind, self.front.sources().text(self.error().primary.span))
    }
}
