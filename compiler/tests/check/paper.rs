//! The examples of §2 and §3.

use lariat_compiler::diagnostic::DiagnosticKind::Extrusion;

use crate::Outcome;

#[test]
fn quotes_and_splices_need_no_classifiers() {
    assert_eq!(Outcome::of("let c = ``3'' in ``4 + ~c''").ty(), "``Int''?");
    assert_eq!(Outcome::of("``λ (x:Int). ~(let c = ``x'' in c)''").ty(), "``Int -> Int''?");
    assert_eq!(Outcome::of("``λ (x:Int). y''").fault().1, "y");
}

#[test]
fn extrusion_through_a_cell_is_static_only_with_static_classifiers() {
    let program = |cell: &str| format!("let r {cell} = ref ``0''ε in\n``λ (x:Int) α. ~(r := ``x''α; !r)''ε;\n!r");
    assert_eq!(Outcome::of(&program(": Ref ``Int''ε")).fault(), (Extrusion, "``x''α"));
    assert_eq!(Outcome::of(&program(": Ref ``Int''★")).ty(), "``Int''?");
    assert_eq!(Outcome::of("let r = ref ``0'' in ``λ (x:Int). ~(r := ``x''; !r)''; !r").ty(), "``Int''?");
}

#[test]
fn open_code_cannot_be_run() {
    assert_eq!(Outcome::of("``λ (x:Int). ~(run ``x''; ``x'')''").fault(), (Extrusion, "x"));
}

#[test]
fn a_splice_of_unknown_scope_is_left_for_run_time() {
    let program = "let f = λ (c:``Int''★). ``λ (x:Int) α. ~c ''ε in
        let r = ref ``λ (z:Int) γ. z''ε in
        ``λ (y:Int) β. ~(r := (f ``y''β); ``y''β)''ε;
        !r";
    assert_eq!(Outcome::of(program).ty(), "``Int -> Int''eps");
}

#[test]
fn subtyping_is_unrestricted() {
    let functions = "``λ (x:Int) α. λ (y:Int) β.
        ~(let f : Unit → ``Int''α = λ (_:Unit). ``x''α in
          let g : Unit → ``Int''β = f in
          g ())''ε";
    for program in ["``λ (x:Int) α. λ (y:Int) β. ~(``x''α)''ε", functions] {
        assert_eq!(Outcome::of_static(program).ty(), "``Int -> Int -> Int''eps");
    }
}

#[test]
fn one_generator_serves_two_scopes() {
    let program = "λ (x:``Int''ε).
        let p = Λ α. λ (y:``Int''α). ``(~x) + (~y)''α in
        let f = ``λ (z:Int) β. ~(p[β] ``z''β) + z''ε in
        let g = ``λ (w:Int) γ. ~(p[γ] ``w''γ) * w''ε in
        p";
    assert_eq!(Outcome::of_static(program).ty(), "``Int''eps -> forall α. ``Int''α -> ``Int''α");
}

#[test]
fn a_constraint_lets_the_body_use_outer_variables() {
    let wrap = "let wrap = Λ α. λ (body : ∀ β. α <: β ⇒ ``Int''β → ``Int''β). ``λ (x:Int) γ. ~(body[γ] • ``x''γ)''α";
    let program =
        format!("{wrap}\n``λ (u:Int) ξ. ~(let g = Λ β. ξ <: β ⇒ λ (z:``Int''β). ``u + ~z''β in wrap[ξ] g)''ε");
    assert_eq!(Outcome::of_static(&program).ty(), "``Int -> Int -> Int''eps");
    let unconstrained = "``λ (u:Int) ξ. ~(let g = Λ β. λ (z:``Int''β). ``u + ~z''β in ``u''ξ)''ε";
    assert_eq!(Outcome::of_static(unconstrained).fault(), (Extrusion, "u"));
}
