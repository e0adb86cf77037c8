//! Ten thousand levels of each form pass through the whole pipeline.

use lariat::{Compiler, Syntax};

use crate::{assert_shows, on_a_small_stack, scaled};

/// Expands each `{opening§centre§closing}` to `depth` levels. In an opening, `#` is the level.
fn nested(template: &str, depth: usize) -> String {
    let expand = |piece: &str| match piece.split('§').collect::<Vec<_>>()[..] {
        [opening, centre, closing] => {
            let openings: String = (0..depth).map(|level| opening.replace('#', &level.to_string())).collect();
            openings + centre + &closing.repeat(depth)
        }
        _ => piece.to_owned(),
    };
    template.split(['{', '}']).map(expand).collect()
}

fn all_give_seven(syntax: Syntax, templates: &[&str]) {
    for template in templates {
        on_a_small_stack(template, || {
            let program = Compiler::new().syntax(syntax).compile("nested", &nested(template, scaled(10_000, 4)));
            assert_shows(program.and_then(|program| program.run()), "7");
        });
    }
}

#[test]
fn terms() {
    all_give_seven(
        Syntax::Lrt,
        &[
            "{(0 + §7§)}",
            "{- §7§}",
            "length {[|§1§|]} + 6",
            "{!§§}({ref (§7§)})",
            "let a = [|0|] in {a.(§0§)} + 7",
            "let f x = x in {f (§7§)}",
            "{((§7§ : ?) : Int)}",
            "{let x = §7§ in x}",
            "{let rec f x = §7§ in f 1}",
            "{if true then §7§ else 0}",
            "{match §7§ with x -> x}",
            "{for i = 0 to 0 do §()§ done}; 7",
            "{while false do §()§ done}; 7",
            "({fun x#. §x0§}){§§ 7}",
            "{(fun x#. §x0§) 7}",
            "{/*§§*/} 7",
        ],
    );
}

#[test]
fn quotes_and_classifiers() {
    all_give_seven(
        Syntax::Lrt,
        &[
            "{``0 + ~(§``7''§)''}",
            "{``let x# = 7 in ~(§``x0''§)''}",
            "{run ``0 + ~(lift (§7§))''}",
            "``({fun (x# : Int). §x0§}){§§ 7}''",
            "({/\\a#. §7§}){§§[eps]}",
            "({/\\a#. §§}({``1''a#, §7§})); 7",
            "({eps <: eps => §7§}){§§ @}",
        ],
    );
}

#[test]
fn patterns() {
    all_give_seven(
        Syntax::Lrt,
        &[
            "let {(_, §x§)} = {(0, §7§)} in x",
            "match ({(0, §7§)} : ?) with {(0, §x§)} -> x",
            "type N = Z | S of N\nmatch {S (§Z§)} with {S (§Z§)} -> 7",
        ],
    );
}

#[test]
fn types_and_their_casts() {
    all_give_seven(
        Syntax::Lrt,
        &[
            "{!§§}(({ref (§7§)} : ?) : {Ref (§Int§)})",
            "((({fun (x# : Int). §x0§}) : ?) : {Int -> §Int§}){§§ 7}",
            "((fun (x : {(§Int§ -> Int)}). x) : ?); 7",
            "((fun (x : {forall a#. §``Int''a0§}). x) : ?); 7",
            "((fun (x : ``{Array (§Int§)}''eps). x) : ?); 7",
        ],
    );
}

#[test]
fn the_s_expression_notation() {
    all_give_seven(
        Syntax::Lar,
        &[
            "{(('+ 0) §7§)}",
            "{(let* ([x §7§]) x)}",
            "{((λ (x#) §x0§) 7)}",
            "{(‶ (('+ 0) (~ §(‶ 7 ″ ε)§)) ″ ε)}",
            "(begin {(Λ (ε <: a# <: _) §1§)} 7)",
            "(begin (λ (x : {(∀̇ (_ <: a# <: _) §Int§)}) x) 7)",
            "(begin (λ (x : {(Ref §Int§)}) x) 7)",
        ],
    );
}
