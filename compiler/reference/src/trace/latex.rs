//! The trace as a LaTeX document. It is all ASCII, and needs only packages that every installation has.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::Layout;
use crate::notation::{Line, Style};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage{amssymb}
\usepackage{color}
\usepackage[margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\raggedright
\newcommand{\heading}[1]{\par\addvspace{1.2ex}{\bfseries\boldmath #1}\par\nopagebreak}
\newcommand{\row}[2]{\par\hangindent=7em\makebox[5.5em][r]{\itshape #1\hspace{0.7em}}{\ttfamily #2}\par}
\newcommand{\keyword}[1]{\textcolor[rgb]{0,0.2,0.55}{#1}}
\newcommand{\blamelabel}[1]{\textsuperscript{\textcolor[rgb]{0.75,0.35,0}{#1}}}
\newcommand{\codepoint}[1]{{\setlength{\fboxsep}{1pt}\fbox{\tiny U+#1}}}
\begin{document}
";

/// A word may break after this many characters.
const LONGEST_UNBROKEN: usize = 16;
/// TeX holds a whole paragraph in memory, so a row with more characters continues in another.
const LONGEST_ROW: usize = 4000;

pub struct Latex<'a>(pub &'a mut dyn Write);

impl Layout for Latex<'_> {
    fn begin(&mut self, title: &str) -> io::Result<()> {
        writeln!(self.0, "{PREAMBLE}\\section*{{{title}}}")
    }

    fn heading(&mut self, number: Option<usize>, title: &str) -> io::Result<()> {
        let number = number.map_or_else(String::new, |number| format!("{number}.\\ "));
        let title = escaped(title).replace(&escaped("λ\u{304}"), r"\ensuremath{\overline{\lambda}}");
        writeln!(self.0, "\\heading{{{number}{title}}}")
    }

    fn row(&mut self, label: &str, content: &Line) -> io::Result<()> {
        let mut source = format!("\\row{{{}}}{{", escaped(label));
        let (mut in_row, mut in_word, mut line_start) = (0, 0, 0);
        for (style, text) in content.runs().filter(|(_, text)| !text.is_empty()) {
            let command = match style {
                Style::Plain => None,
                Style::Keyword => Some((r"\keyword{", "}")),
                Style::Subscript => Some((r"\textsubscript{", "}")),
                Style::Superscript => Some((r"\blamelabel{", "}")),
                Style::Overline => Some((r"\ensuremath{\overline{", "}}")),
            };
            if let Some((open, close)) = command {
                source.extend([open, &escaped(text), close]);
                continue;
            }
            for character in text.chars() {
                (in_row, in_word) = (in_row + 1, if character == ' ' { 0 } else { in_word + 1 });
                if in_row % LONGEST_ROW == 0 {
                    source.push_str("}\n\\row{}{");
                } else if in_word > LONGEST_UNBROKEN && in_word % 4 == 0 {
                    source.push_str(r"\allowbreak{}");
                }
                push_escaped(&mut source, character);
                if source.len() - line_start > 100 {
                    source.push_str("%\n");
                    line_start = source.len();
                }
            }
        }
        writeln!(self.0, "{source}}}")
    }

    fn end(&mut self) -> io::Result<()> {
        writeln!(self.0, "\\end{{document}}")?;
        self.0.flush()
    }
}

fn escaped(text: &str) -> String {
    let mut source = String::new();
    text.chars().for_each(|character| push_escaped(&mut source, character));
    source
}

/// A character that the fonts lack is set as its code point, in a box.
fn push_escaped(source: &mut String, character: char) {
    let code = u32::from(character);
    let _ = match character {
        ' ' => write!(source, "\\ "),
        '“' => write!(source, r"\textrm{{\textquotedblleft}}"),
        '”' => write!(source, r"\textrm{{\textquotedblright}}"),
        'ß' => write!(source, r"\ss{{}}"),
        _ if character.is_ascii_alphanumeric() || "()[]+*/=.:;@".contains(character) => write!(source, "{character}"),
        _ if let Some(symbol) = math_symbol(character) => write!(source, "\\ensuremath{{{{{symbol}}}}}"),
        // The T1 encoding agrees with Unicode on these. A slot has no special meaning, and the `{}` stops ligatures.
        '!'..='~' | 'À'..='Ö' | 'Ø'..='Þ' | 'à'..='ö' | 'ø'..='þ' => write!(source, "\\char{code}{{}}"),
        _ => write!(source, "\\codepoint{{{code:04X}}}"),
    };
}

fn math_symbol(character: char) -> Option<&'static str> {
    const SMALL_GREEK: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu
        \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";
    const CAPITAL_GREEK: &str = r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N
        \Xi O \Pi P \Sigma \Sigma T \Upsilon \Phi X \Psi \Omega";
    Some(match character {
        'α'..='ω' => return SMALL_GREEK.split_whitespace().nth(character as usize - 'α' as usize),
        'Α'..='Ω' => return CAPITAL_GREEK.split_whitespace().nth(character as usize - 'Α' as usize),
        '★' | '⋆' => r"\star",
        '→' => r"\rightarrow",
        '⟶' => r"\longrightarrow",
        '⇒' => r"\Rightarrow",
        '↦' => r"\mapsto",
        '↑' => r"\uparrow",
        '∀' => r"\forall",
        '•' => r"\bullet",
        '⊥' => r"\bot",
        '⟨' => r"\langle",
        '⟩' => r"\rangle",
        '□' => r"\square",
        '…' => r"\ldots",
        '×' => r"\times",
        '÷' => r"\div",
        '~' => r"\sim",
        _ => return None,
    })
}
