//! What the machine knows of declared types: enough to test and show their values, and to find a field by its name.
//!
//! A record is a variant with one constructor, which has the type's name. Its fields are inline, in declared order.

use crate::coercion::Descriptor;

crate::id_type! {
    /// A constructor. Those of one variant type have consecutive tags.
    pub struct ConstructorTag;
}

#[derive(Clone, Debug)]
pub struct ConstructorInfo {
    pub name: String,
    pub variant_name: String,
    /// The constructors of its type.
    pub variant: Variant,
    /// Whether it makes an object, and not a constant.
    pub has_field: bool,
    /// Empty unless it makes a record.
    pub fields: Box<[FieldInfo]>,
}

/// A record's field. Its coercions serve every place that reaches it through ★, so each place puts its own label in.
#[derive(Clone, Debug)]
pub struct FieldInfo {
    pub name: Box<str>,
    /// From the field's type to ★.
    pub read: Descriptor,
    /// From ★ to the field's type.
    pub write: Descriptor,
}

/// A variant type, as the tags of its constructors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub first: ConstructorTag,
    pub count: u32,
}
