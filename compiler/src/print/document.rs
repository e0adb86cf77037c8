//! Breaks text into lines.
//!
//! The text is first written on one line, beside marks for its groups and for the places where it may break. A group's
//! lines are indented from the line on which it starts, never from a column. So no `else` or statement ever stands left
//! of the line that it belongs to, and the language's layout rules read the text as its parentheses say.

use std::mem;

const WIDTH: usize = 100;
const INDENT: usize = 2;
/// Deeper text is not indented further, which keeps its size linear.
const MOST_INDENT: usize = 32;
/// Before this column, a part that is too long for any line starts where it is.
const HUG_WIDTH: usize = 70;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Group {
    /// Breaks everywhere or nowhere.
    Lines,
    /// Like `Lines`, but indented if it starts in the middle of a line.
    Block,
    /// Breaks only where the next part does not fit.
    Filled,
    /// The body of an arm, which has no breaks of its own. A statement that starts a line level with its `match` would
    /// close that. So where indentation has reached its cap, a body of several lines gets parentheses.
    Arm,
}

/// A place where a line may end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Break {
    /// A space, or a new line level with its group.
    Flush,
    /// A space, or a new line one step in.
    Indented,
    /// Like `Flush`, but with no space.
    TightFlush,
    /// Like `Indented`, but with no space.
    TightIndented,
    /// Like `Indented`, before a block that is an operand. Unless all around it fits on a line, the block starts one,
    /// and breaks too.
    BeforeBlock,
    /// Always a new line, outside all groups.
    Line,
}

impl Break {
    fn space(self) -> &'static str {
        if matches!(self, Break::Flush | Break::Indented | Break::BeforeBlock) { " " } else { "" }
    }

    fn indent(self) -> usize {
        if matches!(self, Break::Indented | Break::TightIndented | Break::BeforeBlock) { INDENT } else { 0 }
    }
}

#[derive(Clone, Copy)]
enum MarkKind {
    Begin(Group),
    End,
    Break(Break),
}

#[derive(Clone, Copy)]
struct Mark {
    kind: MarkKind,
    offset: u32,
    /// The text up to here must fit, for the group or the part after the break to stay on the line.
    reach: u32,
}

/// The marks of an open group whose reach is not yet known.
struct OpenGroup {
    begin: usize,
    last_break: Option<usize>,
}

pub(super) struct Document {
    flat: String,
    marks: Vec<Mark>,
    open: Vec<OpenGroup>,
    /// The marks that reach as far as the next break.
    waiting: Vec<usize>,
    max_bytes: usize,
}

impl Document {
    pub fn new(max_bytes: usize) -> Document {
        let max_bytes = max_bytes.min(u32::MAX as usize / 2);
        Document { flat: String::new(), marks: Vec::new(), open: Vec::new(), waiting: Vec::new(), max_bytes }
    }

    /// How many more bytes are allowed, or `None` if there are too many already.
    pub fn room(&self) -> Option<usize> {
        self.max_bytes.checked_sub(self.flat.len())
    }

    pub fn text(&mut self, text: &str) {
        self.flat.push_str(text);
    }

    pub fn begin(&mut self, group: Group) {
        let begin = self.mark(MarkKind::Begin(group));
        self.open.push(OpenGroup { begin, last_break: None });
    }

    pub fn end(&mut self) {
        self.mark(MarkKind::End);
        if let Some(OpenGroup { begin, last_break }) = self.open.pop() {
            self.waiting.extend(last_break.into_iter().chain([begin]));
        }
    }

    pub fn allow_break(&mut self, kind: Break) {
        let mark = self.mark(MarkKind::Break(kind));
        self.waiting.extend(self.open.last_mut().and_then(|group| group.last_break.replace(mark)));
        self.settle_reaches();
        self.flat.push_str(kind.space());
    }

    fn mark(&mut self, kind: MarkKind) -> usize {
        let offset = self.flat.len() as u32;
        self.marks.push(Mark { kind, offset, reach: offset });
        self.marks.len() - 1
    }

