//! The statements of one C function as they are written, and the expressions that wait to be used.
//!
//! An operand stays an expression for as long as that keeps Lariat's order of evaluation. Before any statement, and
//! wherever C would be free to choose, those with effects go into variables, oldest first.

use std::rc::Rc;

use hashbrown::HashSet;

use super::layout::Layouts;
use super::names::Scope;
use super::syntax::{Effect, Expression, declaration, identifiers};

/// A longer expression goes into a variable, which keeps lines readable and bounds their nesting.
const LONGEST_EXPRESSION: usize = 80;
/// Deeper blocks are not indented further, so that the text stays linear in the code.
const DEEPEST_INDENT: usize = 12;

pub enum Line {
    /// Nothing, unless something is put in its place.
    Gap,
    Statement(String),
    Declare {
        c_type: Rc<str>,
        name: String,
        value: Option<String>,
    },
    /// Writes a variable, which does not count as using it.
    Assign {
        name: String,
        value: String,
    },
    /// The head of a block.
    Open(String),
    /// Ends a block, and opens the one with this head.
    Else(String),
    Close,
    Several(Vec<Line>),
}

/// A line to be filled in later.
#[derive(Clone, Copy)]
pub struct Gap(usize);

pub struct Body<'a> {
    pub scope: Scope<'a>,
    lines: Vec<Line>,
    operands: Vec<(Expression, Rc<str>)>,
    /// How many operands, from the oldest, are known to have no effect.
    settled: usize,
    /// How many places hold an object that is not let go at the end of an inner loop.
    pub holds: usize,
}

