//! Terms.

use lariat_compiler::cc::{BlockKind, Order, Overloaded};
use lariat_compiler::symbols::{ConstructorId, Name};

use super::Level::{self, Application, Atom, Open, Operator, Postfix, Statement};
use super::{FRAME_BUDGET, Notation, Style};
use crate::classifier::{BinderId, Classifier};
use crate::code::Global;
use crate::show::{is_negative, push_constant};
use crate::term::{Binder, Constant, Form, Term};
use crate::types::Type;

/// How many characters of a string are written.
const STRING_BUDGET: usize = 200;

fn level(term: &Term) -> Level {
    use Form::*;
    match &term.form {
        Lambda(_) | Let(_) | LetRec(_) | Sequence | Match | Arm(_) | ClassifierLambda(_) | Assume(..) => Open,
        Group(_) | Here(_) | OpenBlock(_) | Defining(_) => Open,
        Overloaded(self::Overloaded::Operator(_) | self::Overloaded::Negate, _) => Operator,
        If | For(_) | While | Assign | SetIndex => Statement,
        And | Or | Binary(..) | DynamicBinary(_) | Negate(_) | DynamicNegate => Operator,
        Constant(constant) if is_negative(constant) => Operator,
        Primitive(_) | Construct(_) | Define(_) if term.parts.is_empty() => Atom,
        Primitive(_) | Construct(_) | Apply | NewArray(_) | Length | Ref(_) | Show | Print | Blame(_) => Application,
        Discharge | DynamicDischarge | Lift { .. } | Run | CloseResult => Application,
        Overloaded(..) | ExactTag | VariableCode(_) | Genlet | TypeOf | Block(..) | Define(_) => Application,
        // In parentheses under a cast, so that it is plain what the cast is on.
        Deref | Splice => Application,
        Cast(_) | Instantiate(_) | Index | Field(..) => Postfix,
        Abort(..) | Record(..) | Update(..) | LateSplice(..) | TypeSplice(..) | Annotated(_) | Inserted(_) => Atom,
        Hoisted { .. } | LateQuote(..) | Bind(_) => Atom,
        Constant(_) | Variable { .. } | Global(..) | Member(_) | Address(_) | Tuple | Array(_) | Quote(_) | Hole => {
            Atom
        }
    }
}

