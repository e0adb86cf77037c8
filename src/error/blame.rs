//! Explains a failed cast, scope extrusion above all, in the program's own names.

use lariat_compiler::cc::{ClassifierInfo, Term, TermId, Variable};
use lariat_compiler::source::Notation;
use lariat_compiler::symbols::Name;
use lariat_compiler::types::{ClassifierId, Type, TypeId, type_text_in};
use lariat_vm::{Blame, Mismatch, Operator, ScopeOrigin, Span, Witness};

use super::failure::LONGEST_VALUE;
use super::{Context, Diagnostic, Kind, Place, abridged};

const BLAMED: &str = "this cast is blamed";

/// What the program does with the term that a blamed cast converts. The fix depends on it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Run,
    Splice,
    /// The term is a code variable, in a quote that finds its scope at run time.
    Variable,
    Result,
    Other,
}

impl Context<'_> {
    /// `checked` is where the check ran, which for a proxy can be far from the cast.
    pub(super) fn blame(self, blame: &Blame, checked: Option<Place>) -> Diagnostic {
        let blamed = |message: String, label: &str| {
            let explained = Diagnostic::new(Kind::Blame, message).with_label(self.place(blame.label), label);
            explained.with_label(checked.clone(), "the check ran here")
        };
        let unfit = |operation: &str, expected: String, operands: &[(String, String)]| {
            let types: Vec<&str> = operands.iter().map(|(ty, _)| ty.as_str()).collect();
            let values: Vec<String> = operands.iter().map(|(_, value)| piece(value)).collect();
            blamed(format!("blame: `{operation}` cannot take {}", types.join(" and ")), "this operation is blamed")
                .with_note(format!("expected {expected}"))
                .with_note(format!("found {}", values.join(" and ")))
        };
        let notation = self.sources.notation(blame.label);
        match &blame.mismatch {
            Mismatch::Type { expected, found, value } => {
                let (expected, found) = (ground(expected, notation), ground(found, notation));
                let explained = match expected == found {
                    true if expected.contains("<:") => {
                        blamed("blame: the value has another constraint than the one expected".to_owned(), BLAMED)
                            .with_help("a constraint fits only the very same one, with the same scope on each side")
                    }
                    true => blamed(format!("blame: expected {expected}, found another type of that name"), BLAMED)
                        .with_help("each declaration makes a new type, even if an earlier one has its name"),
                    false => blamed(format!("blame: expected {expected}, found {found}"), BLAMED),
                };
                self.with_cast(explained.with_note(format!("the value is {}", piece(value))), blame.label)
            }
            Mismatch::CodeType { expected, found, code } => {
                let (expected, found) = (ground(expected, notation), ground(found, notation));
                let found = if expected == found { "another type of that name" } else { found };
                let message = format!("blame: expected {expected} in the type of this code, found {found}");
                let explained = blamed(message, BLAMED).with_note(format!("the code is {}", piece(code)));
                let is_in_array = |(from, to): (TypeId, TypeId)| {
                    [from, to].iter().any(|&ty| self.type_text(ty, blame.label).contains("Array"))
                };
                let may_be_guess =
                    [expected, found].contains(&"Int") && self.cast_at(blame.label).is_some_and(is_in_array);
                self.with_cast(if may_be_guess { self.with_guesses(explained) } else { explained }, blame.label)
            }
            Mismatch::Scope { code, from, to, witness } => {
                let message = format!("scope extrusion: code escapes {}", self.home(*from, *witness, notation));
                let explained = blamed(message, BLAMED).with_note(format!("the code is {}", piece(code)));
                self.extrusion(explained, blame.label, (*from, *to), *witness)
            }
            Mismatch::Late { part, found, expected, fixed_by } => {
                self.late_part(blame.label, part, (found, expected), fixed_by.as_ref())
            }
            Mismatch::BlockEnded(kind) => self.block_ended(blame.label, *kind),
            Mismatch::Constraint { lower, upper } => {
                let (outer, inner) = (self.scope(*lower, notation), self.scope(*upper, notation));
                blamed(
                    format!("blame: a constraint does not hold: {outer} does not enclose {inner}"),
                    notation.pick("this `@` is blamed", "this instantiation is blamed"),
                )
                .with_label(self.binder_place(*lower), format!("{outer} opens here"))
                .with_label(self.binder_place(*upper), format!("{inner} opens here"))
                .with_help("the right side of `<:` must lie inside the left: instantiate with classifiers that do")
            }
            Mismatch::Operands { operator, operands } => {
                unfit(operator.symbol(), operand_types(*operator, operands.len()), operands)
            }
            Mismatch::Arguments { form, operands } => {
                let expected = match *form {
                    "abs" => "Int or Float".to_owned(),
                    "hash" => format!("a value {ANY_DATA}"),
                    _ => format!("two values of one type, {ANY_DATA}"),
                };
                unfit(form, expected, operands)
            }
        }
    }

    fn extrusion(
        self,
        explained: Diagnostic,
        label: Span,
        (from, to): (ScopeOrigin, ScopeOrigin),
        witness: Witness,
    ) -> Diagnostic {
        let notation = self.sources.notation(label);
        let (home, destination) = (self.home(from, witness, notation), self.scope(to, notation));
        let explained = explained.with_label(self.binder_place(from), format!("the code belongs to {home}"));
        let explained = match witness {
            Witness::Inserted(call) => {
                explained.with_label(self.place(call), "it uses the variable that this call made")
            }
            Witness::Claim => explained
                .with_label(
                    self.claim_of(from, label).and_then(|claim| self.place(claim)),
                    "this gives code that scope",
                )
                .with_note("no variable in the code needs that scope, but a type has claimed it"),
            Witness::Variable(_) | Witness::Unknown => explained,
        };
        let explained = match to {
            _ if to == from => explained.with_note(
                "it was headed for another evaluation of the same binder, and each evaluation opens a new scope",
            ),
            ScopeOrigin::Binder(_) => explained.with_label(
                self.binder_place(to),
                format!("the code was headed for {destination}, which is not inside {home}"),
            ),
            ScopeOrigin::Empty => {
                explained.with_note(format!("it was headed for {destination}, where no code variable is in scope"))
            }
            ScopeOrigin::Rigid => explained.with_note(format!("it was headed for {destination}")),
        };
        let variable =
            self.escaping(from, witness).map_or("its variable".to_owned(), |name| format!("`{}`", self.name(name)));
        let usage = self.use_of(label);
        let help = match usage {
            _ if from == ScopeOrigin::Rigid || to == ScopeOrigin::Rigid => {
                "a cast under `∀` must hold for every scope: keep the classifier in both types, or add a constraint"
                    .to_owned()
            }
            _ if witness == Witness::Claim => format!(
                "give the code a classifier that encloses {destination}, or {}, which leaves it the scope that its \
                 variables need",
                notation.unknown()
            ),
            _ if let Some(kind) = self.block_of(from) => {
                format!("use this variable only inside its `{}`, or make that block larger", kind.name())
            }
            _ if let Some(kind) = self.block_of(to) => format!(
                "`{}` puts code outside the binder of {variable}; open another `{}` under that binder",
                kind.inserter(),
                kind.name()
            ),
            Use::Run => format!(
                "`run` needs closed code, and {variable} has no value yet: splice this code in place of running it, \
                 or run a quote that holds the binder too"
            ),
            Use::Result => {
                format!("the program's value must be closed code: return the whole quote that binds {variable}")
            }
            Use::Splice => format!(
                "splice this code only under the binder of {variable}; to use it elsewhere, keep a function from \
                 code to code, and give it a variable that is in scope there"
            ),
            Use::Variable => format!(
                "this quote uses {variable}, so evaluate it only in a splice under the binder of {variable}; a \
                 function that outlives that splice should take the code of {variable} as a parameter"
            ),
            Use::Other => format!(
                "keep this code inside the splice under the binder of {variable}; a cell, parameter or result that is \
                 defined outside that scope can take it only with the classifier {}",
                notation.unknown()
            ),
        };
        // The other casts are implied, and their types would name scopes that the program does not.
        if usage == Use::Other { self.with_cast(explained, label) } else { explained }.with_help(help)
    }

    fn with_cast(self, explained: Diagnostic, label: Span) -> Diagnostic {
        let Some((from, to)) = self.cast_at(label) else { return explained };
        let guarded = |ty: TypeId| {
            matches!(self.program.symbols.types.get(ty), Type::Function(..) | Type::Ref(_) | Type::Array(_))
        };
        let later = if guarded(from) { ", and it checks each later use of the value" } else { "" };
        let (from, to) = (self.type_text(from, label), self.type_text(to, label));
        explained.with_note(format!("the cast is from {from} to {to}{later}"))
    }

    /// The terms with this span, outermost first.
    fn terms_at(self, span: Span) -> impl Iterator<Item = Term> {
        let tree = &self.program.tree;
        (0..tree.term_count()).rev().map(TermId::new).filter(move |&id| tree.span(id) == span).map(|id| tree[id])
    }

    /// The types at the two ends of the outermost cast with this label.
    ///
    /// In S-expressions a label is a whole form, which may cast several of its parts. Then there is no telling.
    fn cast_at(self, label: Span) -> Option<(TypeId, TypeId)> {
        let mut casts = self.terms_at(label).filter_map(|term| match term {
            Term::Cast { from, to, .. } => Some((from, to)),
            _ => None,
        });
        casts.next().filter(|_| self.sources.notation(label) == Notation::Lrt || casts.next().is_none())
    }

    fn use_of(self, label: Span) -> Use {
        let tree = &self.program.tree;
        let quotes_a_variable = |term: Term| match term {
            Term::Quote { body, .. } => matches!(tree[body], Term::Variable(_)) && tree.span(body) == label,
            other => matches!(other, Term::VariableCode { .. }),
        };
        if self.terms_at(label).any(quotes_a_variable) {
            return Use::Variable;
        }
        let used = (0..tree.term_count()).find_map(|index| match tree[TermId::new(index)] {
            Term::Run(_, code) if tree.span(code) == label => Some(Use::Run),
            Term::Splice(code) | Term::LateSplice { code, .. } if tree.span(code) == label => Some(Use::Splice),
            _ => None,
        });
        used.unwrap_or(if self.result_span() == label { Use::Result } else { Use::Other })
    }

    fn binder(self, scope: ScopeOrigin) -> Option<ClassifierInfo> {
        let ScopeOrigin::Binder(binder) = scope else { return None };
        Some(self.program.tree[ClassifierId::new(binder.index())])
    }

    fn binder_place(self, scope: ScopeOrigin) -> Option<Place> {
        self.place(self.binder(scope)?.span)
    }

    /// The variable of `scope` that is free in some code, or else the first that it has.
    fn escaping(self, scope: ScopeOrigin, witness: Witness) -> Option<Name> {
        let tree = &self.program.tree;
        let mut variables = (0..tree.variable_count()).map(|index| tree[Variable::new(index)]);
        match witness {
            Witness::Variable(binder) => variables.find(|variable| variable.span == binder)?.name,
            Witness::Claim | Witness::Inserted(_) => None,
            Witness::Unknown => self.binder(scope)?.variable,
        }
    }

    /// The scope that some code escapes. It is called after a variable only if that is really free in the code.
    fn home(self, scope: ScopeOrigin, witness: Witness, notation: Notation) -> String {
        self.scope_of(scope, self.escaping(scope, witness), notation)
    }

    fn scope(self, scope: ScopeOrigin, notation: Notation) -> String {
        self.home(scope, Witness::Unknown, notation)
    }

    fn scope_of(self, scope: ScopeOrigin, variable: Option<Name>, notation: Notation) -> String {
        if let Some(kind) = self.block_of(scope) {
            return format!("the scope of a `{}`", kind.name());
        }
        let Some(binder) = self.binder(scope) else {
            return match scope {
                ScopeOrigin::Empty => format!("the top level ({})", notation.empty_classifier()),
                _ => "the scope of a classifier that the cast's `∀` binds".to_owned(),
            };
        };
        match (binder.name.map(|name| self.name(name)), variable.map(|name| self.name(name))) {
            (Some(classifier), Some(variable)) => format!("the scope of `{variable}` ({classifier})"),
            (Some(classifier), None) => format!("the scope {classifier}"),
            (None, Some(variable)) => format!("the scope of `{variable}`"),
            (None, None) => format!("the scope of the binder on line {}", self.sources.locate(binder.span).line),
        }
    }

    pub(super) fn name(self, name: Name) -> String {
        abridged(self.program.symbols.names.text(name), LONGEST_VALUE)
    }

    /// A type, in the notation of the file that holds `place`.
    pub(super) fn type_text(self, ty: TypeId, place: Span) -> String {
        type_text_in(self.sources.notation(place), &self.program.symbols, &self.program.tree, ty, LONGEST_VALUE)
    }
}

