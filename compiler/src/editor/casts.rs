//! Finds the checks that elaboration left for run time, and that can end in blame.

use hashbrown::HashSet;
use lariat_vm::code::Class;
use lariat_vm::{Operator, Span};

use super::describe::Describer;
use super::touches;
use crate::cc::{Overloaded, Pattern, PatternId, Term, TermId};
use crate::types::{Shows, Type, TypeId, Types};

/// A hint stands within a line, so its type is cut off after about this many bytes.
const LONGEST_HINT: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FallibleCast {
    /// The term whose value is checked.
    pub span: Span,
    /// A type, a scope, or a few words.
    pub checks_for: String,
    pub explanation: String,
}

pub(super) fn fallible(describer: Describer<'_>, within: Span) -> Vec<FallibleCast> {
    let tree = &describer.program.tree;
    let mut finder = Finder { describer, within, late_parts: Vec::new(), found: Vec::new() };
    (0..tree.term_count()).map(TermId::new).for_each(|term| finder.term(term));
    (0..tree.pattern_count()).map(PatternId::new).for_each(|pattern| finder.pattern(pattern));
    finder.late_parts();
    // Of the casts that end at one place, the innermost runs first. Each arm of a `match` repeats the subject's.
    let (mut found, mut seen) = (finder.found, HashSet::new());
    found.sort_by_key(|cast| (cast.span.end, std::cmp::Reverse(cast.span.start)));
    found.retain(|cast| seen.insert((cast.span, cast.checks_for.clone())));
    found
}

struct Finder<'a> {
    describer: Describer<'a>,
    within: Span,
    /// Each with the type that it arrives at.
    late_parts: Vec<(Span, TypeId)>,
    found: Vec<FallibleCast>,
}

