//! No text makes a parser panic, point outside the file, or pass a control character on.

use lariat_compiler::syntax::Notation::{Lar, Lrt};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::Reading;

const FRAGMENTS: &str = "let|rec|in|and|type|of|if|then|else|match|with|for|to|do|done|fun|λ|Λ|∀|x|A|_|ε|Int|Ref|1|1.5|1e\
    |\"|\\|\\u{|}|“|”|‶|″|``|''|'|’|~|!|(|(|)|)|[|]|.|,|;|:|=|->|=>|<:|:=|<-|-|*|/|•|★|#|#;|let*|fixλ|::|é|\u{301}|\u{a0}|\u{1b}\
    | | | | |\n|\n  |\t";

fn texts() -> impl Strategy<Value = String> {
    let fragments: Vec<_> = FRAGMENTS.split('|').chain(["|", "[|", "|]"]).collect();
    let separator = prop::sample::select(&["", " "][..]);
    (prop::collection::vec(prop::sample::select(fragments), 0..12), separator)
        .prop_map(|(fragments, separator)| fragments.join(separator))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn errors_are_safe_to_show(texts in prop::collection::vec(texts(), 16)) {
        for text in texts {
            for (notation, text) in [(Lrt, text.clone()), (Lar, format!("({text})"))] {
                for error in Reading::new(notation, &text).parsed.diagnostics {
                    let span = error.primary.span;
                    prop_assert!(text.get(span.start as usize..span.end as usize).is_some(), "{text:?}");
                    prop_assert!(!error.message.contains(char::is_control), "{text:?}");
                }
            }
        }
    }
}
