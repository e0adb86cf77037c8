//! Habits from OCaml, MetaOCaml and Python, each with the Lariat form.

pub(super) const PRIMES: &str = "names have no primes, so write `x1` for `x'`; a string is written \"text\", \
                                 and a quote ends with two marks, ''";
pub(super) const SPLICE: &str = "a splice is written `~code`, with no dot";

/// The Lariat form for a symbol that Lariat lacks.
pub(super) fn habit_of_symbol(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        ".<" | ">." => "a quote is written ``code'', and a splice `~code`",
        "+." | "-." | "*." | "/." => "`+`, `-`, `*` and `/` work on both Int and Float, with no dot",
        "+=" | "-=" | "*=" | "/=" => "update a cell with `r := !r + 1`",
        "==" | "===" => "equality is written `=`",
        "!=" | "≠" => "inequality is written `<>`",
        "≤" | "≥" => "write `<=` or `>=`",
        "–" | "—" | "‐" | "‑" => "this is a dash; a minus sign is written `-`",
        ";;" => "items need no `;;`: start the next one in column 1",
        "::" => "after `import \"std:list\" as List`, write `List.Cons (first, rest)`; or use an array",
        "**" => "there is no power operator; use `pow x y`, or multiply",
        "&" => "conjunction is written `&&`, and the bitwise one `bit_and a b`",
        "'" | "’" | "′" | "‘" => PRIMES,
        "`" => "a quote starts with two marks, as in ``1 + 2''",
        _ if symbol.starts_with("(*") => "comments are written `/* … */` or `// …`",
        _ if symbol.starts_with('#') => "comments are written `// …` or `/* … */`",
        _ => return None,
    })
}

/// The Lariat form for another language's keyword. These are ordinary names here, so this is only advice for an error.
pub(super) fn habit_of_keyword(word: &str) -> Option<&'static str> {
    Some(match word {
        "def" => "define a function with `let f x y = body`, or `let rec` if it calls itself",
        "lambda" => "a function is written `fun x. body`",
        "function" => "write `fun x. match x with …`",
        "elif" | "elsif" => "write `else if`",
        "begin" | "end" => "group statements with parentheses, as in `(a; b)`; a loop ends with `done`",
        "downto" => "`for` only counts up; use `while`, or compute the index from the counter",
        "return" => "there is no `return`: a function gives the value of its last expression",
        "when" => "a guard is written with `if`, as in `| x if x > 0 -> …`",
        "mutable" => "a field that changes holds a cell, as in `{ count : Ref Int }`",
        "try" | "raise" | "exception" => "there are no exceptions; `fail \"message\"` stops the program",
        "import" | "open" => "another file is loaded by the top-level item `import \"path.lrt\" as Name`",
        _ => return None,
    })
}
