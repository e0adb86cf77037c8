//! Any term, typed or not, reads back as itself. Long names make it break in every way that it can.

use std::mem::discriminant;

use lariat_compiler::cc::{Term, TermId, Tree, Variable};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::reader::read;

/// `#` is a subterm and `$` a variable. No sign comes before a number, since the two read back as one constant.
const FORMS: &[&str] = &[
    "fun ($ : Int). #",
    "fun (). #",
    "let $ = # in #",
    "let _ = # in #",
    "let rec $ ($ : Int) : Int = # in #",
    "#; #",
    "#; #",
    "if # then #",
    "if # then #",
    "if # then # else #",
    "if # then # else #",
    "match # with $ -> #",
    "match # with 0 | -1 if # -> # | _ -> #",
    "match # with $ if # -> # | 1 -> # | $ -> #",
    "{ a = #, b = # }",
    "{ # with a = # }",
    "#.a",
    "for $ = # to # do # done",
    "while # do # done",
    "# #",
    "# || #",
    "# && #",
    "# < #",
    "# ^ #",
    "# - #",
    "# * #",
    "-(# #)",
    "-(if # then #)",
    "- - $",
    "!#",
    "#.(#)",
    "#.(#) <- #",
    "# := #",
    "(#, #)",
    "ref #",
    "array # #",
    "print #",
];

const VARIABLES: &[&str] = &["x", "x__2", "x_1", "ref__2", "sqrt__2", "a_name_that_is_long_enough_to_break_lines"];

/// Fully parenthesised text, built as the choices say.
fn term_text(choices: &mut impl Iterator<Item = usize>, depth: usize) -> String {
    let choice = choices.next().unwrap_or(0);
    let form = if depth == 0 || choice.is_multiple_of(4) {
        ["$", "$", "-1", "()", "sqrt"][choice % 5]
    } else {
        FORMS[choice / 4 % FORMS.len()]
    };
    let fill = |mark: char| match mark {
        '#' => format!("({})", term_text(choices, depth - 1)),
        '$' => VARIABLES[choices.next().unwrap_or(0) % VARIABLES.len()].to_owned(),
        _ => mark.to_string(),
    };
    form.chars().map(fill).collect()
}

/// A term in prefix order, with its variables numbered as they are met and its sequences flat.
fn canonical(tree: &Tree, root: TermId) -> Vec<String> {
    let mut met: Vec<Variable> = Vec::new();
    let mut number = |variable: Variable| {
        met.iter().position(|&other| other == variable).unwrap_or_else(|| {
            met.push(variable);
            met.len() - 1
        })
    };
    let (mut nodes, mut pending) = (Vec::new(), vec![root]);
    while let Some(term) = pending.pop() {
        let mut children = tree.children(term).into_vec();
        let detail = match tree[term] {
            Term::Variable(variable) | Term::Lambda { parameter: variable, .. } | Term::For { variable, .. } => {
                number(variable)
            }
            Term::Let { pattern, .. } => number(tree.pattern_variables(pattern)[0]),
            Term::LetRec { bindings, .. } => number(tree[bindings][0].variable),
            Term::Match { .. } => {
                let bound = tree.binders(term).into_iter().flat_map(|binder| binder.variables);
                bound.map(&mut number).sum::<usize>() * 10 + children.len()
            }
            Term::Binary(operator, ..) => operator as usize,
            Term::Sequence(..) => {
                while let Some(at) = children.iter().position(|&child| matches!(tree[child], Term::Sequence(..))) {
                    children.splice(at..=at, tree.children(children[at]));
                }
                children.len()
            }
            _ => 0,
        };
        nodes.push(format!("{:?} {detail}", discriminant(&tree[term])));
        pending.extend(children.into_iter().rev());
    }
    nodes
}

#[test]
fn a_branch_at_the_deepest_indentation_takes_no_further_statement() {
    let long = "a_long_name".repeat(5);
    for depth in 10..20 {
        let (original, root) = read(&format!("{}!(if {long} then {long}; x)", "if x then ".repeat(depth)));
        let (copy, copy_root) = read(&original.print(root));
        assert_eq!(canonical(&copy.tree, copy_root), canonical(&original.tree, root));
    }
}

#[test]
fn an_arm_at_the_deepest_indentation_keeps_its_statements() {
    let long = "a_long_name".repeat(5);
    for depth in 10..20 {
        let (original, root) = read(&format!("{}{long}; {long}; x", "match x with _ -> ".repeat(depth)));
        let (copy, copy_root) = read(&original.print(root));
        assert_eq!(canonical(&copy.tree, copy_root), canonical(&original.tree, root));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// The enclosing branches push the term up to and past the deepest indentation.
    #[test]
    fn printed_code_reads_back(choices in prop::collection::vec(0..10_000_usize, 400), enclosing in 0..40_usize) {
        let enclosing = "if x then ".repeat(enclosing.saturating_sub(20));
        let (original, root) = read(&format!("let ref__2 = 0 in let sqrt__2 = 0 in {enclosing}({})", term_text(&mut choices.into_iter(), 7)));
        let printed = original.print(root);
        let (copy, copy_root) = read(&printed);
        prop_assert_eq!(canonical(&copy.tree, copy_root), canonical(&original.tree, root), "{}", printed);
        prop_assert_eq!(copy.print(copy_root), printed);
    }
}
