//! The type checkers reject what they should.

use lariat_compiler::cc::{Term, TermId};
use lariat_compiler::types::Type;
use lariat_reference::{ConfigurationChecker, Options, Semantics, check_reified};
use lariat_vm::Base;

use crate::host::Recorder;
use crate::program::{BOTH, Program};

const EXTRUSION: &str = "let r : Ref ``Int''★ = ref ``0''ε
``λ (x : Int) α. ~(r := ``x''α; !r)''ε;
!r";

fn unchecked(semantics: Semantics) -> Options {
    Options { unchecked: true, ..Options::new(semantics) }
}

#[test]
fn every_cast_between_unequal_types_is_needed() {
    let text = "
let twice (f : ?) (c : ``Int''ε) : ``Int'' = f (f c)
let p : Int * ? = (1, ref true)
``λ (x : Int) α. ~(twice (λ (c : ``Int''ε). c) ``1''ε) + ~(``2''ε)''ε";
    let mut removed = 0;
    for id in (0..Program::new(text).cc.tree.term_count()).map(TermId::new) {
        let mut program = Program::new(text);
        if let Term::Cast { term, from, to } = program.cc.tree[id]
            && from != to
        {
            program.cc.tree.replace(id, program.cc.tree[term]);
            for semantics in BOTH {
                let verdict = ConfigurationChecker::default().check(&program.stepper(Options::new(semantics)));
                assert!(verdict.is_err(), "without the cast on {}", program.sources.text(program.cc.tree.span(id)));
            }
            removed += 1;
        }
    }
    assert!(removed >= 5);
}

#[test]
fn a_waived_classifier_check_breaks_preservation() {
    let program = Program::new(EXTRUSION);
    for semantics in BOTH {
        let (mut stepper, mut checker) = (program.stepper(unchecked(semantics)), ConfigurationChecker::default());
        let error = loop {
            assert!(stepper.step(&mut Recorder::default()).unwrap().is_some(), "every configuration was accepted");
            if let Err(error) = checker.check(&stepper) {
                break error;
            }
        };
        assert!(error.0.starts_with("⊢ec-sub"), "{error}");
    }
}

#[test]
fn reified_code_must_be_closed() {
    let program = Program::new(EXTRUSION);
    let mut stepper = program.stepper(unchecked(Semantics::Hyper));
    let value = stepper.run(&mut Recorder::default()).unwrap();
    let error = check_reified(&program.cc, &stepper.reify(&value).unwrap().unwrap(), None).unwrap_err();
    assert!(error.0.contains("unbound variable x"), "{error}");
}

#[test]
fn reified_code_must_have_its_type() {
    let mut program = Program::new("``let (a, b) = (1, true) in if b then a else 0''");
    let [int, boolean] = [Base::Int, Base::Bool].map(|base| program.cc.symbols.types.intern(Type::Base(base)));
    let mut stepper = program.stepper(Options::new(Semantics::Hyper));
    let value = stepper.run(&mut Recorder::default()).unwrap();
    let code = stepper.reify(&value).unwrap().unwrap();
    assert_eq!(check_reified(&program.cc, &code, Some(int)), Ok(()));
    assert!(check_reified(&program.cc, &code, Some(boolean)).is_err());
}
