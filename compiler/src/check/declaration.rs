//! `type … and …`: variants, records and aliases that may mention each other.

use hashbrown::HashMap;
use lariat_vm::stack::with_room;

use super::annotation::TypeReader;
use super::environment::NamedType;
use super::{Checker, explain, records};
use crate::symbols::{Constructor, Name, Variant, VariantId};
use crate::syntax::{ConstructorDeclaration, Field, Identifier, TypeBody, TypeDeclaration, TypeExpr, TypeExprId};
use crate::types::{MAX_TYPE_SIZE, Type, TypeId};

/// How far an alias has been expanded.
#[derive(Clone, Copy)]
enum Alias {
    Waiting(TypeExprId),
    /// The aliases that it mentions are being expanded, so meeting it now closes a cycle.
    Open,
    Done,
}

/// Declares the types of one item.
pub(super) struct Group<'c, 'a> {
    reader: TypeReader<'c, 'a>,
    declarations: &'c [TypeDeclaration],
    aliases: HashMap<Name, Alias>,
}

impl<'c, 'a> Group<'c, 'a> {
    pub fn new(checker: &'c mut Checker<'a>, declarations: &'c [TypeDeclaration]) -> Group<'c, 'a> {
        Group { reader: TypeReader::new(checker), declarations, aliases: HashMap::new() }
    }

    /// Names come first, then aliases, and then the fields, which may mention both.
    pub fn declare(mut self) {
        let declarations = self.declarations;
        self.require_distinct_names();
        let first = VariantId::new(self.reader.checker.program.symbols.variants.len());
        let variants: Vec<_> = declarations.iter().map(|declaration| self.introduce(declaration)).collect();
        declarations.iter().for_each(|declaration| self.expand(declaration.name));
        for (declaration, variant) in declarations.iter().zip(variants) {
            match (&declaration.body, variant) {
                (TypeBody::Variant { constructors, .. }, Some(variant)) => self.add_constructors(variant, constructors),
                (TypeBody::Record(fields), Some(record)) => self.add_fields(record, declaration.name, fields),
                (TypeBody::Alias(_), _) | (_, None) => {}
            }
        }
        declarations.iter().for_each(|declaration| self.warn_if_meant_as_alias(declaration));
        self.reader.checker.program.symbols.finish_declarations(first);
        self.reader.finish();
    }

    fn require_distinct_names(&mut self) {
        let (mut types, mut constructors) = (Vec::new(), Vec::new());
        for declaration in self.declarations {
            types.push(declaration.name);
            match &declaration.body {
                TypeBody::Variant { constructors: own, .. } => constructors.extend(own.iter().map(|each| each.name)),
                TypeBody::Record(fields) => records::require_distinct(self.reader.checker, fields),
                TypeBody::Alias(_) => {}
            }
        }
        self.reader.checker.require_distinct(&types, "this declaration");
        self.reader.checker.require_distinct(&constructors, "this declaration");
    }

    /// Brings a variant or a record into scope, without its fields' types. An alias has to wait.
    fn introduce(&mut self, declaration: &TypeDeclaration) -> Option<VariantId> {
        let (checker, name) = (&mut *self.reader.checker, declaration.name.name);
        let fields = match &declaration.body {
            TypeBody::Variant { .. } => Vec::new(),
            TypeBody::Record(fields) => fields.iter().map(|field| field.name.name).collect(),
            &TypeBody::Alias(written) => {
                self.aliases.insert(name, Alias::Waiting(written));
                return None;
            }
        };
        let variant = checker.program.symbols.add_variant(Variant::new(name, fields));
        checker.environment.types.bind(name, NamedType::Declared(variant));
        Some(variant)
    }

    /// If `mention` names an alias of this group, binds it, after those that it mentions in turn.
    fn expand(&mut self, mention: Identifier) {
        let ty = match self.aliases.get(&mention.name).copied() {
            None | Some(Alias::Done) => return,
            Some(Alias::Open) => {
                self.reader.checker.report(|explainer| explainer.recursive_alias(mention));
                TypeId::ERROR
            }
            Some(Alias::Waiting(written)) => {
                self.aliases.insert(mention.name, Alias::Open);
                self.expand_within(written);
                self.bounded(written)
            }
        };
        self.aliases.insert(mention.name, Alias::Done);
        self.reader.checker.environment.types.bind(mention.name, NamedType::Alias(ty));
    }

    fn expand_within(&mut self, written: TypeExprId) {
        let syntax = self.reader.checker.syntax;
        with_room(|| match syntax[written] {
            TypeExpr::Named(name) => self.expand(Identifier { name, span: syntax.type_span(written) }),
            ref compound => compound.parts().for_each(|part| self.expand_within(part)),
        });
    }

    /// The type of an alias, which could double with each declaration, or of a field, which a read from ★ has to cast.
    fn bounded(&mut self, written: TypeExprId) -> TypeId {
        let (ty, checker) = (self.reader.meta(written), &mut *self.reader.checker);
        if checker.types().facts(ty).size <= MAX_TYPE_SIZE {
            return ty;
        }
        checker.findings.add_limit(explain::type_too_large(checker.syntax.type_span(written)));
        TypeId::ERROR
    }

    fn add_constructors(&mut self, variant: VariantId, constructors: &[ConstructorDeclaration]) {
        for constructor in constructors {
            let (name, field) = (constructor.name.name, constructor.field.map(|field| self.reader.meta(field)));
            let checker = &mut *self.reader.checker;
            let id = checker.program.symbols.add_constructor(Constructor { name, variant, field });
            checker.environment.constructors.bind(name, id);
        }
    }

    fn add_fields(&mut self, record: VariantId, name: Identifier, fields: &[Field<TypeExprId>]) {
        let types: Box<[TypeId]> = fields.iter().map(|field| self.bounded(field.value)).collect();
        let checker = &mut *self.reader.checker;
        // This tuple is exempt from the limits, because a field must have a type even after one is reached.
        let content = if let [only] = *types { only } else { checker.types_mut().intern(Type::Tuple(types)) };
        checker.program.symbols.add_constructor(Constructor { name: name.name, variant: record, field: Some(content) });
        checker.environment.records.bind(fields.iter().map(|field| field.name.name).collect(), record);
    }

    /// `type Id = Int` declares a constructor.
    fn warn_if_meant_as_alias(&mut self, declaration: &TypeDeclaration) {
        let TypeBody::Variant { constructors, starts_with_bar: false } = &declaration.body else { return };
        let [ConstructorDeclaration { name: only, field: None }] = **constructors else { return };
        let checker = &mut *self.reader.checker;
        let text = checker.text(only.name);
        let is_type = explain::built_in_types().any(|built_in| built_in == text)
            || checker.environment.types.get(only.name).is_some();
        if is_type && only.name != declaration.name.name {
            checker.findings.add(explain::constructor_meant_as_alias(
                checker.text(declaration.name.name),
                text,
                only.span,
            ));
        }
    }
}