impl Finder<'_> {
    fn term(&mut self, id: TermId) {
        let (tree, describer) = (&self.describer.program.tree, self.describer);
        let span = tree.span(id);
        let holds_unknown = |ty: TypeId| {
            let facts = describer.program.symbols.types.facts(ty);
            facts.shows.contains(Shows::UNKNOWN) && !facts.holds_error
        };
        match tree[id] {
            Term::Cast { term, from, to } => self.cast(tree.span(term), from, to),
            Term::DynamicBinary(operator, ..) => self.operands(span, Overloaded::Operator(operator)),
            Term::DynamicNegate(_) => self.operands(span, Overloaded::Negate),
            Term::Overloaded { operation, ty, .. } if holds_unknown(ty) => self.operands(span, operation),
            Term::Field { ty: TypeId::UNKNOWN, record, name } => {
                self.fields(tree.span(record), [describer.name(name)].into_iter());
            }
            Term::Update { ty: TypeId::UNKNOWN, record, fields } => {
                self.fields(tree.span(record), tree[fields].iter().map(|field| describer.name(field.name)));
                for field in &tree[fields] {
                    let wanted = format!("the type of {}", describer.name(field.name));
                    self.add(tree.span(field.value), wanted, "Checks that the value fits the record's field.");
                }
            }
            Term::LateSplice { ty, code: operand } | Term::TypeSplice { ty, operand, .. } => {
                self.late_parts.push((tree.span(operand), ty));
            }
            Term::DynamicDischarge(_) => {
                self.add(span, "a constraint that holds", "Checks that the value has a constraint, and that it holds.");
            }
            Term::Lift { ty, value, .. } if holds_unknown(ty) => {
                self.add(tree.span(value), "liftable", "Checks that the value can be written as code.");
            }
            Term::Block { .. } => {
                self.add(span, "in scope", "Checks that what the block binds and gives is code, and is in scope.");
            }
            Term::CloseResult(value) => {
                let wanted = format!("scope {}", describer.notation.empty_classifier());
                self.add(tree.span(value), wanted, "If the program's value is code, checks that it is closed.");
            }
            Term::Literal(_)
            | Term::Variable(_)
            | Term::Builtin(_)
            | Term::Host(_)
            | Term::Lambda { .. }
            | Term::Apply(..)
            | Term::Let { .. }
            | Term::LetRec { .. }
            | Term::Sequence(..)
            | Term::If { .. }
            | Term::For { .. }
            | Term::While { .. }
            | Term::And(..)
            | Term::Or(..)
            | Term::Binary(..)
            | Term::Negate(..)
            | Term::Tuple(_)
            | Term::Array(..)
            | Term::NewArray { .. }
            | Term::Length(_)
            | Term::Index { .. }
            | Term::SetIndex { .. }
            | Term::Ref(..)
            | Term::Deref(_)
            | Term::Assign { .. }
            | Term::Show(_)
            | Term::Print(_)
            | Term::Overloaded { .. }
            | Term::Abort { .. }
            | Term::Construct(..)
            | Term::Match { .. }
            | Term::Record { .. }
            | Term::Field { .. }
            | Term::Update { .. }
            | Term::Splice(_)
            | Term::Hoisted { .. }
            | Term::ClassifierLambda(..)
            | Term::Instantiate(..)
            | Term::Assume { .. }
            | Term::Discharge(_)
            | Term::Quote { .. }
            | Term::VariableCode { .. }
            | Term::ExactTag(..)
            | Term::Here(..)
            | Term::Lift { .. }
            | Term::Genlet(_)
            | Term::TypeOf(_)
            | Term::Run(..) => {}
        }
    }

    fn pattern(&mut self, id: PatternId) {
        let (tree, describer) = (&self.describer.program.tree, self.describer);
        let span = tree.pattern_span(id);
        match tree[id] {
            Pattern::Cast { to, .. } => self.cast(span, TypeId::UNKNOWN, to),
            Pattern::Widen { from, variable } => self.cast(span, from, tree[variable].ty),
            Pattern::Record { ty: TypeId::UNKNOWN, fields } => {
                self.fields(span, tree[fields].iter().map(|field| describer.name(field.name)));
            }
            Pattern::Wildcard
            | Pattern::Variable(_)
            | Pattern::Literal(_)
            | Pattern::Tuple(_)
            | Pattern::Constructor(..)
            | Pattern::Record { .. }
            | Pattern::Alternatives(_) => {}
        }
    }

    fn cast(&mut self, span: Span, from: TypeId, to: TypeId) {
        let (describer, types) = (self.describer, &self.describer.program.symbols.types);
        if !touches(self.within, span.end) || types.facts(from).holds_error || types.facts(to).holds_error {
            return;
        }
        let (risks, short) = (Risks::of(types, from, to), |ty: TypeId| describer.type_within(ty, LONGEST_HINT));
        match *types.get(to) {
            Type::Code(code, Some(scope)) if risks.scope => {
                let name = describer.classifier(scope);
                let (wanted, place) = match name {
                    Some(name) if risks.value => (short(to), name),
                    Some(name) => (format!("scope {name}"), name),
                    None if risks.value && code == TypeId::UNKNOWN => {
                        ("code in scope".to_owned(), "the current scope".into())
                    }
                    None if risks.value => (format!("code of {}, in scope", short(code)), "the current scope".into()),
                    None => ("in scope".to_owned(), "the current scope".into()),
                };
                let is_code = if risks.value { format!("is code of {}, and ", describer.ty(code)) } else { "".into() };
                self.add(span, wanted, &format!("Checks that this {is_code}has no free variable outside {place}."));
            }
            _ if risks.value || risks.scope => {
                self.add(
                    span,
                    short(to),
                    &format!("Checks that this {} fits {}.", describer.ty(from), describer.ty(to)),
                );
            }
            _ if risks.context => {
                let (own, seen) = (describer.ty(from), describer.ty(to));
                self.add(span, short(from), &format!("Checks that what uses this as {seen} respects its type, {own}."));
            }
            _ => {}
        }
    }

    fn operands(&mut self, span: Span, operation: Overloaded) {
        use Operator::*;
        let wanted = match operation {
            Overloaded::Operator(Concatenate) => "String",
            Overloaded::Operator(Add | Subtract | Multiply | Divide | Remainder)
            | Overloaded::Negate
            | Overloaded::Abs => class_text(Class::Number),
            Overloaded::Operator(Less | LessEqual | Greater | GreaterEqual) | Overloaded::Min | Overloaded::Max => {
                class_text(Class::Order)
            }
            Overloaded::Operator(Equal | NotEqual) | Overloaded::Compare | Overloaded::Hash => {
                class_text(Class::Equality)
            }
        };
        self.add(span, wanted, "Checks that the operands have one type, which the operation takes.");
    }

    fn fields<'n>(&mut self, span: Span, names: impl Iterator<Item = &'n str>) {
        self.add(span, fields_text(names), "Checks that this is a record with these fields.");
    }

    /// The first part to bring a late type of which nothing is asked cannot fail. It only decides what later ones must
    /// be.
    fn late_parts(&mut self) {
        let (describer, mut decided) = (self.describer, HashSet::new());
        let (types, tree) = (&describer.program.symbols.types, &describer.program.tree);
        self.late_parts.sort_by_key(|&(span, _)| span);
        for (span, ty) in std::mem::take(&mut self.late_parts) {
            let demand = match *types.get(ty) {
                Type::Late(_) if decided.contains(&ty) => Some("as before".to_owned()),
                Type::Late(late) if tree[late].class == Class::Any && tree[late].fields.is_empty() => None,
                _ => Some(late_demand(describer, ty)),
            };
            if let Some(demand) = demand.filter(|_| !types.facts(ty).holds_error) {
                let explanation = "Checks that the type which arrives fits the quote's text and the parts before it.";
                self.add(span, format!("late: {demand}"), explanation);
            }
            let mut pending = vec![ty];
            while let Some(ty) = pending.pop() {
                match *types.get(ty) {
                    _ if !types.facts(ty).holds_late || !decided.insert(ty) => {}
                    Type::Late(late) => pending.extend(tree[late].fields.iter().map(|&(_, field)| field)),
                    ref node => pending.extend(node.parts()),
                }
            }
        }
    }

    fn add(&mut self, span: Span, checks_for: impl Into<String>, explanation: &str) {
        if touches(self.within, span.end) {
            self.found.push(FallibleCast { span, checks_for: checks_for.into(), explanation: explanation.to_owned() });
        }
    }
}