/// A ground type, which the engines spell in Lariat's own notation.
fn ground(text: &str, notation: Notation) -> &str {
    let as_list = match text {
        "?" => "⋆",
        "String" => "Str",
        "? -> ?" => "(→ ⋆ ⋆)",
        "Ref ?" => "(Ref ⋆)",
        "``?''?" => "(‶ ⋆ ″ ⋆)",
        "forall _. ?" => "(∀\u{307} _ ⋆)",
        "_ <: _ => ?" => "(_ <: _ ⇒ ⋆)",
        _ => text,
    };
    notation.pick(text, as_list)
}

/// A short piece of Lariat text on one line, set off from the sentence around it.
pub(super) fn piece(text: &str) -> String {
    let short = abridged(text, 4 * LONGEST_VALUE);
    let line = abridged(&short.lines().map(str::trim).collect::<Vec<_>>().join(" "), LONGEST_VALUE);
    format!("`{line}`")
}

/// What equality takes.
const ANY_DATA: &str = "with no function, cell or code inside";

fn operand_types(operator: Operator, count: usize) -> String {
    if matches!(operator, Operator::Equal | Operator::NotEqual) {
        return format!("two operands of one type, {ANY_DATA}");
    }
    let names: Vec<&str> = operator.operand_types().iter().map(|base| base.name()).collect();
    let choices = match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    };
    let tuples = if operator.is_comparison() { ", or tuples of these" } else { "" };
    if count == 1 { choices } else { format!("two operands of one type: {choices}{tuples}") }
}
