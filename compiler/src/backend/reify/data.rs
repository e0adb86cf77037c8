//! From a lifted value to the term that builds it.

use lariat_vm::{Span, ValueRef, View};

use super::copy::Output;
use crate::cc::{FieldValue, Literal, Term};
use crate::symbols::{ConstructorId, VariantId};
use crate::types::{Type, TypeId};

enum Step<'v> {
    Value(ValueRef<'v>, TypeId),
    /// The rest make a term of the last ones built.
    Tuple(usize),
    Array(TypeId, usize),
    Construct(ConstructorId),
    Record(TypeId, VariantId),
}

/// Builds the term for a value of the type `ty`, and tells how many nodes it has.
#[inline]
pub fn build(out: &mut Output<'_>, value: ValueRef<'_>, ty: TypeId, span: Span) -> usize {
    if let Some(literal) = literal(out, value) {
        out.push(Term::Literal(literal), span);
        return 1;
    }
    let (mut steps, mut nodes) = (vec![Step::Value(value, ty)], 0);
    while let Some(step) = steps.pop() {
        let term = match step {
            Step::Value(value, _) if let Some(literal) = literal(out, value) => Term::Literal(literal),
            Step::Value(value, ty) => {
                let start = steps.len();
                open(out, value, ty, &mut steps);
                steps[start..].reverse();
                continue;
            }
            Step::Tuple(count) => Term::Tuple(out.take_list(count)),
            Step::Array(element, count) => Term::Array(element, out.take_list(count)),
            Step::Construct(constructor) => {
                let has_field = out.types.symbols().constructors[constructor.index()].field.is_some();
                Term::Construct(constructor, has_field.then(|| out.pop()))
            }
            Step::Record(ty, record) => {
                let names = out.types.symbols().variants[record.index()].fields.clone();
                let values = out.take_many(names.len());
                let fields = names.into_iter().zip(values).map(|(name, value)| FieldValue { name, value });
                Term::Record { ty, fields: out.tree.add_list(fields) }
            }
        };
        out.push(term, span);
        nodes += 1;
    }
    nodes
}

#[inline]
fn literal(out: &mut Output<'_>, value: ValueRef<'_>) -> Option<Literal> {
    Some(match value.view() {
        View::Int(number) => Literal::Int(number),
        View::Float(number) => Literal::Float(number),
        View::Bool(truth) => Literal::Bool(truth),
        View::Unit => Literal::Unit,
        View::String(text) => out.string(text),
        _ => return None,
    })
}

/// Adds the steps for a compound value, in the order in which they must run.
fn open<'v>(out: &Output<'_>, value: ValueRef<'v>, ty: TypeId, steps: &mut Vec<Step<'v>>) {
    let (symbols, parts) = (out.types.symbols(), value.parts());
    let count = parts.len();
    let components = |tuple: TypeId| symbols.types.get(tuple).parts();
    match *symbols.types.get(ty) {
        Type::Array(element) => {
            steps.extend(parts.map(|part| Step::Value(part, element)));
            steps.push(Step::Array(element, count));
        }
        Type::Variant(variant) => {
            let constructor = ConstructorId::new(value.constructor().expect("it is a variant").index());
            let record_fields = symbols.variants[variant.index()].fields.len();
            match symbols.constructors[constructor.index()].field {
                None => {}
                Some(field) if count == 1 => steps.extend(parts.map(|part| Step::Value(part, field))),
                // A constructor holds the components of its tuple, and those are a record's fields.
                Some(tuple) => {
                    steps.extend(parts.zip(components(tuple)).map(|(part, ty)| Step::Value(part, ty)));
                    steps.extend((record_fields <= 1).then_some(Step::Tuple(count)));
                }
            }
            steps.push(if record_fields > 0 { Step::Record(ty, variant) } else { Step::Construct(constructor) });
        }
        _ => {
            steps.extend(parts.zip(components(ty)).map(|(part, ty)| Step::Value(part, ty)));
            steps.push(Step::Tuple(count));
        }
    }
}
