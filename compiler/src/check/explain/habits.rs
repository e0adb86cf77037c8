//! What Lariat has in place of the names of other languages.

/// What Lariat has in place of a name from OCaml, MetaOCaml or Python.
pub(super) fn habit(name: &str) -> Option<&'static str> {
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
        "List" | "Nil" | "Cons" => "after `import \"std:list\" as List`, write `List.Nil` and `List.Cons (x, rest)`",
        "map" | "filter" | "fold" | "iter" | "sort" | "sorted" | "reverse" | "append" => {
            "`import \"std:array\" as Array` gives `Array.map`, `Array.filter`, `Array.fold`, `Array.sort` and more"
        }
        "dict" => "`import \"std:table\" as Table` gives a hash table",
        "as" => "the name after an import's `as` starts with a capital, on the same line",
        "abs_float" | "fabs" => "`abs` takes both Int and Float",
        "land" | "lor" | "lxor" | "lsl" | "asr" => "use `bit_and`, `bit_or`, `bit_xor`, `shift_left` or `shift_right`",
        "Array" => "`array n x` makes an array, and `length a` measures it",
        "Ref" => "`ref x` makes a reference",
        _ => return None,
    })
}

/// What Lariat has in place of another language's type.
pub(super) fn type_habit(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "integer" | "long" | "nat" | "i32" | "i64" => "did you mean `Int`?",
        "double" | "real" | "f64" => "did you mean `Float`?",
        "boolean" => "did you mean `Bool`?",
        "str" | "text" | "char" => "did you mean `String`?",
        "void" | "none" => "did you mean `Unit`?",
        "any" | "dyn" | "dynamic" | "object" => "the unknown type is `?`",
        "code" => "the type of code is written ``Int''",
        "list" => "use `Array`, or `List.List` after `import \"std:list\" as List`",
        "option" => "declare it first: `type Option = None | Some of ?`",
        _ => return None,
    })
}

/// What to write for `qualifier.name`, where no import gives that qualifier.
pub(super) fn qualified_habit(qualifier: &str, name: &str) -> String {
    let advice = match (qualifier, name) {
        ("Array", "make" | "length") => habit("Array"),
        ("Array" | "List" | "Vector" | "Table" | "Csv" | "Stream", _) => {
            return format!("import it first: `import \"std:{}\" as {qualifier}`", qualifier.to_lowercase());
        }
        ("Hashtbl" | "Map" | "Dict" | "Set", _) => Some("`import \"std:table\" as Table` gives a hash table"),
        ("Buffer" | "Stack", _) => Some("`import \"std:vector\" as Vector` gives a growing array"),
        ("String" | "Char", _) => {
            Some("text needs no import: use `string_length`, `substring`, `split`, `join`, `ord`…")
        }
        ("Float" | "Int" | "Math", _) => {
            Some("numbers need no import: use `abs`, `min`, `max`, `sqrt`, `floor`, `pow`…")
        }
        _ => habit(qualifier),
    };
    advice.map_or_else(|| format!("no import here ends in `as {qualifier}`"), str::to_owned)
}

/// What the S-expression notation has in place of a name from Lariat's own, or from Racket.
pub(super) fn lar_habit(name: &str) -> Option<String> {
    Some(match name {
        "+" | "-" | "*" | "/" | "%" | "sub1" | "zero?" => format!("a constant starts with a quote mark: `'{name}`"),
        "true" | "false" => "the truth values are `#t` and `#f`".to_owned(),
        "run" | "lift" | "print" => format!("this notation has no `{name}`; end the program with the code to run"),
        _ => return None,
    })
}
