//! Top-level items.

use super::cast::Demand;
use super::chain::{Chain, Link};
use super::{Checker, Stage, Typed};
use crate::cc::Term;
use crate::symbols::{Constructor, ConstructorId, Variant, VariantId};
use crate::syntax::{ConstructorDeclaration, Definition, ExprId, TypeBody, TypeDeclaration};
use crate::types::{Classifier, Type, TypeId};

impl Checker<'_> {
    /// An expression whose value is dropped.
    pub fn statement(&mut self, expr: ExprId, chain: &mut Chain) {
        chain.push(Link::Drop(self.dropped(expr)), self.span(expr));
    }

    pub fn top_level_definition(&mut self, definition: &Definition, chain: &mut Chain) {
        let link = self.definition(definition);
        let spans = definition.bindings.iter().map(|binding| binding.span.to(self.span(binding.value)));
        chain.push(link, spans.reduce(|all, next| all.to(next)).unwrap_or_default());
    }

    /// The program's value, which must be closed if it is code. The type given is from before that cast.
    pub fn result(&mut self, expr: ExprId) -> Typed {
        let value = self.meta(expr);
        let term = match *self.types().get(value.ty) {
            Type::Unknown => self.program.tree.add(Term::CloseResult(value.term), self.syntax.label(expr)),
            Type::Code(code, _) => {
                let closed = self.types_mut().code(code, Some(Classifier::Empty));
                self.cast(value, expr, closed, Demand::Result)
            }
            _ => value.term,
        };
        Typed { term, ..value }
    }

    pub fn declare_variants(&mut self, declarations: &[TypeDeclaration]) {
        fn constructors_of(declaration: &TypeDeclaration) -> &[ConstructorDeclaration] {
            if let TypeBody::Variant { constructors, .. } = &declaration.body { constructors } else { &[] }
        }
        let first = self.program.symbols.variants.len();
        for declaration in declarations {
            if constructors_of(declaration).is_empty() {
                self.not_yet(declaration.name.span);
            }
            let variants = &mut self.program.symbols.variants;
            self.environment.types.bind(declaration.name.name, VariantId::new(variants.len()));
            variants.push(Variant::new(declaration.name.name, Vec::new()));
        }
        for (declaration, variant) in declarations.iter().zip((first..).map(VariantId::new)) {
            for constructor in constructors_of(declaration) {
                let field = constructor.field.map(|field| self.written_type(field, Stage::Meta));
                let (name, symbols) = (constructor.name.name, &mut self.program.symbols);
                let id = ConstructorId::new(symbols.constructors.len());
                symbols.constructors.push(Constructor { name, variant, field });
                symbols.variants[variant.index()].constructors.push(id);
                self.environment.constructors.bind(name, id);
            }
        }
        let types: Vec<_> = declarations.iter().map(|declaration| declaration.name).collect();
        let constructors = declarations.iter().flat_map(constructors_of);
        self.require_distinct(&types, "this declaration");
        self.require_distinct(
            &constructors.map(|constructor| constructor.name).collect::<Vec<_>>(),
            "this declaration",
        );
    }

    pub(super) fn not_yet(&mut self, span: lariat_vm::Span) {
        use crate::diagnostic::{Diagnostic, DiagnosticKind};
        self.report(|_| Diagnostic::at(DiagnosticKind::Type, "this form is not supported yet", span, ""));
    }

    /// The type that a constructor makes, and the type of its field.
    pub(super) fn constructor_types(&mut self, constructor: ConstructorId) -> (TypeId, Option<TypeId>) {
        let Constructor { variant, field, .. } = self.program.symbols.constructors[constructor.index()];
        (self.types_mut().intern(Type::Variant(variant)), field)
    }
}