impl<'a> Body<'a> {
    pub fn new(scope: Scope<'a>) -> Body<'a> {
        Body { scope, lines: Vec::new(), operands: Vec::new(), settled: 0, holds: 0 }
    }

    pub fn push(&mut self, operand: Expression, layouts: &mut Layouts<'_>) {
        let operand = if operand.text.len() > LONGEST_EXPRESSION { self.atom(operand, layouts) } else { operand };
        let c_type = layouts.c_type(operand.ty);
        self.operands.push((operand, c_type));
    }

    pub fn pop(&mut self) -> Expression {
        let (operand, _) = self.operands.pop().expect("an operand was pushed");
        self.settled = self.settled.min(self.operands.len());
        operand
    }

    /// The newest operands, oldest first, such that C may evaluate them in any order.
    pub fn take(&mut self, count: usize) -> Vec<Expression> {
        let start = self.operands.len() - count;
        let mut later = Effect::None;
        for index in (start..self.operands.len()).rev() {
            let effect = self.operands[index].0.effect;
            let (least, most) = (effect.min(later), effect.max(later));
            if least >= Effect::Fails || least == Effect::Reads && most == Effect::Acts {
                self.settle(index + 1);
                break;
            }
            later = most;
        }
        self.settled = self.settled.min(start);
        self.operands.drain(start..).map(|(operand, _)| operand).collect()
    }

    /// The newest operands, oldest first, with no effects left.
    pub fn take_settled(&mut self, count: usize) -> Vec<Expression> {
        self.settle(self.operands.len());
        self.take(count)
    }

    fn settle(&mut self, end: usize) {
        for index in self.settled..end {
            let (operand, c_type) = &mut self.operands[index];
            if operand.effect != Effect::None {
                let name = self.scope.temporary();
                let value = std::mem::replace(operand, Expression::name(&name, operand.ty)).text;
                self.lines.push(Line::Declare { c_type: Rc::clone(c_type), name, value: Some(value) });
            }
        }
        self.settled = self.settled.max(end);
    }

    pub fn line(&mut self, line: Line) {
        self.settle(self.operands.len());
        self.lines.push(line);
    }

    pub fn statement(&mut self, text: impl Into<String>) {
        self.line(Line::Statement(text.into()));
    }

    pub fn gap(&mut self) -> Gap {
        self.line(Line::Gap);
        Gap(self.lines.len() - 1)
    }

    pub fn fill(&mut self, gap: Gap, line: Line) {
        self.lines[gap.0] = line;
    }

    /// Takes the gap away if nothing has been written since, and tells whether it did.
    pub fn retract(&mut self, gap: Gap) -> bool {
        let is_last = gap.0 + 1 == self.lines.len();
        self.lines.truncate(self.lines.len() - usize::from(is_last));
        is_last
    }

    /// Takes away an `else` whose block is still empty, and tells whether there was one.
    pub fn retract_else(&mut self) -> bool {
        self.lines.pop_if(|line| matches!(line, Line::Else(head) if head == "else")).is_some()
    }

    /// A new variable with this name, which the scope gave.
    pub fn declare(&mut self, name: String, value: Expression, layouts: &mut Layouts<'_>) -> Expression {
        let variable = Expression::name(&name, value.ty);
        self.line(Line::Declare { c_type: layouts.c_type(value.ty), name, value: Some(value.text) });
        variable
    }

    pub fn copy(&mut self, value: Expression, layouts: &mut Layouts<'_>) -> Expression {
        let name = self.scope.temporary();
        self.declare(name, value, layouts)
    }

    /// The value, in a variable unless it is an atom already.
    pub fn atom(&mut self, value: Expression, layouts: &mut Layouts<'_>) -> Expression {
        if value.is_atom() { value } else { self.copy(value, layouts) }
    }

    /// Keeps only the effects of an expression.
    pub fn discard(&mut self, value: &Expression) {
        if value.effect >= Effect::Fails {
            self.statement(format!("{};", value.prefix("(void)", value.ty)));
        }
    }

    /// The text, and whether it uses the run. A variable that nothing reads is marked, or compilers would warn.
    pub fn finish<'p>(self, parameters: impl Iterator<Item = &'p str>) -> (String, bool) {
        let mut lines = Vec::with_capacity(self.lines.len());
        flatten(self.lines, &mut lines);
        lines.pop_if(|line| matches!(line, Line::Statement(text) if text == "return;"));
        let read: HashSet<&str> = lines.iter().filter_map(Line::reading).flat_map(identifiers).collect();
        let mark = |name: &str| if read.contains(name) { String::new() } else { format!(" (void){name};") };
        let mut text: String =
            parameters.filter(|name| !read.contains(name)).map(|name| format!("    (void){name};\n")).collect();
        let mut depth = 1;
        for line in &lines {
            depth -= usize::from(matches!(line, Line::Else(_) | Line::Close));
            text.extend(std::iter::repeat_n("    ", depth.min(DEEPEST_INDENT)));
            text += &match line {
                Line::Statement(statement) => format!("{statement}\n"),
                Line::Declare { c_type, name, value } => {
                    let value = value.as_ref().map_or(String::new(), |value| format!(" = {value}"));
                    format!("{}{value};{}\n", declaration(c_type, name), mark(name))
                }
                Line::Assign { name, value } => format!("{name} = {value};\n"),
                Line::Open(head) => format!("{head} {{\n"),
                Line::Else(head) => format!("}} {head} {{\n"),
                Line::Close => "}\n".to_owned(),
                Line::Gap | Line::Several(_) => unreachable!("the lines are flat"),
            };
            depth += usize::from(matches!(line, Line::Else(_) | Line::Open(_)));
        }
        (text, read.contains("run"))
    }
}

/// `Several` never holds another.
fn flatten(lines: Vec<Line>, flat: &mut Vec<Line>) {
    for line in lines {
        match line {
            Line::Gap => {}
            Line::Several(lines) => flat.extend(lines),
            line => flat.push(line),
        }
    }
}

impl Line {
    /// The part in which a name counts as read.
    fn reading(&self) -> Option<&str> {
        match self {
            Line::Statement(text) | Line::Open(text) | Line::Else(text) | Line::Assign { value: text, .. } => {
                Some(text)
            }
            Line::Declare { value, .. } => value.as_deref(),
            Line::Gap | Line::Close | Line::Several(_) => None,
        }
    }
}
