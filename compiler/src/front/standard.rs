//! The `std:` modules, which are part of the binary.

use super::Origin;

/// What an import's path starts with, to mean one of them and not a file.
pub(super) const STANDARD_PREFIX: &str = "std:";

#[derive(Clone, Copy, Debug)]
pub struct StandardModule {
    /// As it is imported, and as messages call it.
    pub path: &'static str,
    pub text: &'static str,
    /// The types, constructors and variables that an importer sees. The rest are helpers.
    names: &'static str,
}

macro_rules! module {
    ($name:literal: $names:literal) => {
        StandardModule {
            path: concat!("std:", $name),
            text: include_str!(concat!("../../std/", $name, ".lrt")),
            names: $names,
        }
    };
}

impl StandardModule {
    pub const ALL: [StandardModule; 6] = [
        module!("array": "init map filter fold iter append slice reverse sort"),
        module!("list": "List Nil Cons of_array to_array length map filter fold iter append reverse"),
        module!("vector": "Vector make push pop get set length to_array"),
        module!("table": "Table make set get has remove size entries"),
        module!("csv": "Table parse header row_count texts numbers format_row"),
        module!("stream": "Stream of_array range map filter take flat_map zip iter fold"),
    ];

    pub fn at(path: &str) -> Option<StandardModule> {
        StandardModule::ALL.into_iter().find(|module| module.path == path)
    }

    pub fn names(self) -> impl Iterator<Item = &'static str> {
        self.names.split(' ')
    }

    /// No file has its key, since a file's is an absolute path.
    pub(super) fn origin(self) -> Origin {
        Origin { key: self.path.into(), name: self.path.to_owned() }
    }
}
