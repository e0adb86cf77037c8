//! Records and fields that do not match their declarations.

use hashbrown::HashSet;
use lariat_vm::Span;

use super::{Explainer, type_error};
use crate::check::NamedType;
use crate::diagnostic::Diagnostic;
use crate::symbols::{Name, VariantId};
use crate::syntax::{ExprId, Field, Identifier};

/// The most fields that one message lists.
const FIELDS_SHOWN: usize = 12;

impl Explainer<'_> {
    pub fn unknown_field(&self, record: VariantId, field: Identifier) -> Diagnostic {
        let (record, name) = (&self.program.symbols.variants[record.index()], self.text(field.name));
        let message = format!("the record {} has no field `{name}`", self.text(record.name));
        let diagnostic = type_error(message, field.span, "no such field")
            .with_note(format!("it has {}", self.listed(record.fields.iter().copied())));
        Diagnostic { help: self.near(name, record.fields.iter().copied(), &[]), ..diagnostic }
    }

    /// A literal that has to be a `record`, but has other fields.
    pub fn wrong_fields(&self, record: VariantId, fields: &[Field<ExprId>], span: Span) -> Diagnostic {
        let symbols = &self.program.symbols;
        if let Some(extra) = fields.iter().find(|field| symbols.field(record, field.name.name).is_none()) {
            return self.unknown_field(record, extra.name);
        }
        let given: HashSet<Name> = fields.iter().map(|field| field.name.name).collect();
        let record = &symbols.variants[record.index()];
        let missing = self.listed(record.fields.iter().copied().filter(|field| !given.contains(field)));
        type_error(format!("this {} lacks {missing}", self.text(record.name)), span, "every field needs a value")
            .with_help("to take the rest from another record, write `{ other with … }`")
    }

    /// A literal with no expected type, whose fields are not those of any record in scope.
    pub fn unknown_record(&self, fields: &[Field<ExprId>], span: Span) -> Diagnostic {
        let symbols = &self.program.symbols;
        let shared =
            |record: VariantId| fields.iter().filter(|field| symbols.field(record, field.name.name).is_some()).count();
        let declared = self.environment.types.names().filter_map(|name| match self.environment.types.get(name)? {
            NamedType::Declared(record) => Some((shared(record), record, name)),
            NamedType::Alias(_) => None,
        });
        let is_exact =
            |shared: usize, record: VariantId| shared == fields.len() && shared == symbols.fields(record).len();
        let help = match declared.max_by_key(|&(shared, record, name)| (is_exact(shared, record), shared, record, name))
        {
            Some((shared, record, name)) if is_exact(shared, record) => {
                format!("a record from an import with `as` needs its type, as in `({{ … }} : {})`", self.text(name))
            }
            Some((shared, record, _)) if 2 * shared >= fields.len() => return self.wrong_fields(record, fields, span),
            _ => format!("declare its type first, as in `type Name = {{ {} : Int }}`", self.text(fields[0].name.name)),
        };
        let message = format!("no record type has exactly {}", self.listed(fields.iter().map(|field| field.name.name)));
        type_error(message, span, "not a known record").with_help(help)
    }

    /// "the field `x`", or "the fields `x` and `y`".
    fn listed(&self, fields: impl Iterator<Item = Name>) -> String {
        let mut names: Vec<_> = fields.take(FIELDS_SHOWN + 1).map(|name| format!("`{}`", self.text(name))).collect();
        if let Some(rest) = names.get_mut(FIELDS_SHOWN) {
            *rest = "more".to_owned();
        }
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!("the fields {} and {last}", others.join(", ")),
            _ => format!("the field {}", names.concat()),
        }
    }
}
