//! Coercions, subtyping and measures, on examples worked from the figures.

use lariat_compiler::types::ClassifierId;
use lariat_reference::coercion::{Hyper, Sequence};
use lariat_reference::{Classifier, Ground, Measures, Options, Scopes, Semantics, Stage, Subtyping, Type};
use lariat_vm::{Base, Span};

use crate::program::Program;

fn label(start: u32) -> Span {
    Span { start, end: start + 1 }
}

/// The casts through `types`, composed from the left. The cast from `types[n]` has the label `n`.
fn chain(types: &[Type], scopes: &Scopes) -> Hyper {
    let casts = (0..).zip(types.windows(2)).map(|(n, pair)| Hyper::coerce(&pair[0], &pair[1], label(n)));
    casts.reduce(|c, d| c.compose(&d, &mut Subtyping::new(scopes), Stage::Meta)).unwrap()
}

fn open(scopes: &mut Scopes, parent: Classifier) -> Classifier {
    Classifier::Global(scopes.open(parent, ClassifierId::new(0), Vec::new()))
}

#[test]
fn the_identity_keeps_the_head_of_a_failing_hypercoercion() {
    let scopes = Scopes::default();
    let failing = chain(&[Type::Unknown, Type::base(Base::Int), Type::Unknown, Type::base(Base::Bool)], &scopes);
    assert_eq!(failing.head.map(|head| (head.to, head.label)), Some((Ground::Base(Base::Int), label(0))));
    assert_eq!(failing.failure().map(|bottom| bottom.label), Some(label(2)));
    assert_eq!(Hyper::IDENTITY.compose(&failing, &mut Subtyping::new(&scopes), Stage::Meta), failing);
}

#[test]
fn a_failure_under_an_arrow_is_lazy_for_functions_and_eager_for_code() {
    let scopes = Scopes::default();
    let returning = |result: Type| Type::function(Type::base(Base::Int), result);
    let functions = [Type::base(Base::Int), Type::Unknown, Type::base(Base::Bool)].map(returning);
    assert_eq!(chain(&functions, &scopes).failure(), None);
    let code = functions.map(|function| Type::code(function, Some(Classifier::Empty)));
    assert_eq!(chain(&code, &scopes).failure().map(|bottom| bottom.label), Some(label(1)));
}

#[test]
fn a_sequence_reduces_from_the_left() {
    let mut scopes = Scopes::default();
    let alpha = open(&mut scopes, Classifier::Empty);
    let code = |classifier: Classifier| Type::code(Type::base(Base::Int), Some(classifier));
    let inject = Sequence::coerce(&code(alpha), &Type::Unknown, label(0));
    let mut sequence = inject.concatenate(&Sequence::coerce(&Type::Unknown, &code(Classifier::Empty), label(1)));
    let mut rules = Vec::new();
    while let Some((rule, next)) = sequence.reduce(&mut Subtyping::new(&scopes), Stage::Meta) {
        assert!(!sequence.is_normal(Stage::Meta));
        rules.push(rule);
        sequence = next;
    }
    assert_eq!(rules, ["collapse", "seq-code", "collapse", "collide", "ξ-code-ec-⊥"]);
    assert_eq!(sequence.failure().map(|bottom| bottom.label), Some(label(1)));
}

#[test]
fn a_false_assumption_joins_paths_in_the_tree() {
    let mut scopes = Scopes::default();
    let [left, right] = [(); 2].map(|()| open(&mut scopes, Classifier::Empty));
    let [under_left, under_right] = [left, right].map(|parent| open(&mut scopes, parent));
    let mut theta = Subtyping::new(&scopes);
    assert!(theta.holds(left, under_left) && !theta.holds(left, under_right));
    theta.assume(under_left, right);
    assert!(theta.holds(left, under_right) && !theta.holds(right, under_left));
}

#[test]
fn measures_follow_the_figures() {
    // `(λ x. x)⟨id; (Int?; id; id) → (id; id; Int!); (★ → ★)!⟩; 1`
    let program = Program::new("((λ (x : Int). x) : ?); 1");
    let expected = Measures { size: 4 + (4 + 1 + 5 + 5), num: 5, ideal_size: 4, cast_height: 2 };
    assert_eq!(program.stepper(Options::new(Semantics::Hyper)).measures(), expected);
}
