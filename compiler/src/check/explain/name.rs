//! Names that are not defined, and what may have been meant.

use lariat_vm::{Base, Span};

use super::type_error;
use crate::check::{Checker, Defining, Exports, Stage};
use crate::diagnostic::Diagnostic;
use crate::symbols::Name;
use crate::syntax::Notation;

/// Longer names are not compared, which bounds the cost of a suggestion.
const MAX_COMPARED_BYTES: usize = 64;

/// What Lariat has in place of a name from OCaml, MetaOCaml or Python.
fn habit(name: &str) -> Option<&'static str> {
    Some(match name {
        "print_endline" | "print_string" | "print_int" | "print_float" | "print_newline" | "println" | "printf"
        | "Printf" | "puts" => "`print x` writes any value and a newline",
        "string_of_int" | "string_of_float" | "string_of_bool" | "str" | "repr" => {
            "`show x` gives any value as a String"
        }
        "int_of_string" => "use `parse_int`",
        "float_of_string" => "use `parse_float`",
        "float_of_int" => "use `float`",
        "int_of_float" => "use `truncate`",
        "int" => "use `truncate` on a Float, or `parse_int` on a String",
        "len" => "use `length` on an array, or `string_length` on a String",
        "failwith" | "raise" | "invalid_arg" => "`fail \"message\"` stops the program",
        "input" | "input_line" => "use `read_line ()`",
        "argv" | "Sys" => "`arg 0` is the first argument, and `arg_count ()` their number",
        "eval" | "Runcode" => "`run c` compiles and runs code",
        "mod" => "the remainder is `a % b`",
        "or" => "write `a || b`",
        "incr" => "write `r := !r + 1`",
        "decr" => "write `r := !r - 1`",
        "ignore" => "`;` drops a value of any type",
        "fst" | "snd" => "take a pair apart with `let (a, b) = pair`",
        "range" => "write `for i = 0 to n - 1 do … done`",
        "return" => "a function's result is the value of its body",
        "def" => "define a function as `let f x = …`",
        "lambda" | "function" => "write `fun x. …`",
        "elif" => "write `else if`",
        "begin" | "end" => "group with parentheses",
        "True" => "write `true`",
        "False" => "write `false`",
        "None" | "Some" => "there is no built-in option type; declare `type Option = None | Some of ?`",
        "List" | "Nil" | "Cons" => "there is no built-in list type; declare `type List = Nil | Cons of ? * List`",
        "Array" => "`array n x` makes an array, and `length a` measures it",
        "Ref" => "`ref x` makes a reference",
        _ => return None,
    })
}

/// What Lariat has in place of another language's type.
fn type_habit(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "integer" | "long" | "nat" | "i32" | "i64" => "did you mean `Int`?",
        "double" | "real" | "f64" => "did you mean `Float`?",
        "boolean" => "did you mean `Bool`?",
        "str" | "text" | "char" => "did you mean `String`?",
        "void" | "none" => "did you mean `Unit`?",
        "any" | "dyn" | "dynamic" | "object" => "the unknown type is `?`",
        "code" => "the type of code is written ``Int''",
        "list" => "use `Array`, or declare `type List = Nil | Cons of ? * List`",
        "option" => "declare it first: `type Option = None | Some of ?`",
        _ => return None,
    })
}

/// Asks after the candidate that is the fewest edits from `name`, if one is near enough to be a slip.
fn did_you_mean<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    if name.len() > MAX_COMPARED_BYTES {
        return None;
    }
    let folded = |text: &str| text.chars().flat_map(char::to_lowercase).collect::<Vec<char>>();
    let wanted = folded(name);
    let allowed = if wanted.len() < 2 { 0 } else { (wanted.len() / 3).clamp(1, 3) };
    let distances = candidates
        .filter(|candidate| candidate.chars().take(MAX_COMPARED_BYTES).count().abs_diff(wanted.len()) <= allowed)
        .map(|candidate| (edit_distance(&wanted, &folded(candidate)), candidate));
    let (_, nearest) = distances.filter(|&(distance, _)| distance <= allowed).min()?;
    Some(format!("did you mean `{nearest}`?"))
}

/// Counts insertions, deletions, replacements and swaps of neighbours.
fn edit_distance(a: &[char], b: &[char]) -> usize {
    let width = b.len() + 1;
    let mut table = vec![0; (a.len() + 1) * width];
    for i in 0..=a.len() {
        for j in 0..=b.len() {
            let at = |i: usize, j: usize| table[i * width + j];
            table[i * width + j] = if i == 0 || j == 0 {
                i + j
            } else {
                let replace = at(i - 1, j - 1) + usize::from(a[i - 1] != b[j - 1]);
                let best = replace.min(at(i - 1, j) + 1).min(at(i, j - 1) + 1);
                let swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if swapped { best.min(at(i - 2, j - 2) + 1) } else { best }
            };
        }
    }
    table[table.len() - 1]
}