    fn settle_reaches(&mut self) {
        for mark in self.waiting.drain(..) {
            self.marks[mark].reach = self.flat.len() as u32;
        }
    }

    /// The text in lines, or `None` if it is too long.
    pub fn lay_out(mut self) -> Option<String> {
        self.settle_reaches();
        let mut page = Page { text: String::with_capacity(self.flat.len()), line_start: 0, indent: 0 };
        let mut groups: Vec<PlacedGroup> = Vec::new();
        let mut copied = 0;
        let mut block_must_break = false;
        for Mark { kind, offset, reach } in self.marks {
            page.text.push_str(&self.flat[copied..offset as usize]);
            copied = offset as usize;
            let length = (reach - offset) as usize;
            match (kind, groups.last_mut()) {
                (MarkKind::Begin(group), parent) => {
                    let in_broken_block = parent.is_some_and(|parent| parent.kind == Group::Block && !parent.fits);
                    let fits = !mem::take(&mut block_must_break) && page.column() + length <= WIDTH;
                    let placed = page.place(group, fits, in_broken_block);
                    page.text.extend(placed.needs_parentheses().then_some('('));
                    groups.push(placed);
                }
                (MarkKind::End, _) => {
                    page.text.extend(groups.pop().filter(PlacedGroup::needs_parentheses).map(|_| ')'))
                }
                (MarkKind::Break(Break::Line), _) => page.start_line(0),
                (MarkKind::Break(kind), Some(group)) => {
                    if page.takes_break(group, kind, length) {
                        page.start_line(group.indent + kind.indent());
                        copied += kind.space().len();
                        block_must_break = kind == Break::BeforeBlock;
                    }
                    group.part_line = page.line_start;
                }
                (MarkKind::Break(_), None) => {}
            }
            if page.text.len() > self.max_bytes {
                return None;
            }
        }
        page.text.push_str(&self.flat[copied..]);
        (page.text.len() <= self.max_bytes).then_some(page.text)
    }
}

struct PlacedGroup {
    kind: Group,
    fits: bool,
    in_broken_block: bool,
    indent: usize,
    /// The start of the line on which the group's latest part began.
    part_line: usize,
}

impl PlacedGroup {
    fn needs_parentheses(&self) -> bool {
        self.kind == Group::Arm && !self.fits && self.indent >= MOST_INDENT
    }
}

struct Page {
    text: String,
    line_start: usize,
    /// Of the current line.
    indent: usize,
}

impl Page {
    fn column(&self) -> usize {
        self.text.len() - self.line_start
    }

    fn place(&self, kind: Group, fits: bool, in_broken_block: bool) -> PlacedGroup {
        // With no room for two steps, a first statement's branch would share a column with the next, and take it in.
        let has_room = self.indent + 2 * INDENT <= MOST_INDENT;
        let hangs = kind == Group::Block && self.column() > self.indent && has_room;
        let indent = self.indent + if hangs { INDENT } else { 0 };
        PlacedGroup { kind, fits, in_broken_block, indent, part_line: self.line_start }
    }

    fn takes_break(&self, group: &PlacedGroup, kind: Break, length: usize) -> bool {
        match group.kind {
            _ if kind == Break::BeforeBlock => !group.fits || group.in_broken_block,
            _ if group.fits => false,
            Group::Lines | Group::Block | Group::Arm => true,
            Group::Filled if self.column() + length <= WIDTH => false,
            Group::Filled => {
                let fits_below = (group.indent + kind.indent()).min(MOST_INDENT) + length <= WIDTH;
                fits_below || self.column() > HUG_WIDTH || group.part_line != self.line_start
            }
        }
    }

    fn start_line(&mut self, indent: usize) {
        self.text.push('\n');
        (self.line_start, self.indent) = (self.text.len(), indent.min(MOST_INDENT));
        self.text.extend(std::iter::repeat_n(' ', self.indent));
    }
}