/// What a quote's text asks of a type that holds late ones.
pub(super) fn late_demand(describer: Describer<'_>, ty: TypeId) -> String {
    let Type::Late(late) = *describer.program.symbols.types.get(ty) else {
        return describer.type_within(ty, LONGEST_HINT);
    };
    let info = &describer.program.tree[late];
    match *info.fields {
        [] => class_text(info.class).to_owned(),
        _ => fields_text(info.fields.iter().map(|&(name, _)| describer.name(name))),
    }
}

fn class_text(class: Class) -> &'static str {
    match class {
        Class::Any => "any type",
        Class::Equality => "comparable",
        Class::Order => "ordered",
        Class::Number => "Int or Float",
    }
}

fn fields_text<'n>(names: impl Iterator<Item = &'n str>) -> String {
    format!("{{ {}, … }}", names.collect::<Vec<_>>().join(", "))
}

/// The ways in which a cast can be blamed. One that only forgets what is known of a plain value has none.
#[derive(Default)]
struct Risks {
    /// The value, or something read from it or returned by it, has the wrong type.
    value: bool,
    /// Such a thing is code, and is out of scope.
    scope: bool,
    /// Something passed to the value, or stored in it, has the wrong type or scope.
    context: bool,
}

/// One pair of corresponding parts of a cast's two types.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Part {
    from: TypeId,
    to: TypeId,
    /// Whether values go into the cast value here, as arguments do.
    inward: bool,
    /// Nothing flows through a code type. It is only compared with the code's own.
    in_code: bool,
}

impl Risks {
    fn of(types: &Types, from: TypeId, to: TypeId) -> Risks {
        let (mut risks, mut seen) = (Risks::default(), HashSet::new());
        let mut pending = vec![Part { from, to, inward: false, in_code: false }];
        while let Some(part) = pending.pop() {
            if part.from == part.to || !seen.insert(part) {
                continue;
            }
            let (source, target) = (types.get(part.from), types.get(part.to));
            let gains_type = part.from == TypeId::UNKNOWN;
            let gains_scope = matches!((source, target), (Type::Unknown | Type::Code(_, None), Type::Code(_, Some(_))));
            risks.value |= gains_type && !part.inward;
            risks.scope |= gains_scope && !part.inward;
            risks.context |= (gains_type || gains_scope) && part.inward;

            // The parts of ★ are all ★.
            let model = if gains_type { target } else { source };
            let in_code = part.in_code || matches!(model, Type::Code(..));
            let (mut sources, mut targets) = (source.parts(), target.parts());
            for position in 0..model.parts().count() {
                let [from, to] = [sources.next(), targets.next()].map(|ty| ty.unwrap_or(TypeId::UNKNOWN));
                let along = Part { from, to, inward: part.inward, in_code };
                let against = Part { from: to, to: from, inward: !part.inward, in_code };
                match model {
                    Type::Function(..) if position == 0 && !in_code => pending.push(against),
                    Type::Ref(_) | Type::Array(_) if !in_code => pending.extend([along, against]),
                    _ => pending.push(along),
                }
            }
        }
        risks
    }
}