fn undefined(kind: &str, name: &str, span: Span, help: Option<String>) -> Diagnostic {
    Diagnostic { help, ..type_error(format!("unknown {kind} `{name}`"), span, "not defined here") }
}

impl Checker<'_> {
    /// The search reads every name in scope, so only the first few errors get one.
    fn near(&self, name: &str, candidates: impl Iterator<Item = Name>, built_in: &[&str]) -> Option<String> {
        const ERRORS_WITH_SUGGESTIONS: usize = 10;
        let candidates = candidates.map(|candidate| self.text(candidate)).chain(built_in.iter().copied());
        (self.findings.error_count() < ERRORS_WITH_SUGGESTIONS).then(|| did_you_mean(name, candidates))?
    }

    /// Points to a file of the program that defines the name, but that this file has not imported.
    fn missing_import(&self, name: Name, defines: fn(&Exports, Name) -> bool) -> Option<String> {
        let file =
            self.imported.values().filter(|exports| defines(exports, name)).map(|exports| &exports.file).min()?;
        Some(format!(
            "`{}` is defined in {file}: import that file here too, as imports are not passed on",
            self.text(name)
        ))
    }

    pub(in crate::check) fn unknown_variable(&self, name: Name, span: Span, stage: Stage) -> Diagnostic {
        let (text, environment) = (self.text(name), &*self.environment);
        let other_stage = if stage == Stage::Meta { Stage::Code } else { Stage::Meta };
        let help = if environment.classifiers.get(name).is_some() || self.unopened_scopes.contains_key(&name) {
            Some(format!(
                "`{text}` is a classifier here: a parameter in code needs a type, as in `({text} : Int)`, and a \
                 quote's classifier must touch its closing mark"
            ))
        } else if let Some(&(_, defining)) = self.defining.iter().rfind(|entry| entry.0 == name) {
            Some(match defining {
                Defining::Function => {
                    format!("a definition can only refer to itself if it is written `let rec {text} …`")
                }
                Defining::Sequence => format!("a `;` continues the definition of `{text}`; end it with `in`"),
            })
        } else if let Some(help) = self.missing_import(name, Exports::has_value_or_constructor) {
            Some(help)
        } else if self.meaning(name, other_stage).is_some() {
            Some(format!("`{text}` is a variable of the other stage, which has its own names in this notation"))
        } else {
            match (self.notation, stage) {
                (Notation::Lrt, _) => habit(text).map(str::to_owned).or_else(|| {
                    self.near(text, environment.values.names().chain(self.predefined.names()), &["true", "false"])
                }),
                (Notation::Lar, Stage::Meta) => self.near(text, environment.values.names(), &[]),
                (Notation::Lar, Stage::Code) => self.near(text, environment.separate_code_values.names(), &[]),
            }
        };
        undefined("variable", text, span, help)
    }

    pub(in crate::check) fn unknown_constructor(&self, name: Name, span: Span) -> Diagnostic {
        let (text, environment) = (self.text(name), &*self.environment);
        let help = self
            .missing_import(name, Exports::has_value_or_constructor)
            .or_else(|| self.near(text, environment.constructors.names(), &[]))
            .or_else(|| match environment.types.get(name) {
                Some(_) => Some(format!("`{text}` is a type; use one of its constructors")),
                None => habit(text).map(str::to_owned).or_else(|| self.near(text, environment.values.names(), &[])),
            });
        undefined("constructor", text, span, help)
    }

    pub(in crate::check) fn unknown_type(&self, name: Name, span: Span) -> Diagnostic {
        let text = self.text(name);
        let built_in: Vec<_> = Base::ALL.iter().map(|base| base.name()).chain(["Ref", "Array"]).collect();
        let help = self
            .missing_import(name, Exports::has_type)
            .or_else(|| self.near(text, self.environment.types.names(), &built_in))
            .or_else(|| type_habit(text).map(str::to_owned));
        undefined("type", text, span, help)
    }

    pub(in crate::check) fn unknown_classifier(&self, name: Name, span: Span) -> Diagnostic {
        let text = self.text(name);
        let help = match self.near(text, self.environment.classifiers.names(), &["eps"]) {
            _ if self.environment.values.get(name).is_some() => format!(
                "`{text}` is a variable, and a scope has a name of its own, such as the `a` of `fun (x : Int) a. …`; \
                 an array is indexed as `v.({text})`"
            ),
            Some(near) => near,
            None => format!("bind it as a parameter `[{text}]`, or after a binder in code: `fun (x : Int) {text}. …`"),
        };
        undefined("classifier", text, span, Some(help))
    }
}
