//! What the machine knows of variant types: enough to test and show their values.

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
}

/// A variant type, as the tags of its constructors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub first: ConstructorTag,
    pub count: u32,
}