impl Notation<'_> {
    pub(super) fn write_term(&mut self, term: &Term, needed: Level) {
        let is_on_spine = self.spine.contains(&term.identity());
        if is_on_spine {
            self.budget = FRAME_BUDGET;
        }
        self.node(level(term), needed, |out| out.write_form(term));
        if is_on_spine {
            self.budget = FRAME_BUDGET;
        }
    }

    /// Writes terms with a separator. Each run of them that the budget cuts is one `…`.
    pub(super) fn write_list(&mut self, terms: &[Term], separator: &str, needed: Level) {
        let mut follows_cut = false;
        for (position, term) in terms.iter().enumerate() {
            let is_cut = self.budget == 0 && !self.spine.contains(&term.identity());
            if !(is_cut && follows_cut) {
                self.text(if position == 0 { "" } else { separator });
                self.write_term(term, needed);
            }
            follows_cut = is_cut;
        }
    }

    /// Writes a template whose words are keywords. Each `%` is the next of `parts`.
    fn fill(&mut self, template: &str, parts: &[(&Term, Level)]) {
        let mut parts = parts.iter();
        for character in template.chars() {
            if character == '%'
                && let Some((part, needed)) = parts.next()
            {
                self.write_term(part, *needed);
            } else {
                let style = if character.is_ascii_alphabetic() { Style::Keyword } else { Style::Plain };
                self.line.push(style, character.encode_utf8(&mut [0; 4]));
            }
        }
    }

    fn write_form(&mut self, term: &Term) {
        let symbols = &self.stepper.program.symbols;
        match term.view() {
            (Form::Constant(constant), _) => self.write_constant(constant),
            (Form::Variable { binder, index, name }, _) => self.write_variable(*binder, *index, *name),
            (Form::Global(variable), _) => self.write_global(*variable),
            (Form::Address(address), _) => self.write_address(*address),
            (Form::Member(index), [group]) if let Some(binder) = group.form.binder() => self.write_name(binder, *index),
            (Form::Primitive(primitive), arguments) => {
                self.text(primitive.name(symbols));
                arguments.iter().for_each(|argument| self.fill(" %", &[(argument, Postfix)]));
            }
            (Form::Construct(constructor), field) => {
                self.write_constructor(*constructor);
                field.iter().for_each(|field| self.fill(" %", &[(field, Postfix)]));
            }
            (Form::Blame(blame), _) => {
                self.fill("blame ", &[]);
                self.write_label(blame.label, Style::Plain);
            }

            (Form::Apply, [function, argument]) => self.fill("% %", &[(function, Application), (argument, Postfix)]),
            (Form::Sequence, [first, next]) => self.fill("%; %", &[(first, Statement), (next, Open)]),
            (Form::If, [condition, then, otherwise]) => {
                self.fill("if % then % else %", &[(condition, Open), (then, Operator), (otherwise, Statement)]);
            }
            (Form::While, [condition, body]) => self.fill("while % do % done", &[(condition, Open), (body, Open)]),
            (Form::Match, [subject, arms @ ..]) => {
                self.fill("match % with ", &[(subject, Open)]);
                self.write_list(arms, " | ", Open);
            }
            (Form::And, operands) => self.write_list(operands, " && ", Application),
            (Form::Or, operands) => self.write_list(operands, " || ", Application),
            (Form::Binary(operator, _), operands) => {
                self.write_list(operands, &format!(" {} ", operator.symbol()), Application);
            }
            (Form::DynamicBinary(operator), operands) => {
                self.write_list(operands, &format!(" {}★ ", operator.symbol()), Application);
            }
            (Form::Negate(_), [operand]) => self.fill("- %", &[(operand, Application)]),
            (Form::DynamicNegate, [operand]) => self.fill("-★ %", &[(operand, Application)]),
            (Form::Tuple, components) => self.write_bracketed("(", components, ")"),
            (Form::Array(_), elements) => self.write_bracketed("[|", elements, "|]"),
            (Form::NewArray(_), [length, value]) => self.fill("array % %", &[(length, Postfix), (value, Postfix)]),
            (Form::Length, [array]) => self.fill("length %", &[(array, Postfix)]),
            (Form::Index, [array, index]) => self.fill("%.(%)", &[(array, Postfix), (index, Open)]),
            (Form::SetIndex, [array, index, value]) => {
                self.fill("%.(%) <- %", &[(array, Postfix), (index, Open), (value, Operator)]);
            }
            (Form::Ref(_), [value]) => self.fill("ref %", &[(value, Postfix)]),
            (Form::Deref, [cell]) => self.fill("!%", &[(cell, Atom)]),
            (Form::Assign, [cell, value]) => self.fill("% := %", &[(cell, Operator), (value, Operator)]),
            (Form::Show, [value]) => self.fill("show %", &[(value, Postfix)]),
            (Form::Print, [value]) => self.fill("print %", &[(value, Postfix)]),
            (Form::Overloaded(operation, _), operands) => self.write_overloaded(*operation, operands),
            (Form::Abort(builtin, ty), [argument]) => self.write_typed(&format!("{} %", builtin.name()), argument, ty),
            (Form::Record(_, names), values) => self.write_fields("{ ", names.iter().copied(), values),
            (Form::Field(ty, name), [record]) => {
                self.fill(if *ty == Type::Unknown { "%.★" } else { "%." }, &[(record, Postfix)]);
                self.text(self.name(*name));
            }
            (Form::Update(ty, names), [record, values @ ..]) => {
                self.fill(if *ty == Type::Unknown { "{ % with★" } else { "{ % with" }, &[(record, Postfix)]);
                self.write_fields(" ", names.iter().map(|&(name, _)| name), values);
            }

            // In a context, only the casts that wait for the hole are spelled out.
            (Form::Cast(_), [inner]) if !self.spine.is_empty() && !self.spine.contains(&term.identity()) => {
                self.fill("%⟨…⟩", &[(inner, Postfix)]);
            }
            (Form::Cast(coercion), [inner]) => {
                self.fill("%⟨", &[(inner, Postfix)]);
                self.write_coercion(coercion);
                self.text("⟩");
            }
            (Form::Instantiate(classifier), [subject]) => {
                self.fill("%[", &[(subject, Postfix)]);
                self.write_classifier(*classifier);
                self.text("]");
            }
            (Form::Assume(lower, upper), [body]) => {
                self.write_constraint(*lower, *upper);
                self.fill(" ⇒ %", &[(body, Open)]);
            }
            (Form::Discharge, [subject]) => self.fill("% •", &[(subject, Application)]),
            (Form::DynamicDischarge, [subject]) => {
                self.fill("% •★", &[(subject, Application)]);
                self.write_label(term.place.span, Style::Superscript);
            }
            (Form::Quote(classifier) | Form::LateQuote(classifier, _), [code]) => {
                self.fill("“%”", &[(code, Open)]);
                self.write_classifier(*classifier);
            }
            (Form::Splice, [value]) => self.fill("~%", &[(value, Atom)]),
            (Form::LateSplice(ty, _), [value]) => self.write_typed("~%", value, ty),
            (Form::TypeSplice(ty, _), [value]) => {
                self.fill("(~% = ", &[(value, Atom)]);
                self.write_type(ty, Open);
                self.text(")");
            }
            (Form::Annotated(Order::Before), [ty, code]) => self.fill("(given %. %)", &[(ty, Atom), (code, Open)]),
            (Form::Annotated(Order::After), [code, ty]) => self.fill("(% given %)", &[(code, Open), (ty, Atom)]),
            (Form::VariableCode(ty), [quote]) => self.write_typed("%", quote, &Type::code(ty.clone(), None)),
            (Form::ExactTag, [quote]) => self.fill("exact %", &[(quote, Postfix)]),
            (Form::TypeOf, [code]) => self.fill("typeof %", &[(code, Postfix)]),
            (Form::Genlet, [code]) => self.fill("genlet %", &[(code, Postfix)]),
            (Form::Inserted(serial), [code]) => self.fill(&format!("⟨#{} = %⟩", serial.index() + 1), &[(code, Open)]),
            (Form::Hoisted { member, .. }, [definition]) => match definition.form.binder() {
                Some(binder) => self.write_name(binder, *member),
                None => self.fill("⟨top %⟩", &[(definition, Open)]),
            },
            (Form::Block(BlockKind::Let, _), [body]) => self.fill("with_let %", &[(body, Postfix)]),
            (Form::Block(BlockKind::LetRec, _), [body]) => self.fill("with_letrec %", &[(body, Postfix)]),
            (Form::OpenBlock(scope), [body]) => {
                self.fill("block ", &[]);
                self.write_classifier(Classifier::Global(*scope));
                self.fill(". %", &[(body, Open)]);
            }
            (Form::Bind(scope) | Form::Define(scope), arguments) => {
                self.text(if matches!(term.form, Form::Bind(_)) { "bind" } else { "define" });
                self.write_subscript(scope.index());
                arguments.iter().for_each(|argument| self.fill(" %", &[(argument, Postfix)]));
            }
            (Form::Defining(variable), [body]) => {
                self.fill("defining ", &[]);
                self.write_global(*variable);
                self.fill(". %", &[(body, Open)]);
            }
            (Form::Lift { .. }, [value]) => self.fill("lift %", &[(value, Postfix)]),
            (Form::Run, [code]) => self.fill("run %", &[(code, Postfix)]),
            (Form::CloseResult, [value]) => self.fill("close %", &[(value, Postfix)]),
            (form, _) if let Some(binder) = form.binder() => self.write_binding_form(term, binder),
            _ => self.text("□"),
        }
    }

    /// `(template : ty)`.
    fn write_typed(&mut self, template: &str, part: &Term, ty: &Type) {
        self.fill(&format!("({template} : "), &[(part, Atom)]);
        self.write_type(ty, Open);
        self.text(")");
    }

    fn write_overloaded(&mut self, operation: Overloaded, operands: &[Term]) {
        let word = match operation {
            Overloaded::Operator(operator) => {
                return self.write_list(operands, &format!(" {} ", operator.symbol()), Application);
            }
            Overloaded::Negate => "-",
            Overloaded::Abs => "abs",
            Overloaded::Min => "min",
            Overloaded::Max => "max",
            Overloaded::Compare => "compare",
            Overloaded::Hash => "hash",
        };
        self.fill(word, &[]);
        operands.iter().for_each(|operand| self.fill(" %", &[(operand, Postfix)]));
    }

    /// `x = M, y = N }`, after `lead`.
    fn write_fields(&mut self, lead: &str, names: impl Iterator<Item = Name>, values: &[Term]) {
        for (position, (name, value)) in names.zip(values).enumerate() {
            if self.budget > 0 || self.spine.contains(&value.identity()) || position == 0 {
                self.text(&format!("{}{}", if position == 0 { lead } else { ", " }, self.name(name)));
                self.fill(" = %", &[(value, Statement)]);
            } else if position == values.len() - 1 {
                self.text(", …");
            }
        }
        self.text(" }");
    }

    fn write_binding_form(&mut self, term: &Term, binder: &Binder) {
        let Some((body, others)) = term.parts.split_last() else { return };
        match (&term.form, others) {
            (Form::Lambda(_), _) => {
                self.line.push(if binder.opened().is_some() { Style::Overline } else { Style::Plain }, "λ");
                self.text(" (");
                self.write_name(binder, 0);
                self.text(" : ");
                self.write_type(&binder.variables[0].ty, Open);
                self.text(")");
                self.write_scope(binder);
                self.text(". ");
            }
            (Form::Let(_), [value]) => {
                self.fill("let ", &[]);
                self.write_pattern(binder);
                self.write_scope(binder);
                self.fill(" = % in ", &[(value, Open)]);
            }
            (Form::For(_), [from, to]) => {
                self.fill("for ", &[]);
                self.write_name(binder, 0);
                self.write_scope(binder);
                return self.fill(" = % to % do % done", &[(from, Open), (to, Open), (body, Open)]);
            }
            (Form::LetRec(_), functions) => {
                self.fill("let rec", &[]);
                self.write_scope(binder);
                self.write_bindings(binder, functions, " ");
                self.fill(" in ", &[]);
            }
            (Form::Group(_), _) => return self.write_bindings(binder, &term.parts, "rec "),
            (Form::Arm(_), guard) => {
                self.write_pattern(binder);
                self.write_scope(binder);
                guard.iter().for_each(|guard| self.fill(" if %", &[(guard, Statement)]));
                return self.fill(" → %", &[(body, Statement)]);
            }
            (form, _) => {
                self.fill(if matches!(form, Form::Here(_)) { "here" } else { "Λ" }, &[]);
                self.write_scope(binder);
                self.text(". ");
            }
        }
        self.write_term(body, Open);
    }

    fn write_bindings(&mut self, binder: &Binder, values: &[Term], lead: &str) {
        for (index, value) in (0..).zip(values) {
            if self.budget > 0 || self.spine.contains(&value.identity()) || index == 0 {
                self.fill(if index == 0 { lead } else { " and " }, &[]);
                self.write_name(binder, index);
                self.fill(" = %", &[(value, Open)]);
            } else if index as usize == values.len() - 1 {
                self.fill(" and …", &[]);
            }
        }
    }

    fn write_bracketed(&mut self, open: &str, items: &[Term], close: &str) {
        self.text(open);
        self.write_list(items, ", ", Statement);
        self.text(close);
    }

    fn write_scope(&mut self, binder: &Binder) {
        if let Some(classifier) = binder.classifier {
            self.text(" ");
            self.write_classifier(classifier);
        }
    }

    pub(super) fn write_name(&mut self, binder: &Binder, index: u32) {
        match binder.opened() {
            Some(scope) => self.write_global(Global { scope, index: binder.first + index }),
            None => self.write_variable(binder.id, index, binder.variables[index as usize].name),
        }
    }

    fn write_variable(&mut self, binder: BinderId, index: u32, name: Option<Name>) {
        match (name, index) {
            (Some(name), _) => self.text(self.name(name)),
            (None, 0) => self.text(&format!("v#{}", binder.index() + 1)),
            (None, _) => self.text(&format!("v#{}.{index}", binder.index() + 1)),
        }
    }

    pub(super) fn write_constructor(&mut self, constructor: ConstructorId) {
        self.text(self.name(self.stepper.program.symbols.constructors[constructor.index()].name));
    }

    pub(super) fn write_constant(&mut self, constant: &Constant) {
        let mut text = String::new();
        match constant {
            Constant::String(long) if let Some((end, _)) = long.char_indices().nth(STRING_BUDGET) => {
                push_constant(&mut text, &Constant::String(long[..end].into()));
                text.push('…');
            }
            _ => push_constant(&mut text, constant),
        }
        self.text(&text);
    }
}
