//! What the compiler tells the machine about a program's quotes, and what the machine adds as they run.

use super::late::Instances;
use super::types::{CodeType, CodeTypes};
use crate::Span;
use crate::bytecode::TemplateId;

crate::id_type! {
    /// An entry of `CodeTables::sites`.
    pub struct SiteId;
}

/// Where a node's type is.
#[derive(Clone, Copy, Debug)]
pub enum NodeType {
    /// The same for every node of the template.
    Fixed(CodeType),
    /// It is the result of the `Instance` that is the node's last part.
    OfInstance,
    /// The last part is the type's id.
    LastPart,
}

/// As much of a template as the machine needs. Its text stays with the compiler.
#[derive(Clone, Copy, Debug)]
pub struct TemplateInfo {
    pub ty: NodeType,
    /// The part that is the first scope which it opens.
    pub first_binder: Option<u32>,
    /// Whether it is a `fun`.
    pub is_function: bool,
}

/// A place that makes code whose type only the run decides: a `lift`, or a quote of one variable with a late type.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// The type as far as the compiler knows it, with late types or ★ for the rest.
    pub ty: CodeType,
    /// The type that the meta stage sees the code at.
    pub seen_as: CodeType,
    pub span: Span,
}

/// Every table only grows.
#[derive(Clone, Debug)]
pub struct CodeTables {
    pub types: CodeTypes,
    pub instances: Instances,
    /// Indexed by `TemplateId`.
    pub templates: Vec<TemplateInfo>,
    pub sites: Vec<Site>,
}

impl Default for CodeTables {
    fn default() -> CodeTables {
        let own = |template: TemplateId| TemplateInfo {
            ty: NodeType::LastPart,
            first_binder: matches!(template, TemplateId::LET_BLOCK | TemplateId::LET_REC_BLOCK).then_some(0),
            is_function: false,
        };
        let templates = (0..TemplateId::FIRST_QUOTE.index()).map(TemplateId::new).map(own).collect();
        CodeTables { types: CodeTypes::default(), instances: Instances::default(), templates, sites: Vec::new() }
    }
}
