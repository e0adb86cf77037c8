//! From the compiler's trees to the stepper's terms. Each cast becomes a coercion here.

use std::rc::Rc;

use hashbrown::HashMap;
use lariat_compiler::cc::{self, PatternId, TermId, Tree};
use lariat_compiler::symbols::Symbols;
use lariat_compiler::types::{self as source, ClassifierId, TypeId};
use lariat_vm::stack::with_room;
use lariat_vm::{Cause, Limit};

use crate::classifier::{BinderId, Classifier};
use crate::coercion::{Coercion, Projection};
use crate::pattern::{Pattern, Test};
use crate::stepper::{Options, Stop};
use crate::term::{Binder, Constant, Declaration, Element, Form, Primitive, Provenance, Stage, Term};
use crate::types::{Ground, NameHint, Structure, Type};

/// Roughly what a coercion takes for each node of its types.
const COERCION_NODE_BYTES: usize = 512;
/// Past this, a larger heap would not help. The paper's `Ref c d` holds two coercions for one part of a type.
const MOST_COERCION_NODES: usize = 100_000_000;

/// A type, and the most nodes that a coercion on it has. Types share their parts, but coercions do not.
#[derive(Clone)]
struct SizedType {
    ty: Type,
    coercion_nodes: usize,
}

pub struct Importer<'a> {
    symbols: &'a Symbols,
    tree: &'a Tree,
    options: &'a Options,
    generated: bool,
    binders: usize,
    coercion_nodes: usize,
    variables: HashMap<cc::Variable, (BinderId, u32)>,
    classifiers: HashMap<ClassifierId, BinderId>,
    types: HashMap<TypeId, SizedType>,
}

impl<'a> Importer<'a> {
    pub fn new(symbols: &'a Symbols, tree: &'a Tree, options: &'a Options) -> Self {
        let (variables, classifiers, types) = Default::default();
        let (binders, coercion_nodes) = (0, 0);
        Importer { symbols, tree, options, generated: false, binders, coercion_nodes, variables, classifiers, types }
    }

    /// For a tree of reified code.
    pub fn generated(self) -> Self {
        Importer { generated: true, ..self }
    }

    pub fn program(&mut self, root: TermId) -> Result<Term, Stop> {
        self.term(root, Stage::Meta)
    }

    fn term(&mut self, id: TermId, stage: Stage) -> Result<Term, Stop> {
        let (tree, place) = (self.tree, Provenance { span: self.tree.span(id), generated: self.generated });
        // The form comes first, so that binders are numbered from the outside in.
        let form = self.form(id, place)?;
        let inner_stage = match form {
            Form::Quote(_) => Stage::Code,
            Form::Splice => Stage::Meta,
            _ => stage,
        };
        let mut parts = Vec::new();
        for (index, child) in tree.children(id).into_iter().enumerate() {
            let wrapper = match tree[id] {
                cc::Term::Match { arms, .. } if index > 0 => {
                    Some(Form::Arm(self.pattern_binder(tree[arms][index - 1].pattern, None)?))
                }
                cc::Term::Innermost { parts, .. } if index < tree[parts].len() => Some(Form::InScope),
                _ => None,
            };
            let part = with_room(|| self.term(child, inner_stage))?;
            parts.push(match wrapper {
                Some(form) => part.rewrite(form, vec![part.clone()]),
                None => part,
            });
        }
        Ok(Term::new(form, parts, stage, place))
    }

    fn form(&mut self, id: TermId, place: Provenance) -> Result<Form, Stop> {
        use cc::Term as T;
        let tree = self.tree;
        let bound = |bindings: cc::List<cc::Binding>| -> Vec<cc::Variable> {
            tree[bindings].iter().map(|binding| binding.variable).collect()
        };
        Ok(match tree[id] {
            T::Literal(literal) => Form::Constant(self.constant(literal)),
            T::Variable(variable) => {
                let name = tree[variable].name;
                let text = || name.map_or("_", |name| self.symbols.names.text(name));
                let unbound = || Stop::Stuck(format!("the unbound variable {}", text()));
                let &(binder, index) = self.variables.get(&variable).ok_or_else(unbound)?;
                Form::Variable { binder, index, name }
            }
            T::Builtin(builtin) => Form::Primitive(Primitive::Builtin(builtin)),
            T::Host(function) => Form::Primitive(Primitive::Host(function)),
            T::Lambda { parameter, scope, .. } => Form::Lambda(self.binder(&[parameter], scope, None)?),
            T::Apply(..) => Form::Apply,
            T::Let { pattern, scope, .. } => Form::Let(self.pattern_binder(pattern, scope)?),
            T::LetRec { bindings, scope, .. } => Form::LetRec(self.binder(&bound(bindings), scope, None)?),
            T::Sequence(..) => Form::Sequence,
            T::If { .. } => Form::If,
            T::For { variable, scope, .. } => Form::For(self.binder(&[variable], scope, None)?),
            T::While { .. } => Form::While,
            T::And(..) => Form::And,
            T::Or(..) => Form::Or,
            T::Binary(operator, base, ..) => Form::Binary(operator, base),
            T::Negate(base, _) => Form::Negate(base),
            T::Tuple(_) => Form::Tuple,
            T::Array(element, _) => Form::Array(self.element(element)?),
            T::NewArray { element, .. } => Form::NewArray(self.element(element)?),
            T::Length(_) => Form::Length,
            T::Index { .. } => Form::Index,
            T::SetIndex { .. } => Form::SetIndex,
            T::Ref(element, _) => Form::Ref(self.element(element)?),
            T::Deref(_) => Form::Deref,
            T::Assign { .. } => Form::Assign,
            T::Show(_) => Form::Show,
            T::Print(_) => Form::Print,
            T::Splice(_) => Form::Splice,
            T::Cast { from, to, .. } => Form::Cast(Rc::new(self.coercion(from, to, place)?)),
            T::DynamicBinary(operator, ..) => Form::DynamicBinary(operator),
            T::DynamicNegate(_) => Form::DynamicNegate,
            T::Construct(constructor, _) => Form::Construct(constructor),
            T::Match { .. } => Form::Match,
            T::ClassifierLambda(classifier, _) => Form::ClassifierLambda(self.binder(&[], Some(classifier), None)?),
            T::Instantiate(_, classifier) => Form::Instantiate(self.classifier(classifier)?),
            T::Assume { lower, upper, .. } => Form::Assume(self.classifier(lower)?, self.classifier(upper)?),
            T::Discharge(_) => Form::Discharge,
            T::DynamicDischarge(_) => Form::DynamicDischarge,
            T::Quote(classifier, _) => Form::Quote(self.classifier(classifier)?),
            T::Here(classifier, _) => Form::Here(self.binder(&[], Some(classifier), None)?),
            T::Innermost { parts, classifier, .. } => {
                Form::Innermost(self.binder(&bound(parts), Some(classifier), None)?)
            }
            T::Lift(base, _) => Form::Lift(base),
            T::DynamicLift(_) => Form::DynamicLift,
            T::Run(..) => Form::Run,
            T::CloseResult(_) => Form::CloseResult,
            other => unimplemented!("{other:?}"),
        })
    }

    fn coercion(&mut self, from: TypeId, to: TypeId, place: Provenance) -> Result<Coercion, Stop> {
        let (from, to) = (self.sized_type(from)?, self.sized_type(to)?);
        self.coercion_nodes = self.coercion_nodes.saturating_add(from.coercion_nodes.max(to.coercion_nodes));
        if self.coercion_nodes > MOST_COERCION_NODES {
            let what = lariat_vm::Counted::UnsharedCoercionNodes;
            return Err(Stop::at(place, Cause::Limit(Limit::Capacity { what, most: MOST_COERCION_NODES })));
        }
        let most = self.options.settings.max_heap;
        if self.coercion_nodes.saturating_mul(COERCION_NODE_BYTES) > most {
            return Err(Stop::at(place, Cause::Limit(Limit::Heap(most))));
        }
        Ok(Coercion::coerce(self.options.semantics, &from.ty, &to.ty, place.span))
    }

    fn constant(&self, literal: cc::Literal) -> Constant {
        match literal {
            cc::Literal::Int(number) => Constant::Int(number),
            cc::Literal::Float(number) => Constant::Float(number),
            cc::Literal::Bool(truth) => Constant::Bool(truth),
            cc::Literal::Unit => Constant::Unit,
            cc::Literal::String(text) => Constant::String(self.tree[text].into()),
        }
    }

    fn binder(
        &mut self,
        variables: &[cc::Variable],
        classifier: Option<ClassifierId>,
        pattern: Option<Rc<Pattern>>,
    ) -> Result<Rc<Binder>, Stop> {
        let id = BinderId::new(self.binders);
        self.binders += 1;
        self.classifiers.extend(classifier.map(|classifier| (classifier, id)));
        let declarations = (0..).zip(variables).map(|(index, &variable)| {
            self.variables.insert(variable, (id, index));
            let source = self.tree[variable];
            Ok(Declaration { source, ty: self.ty(source.ty)? })
        });
        let variables = declarations.collect::<Result<_, Stop>>()?;
        let classifier = classifier.map(|classifier| Classifier::Lexical(id, classifier));
        Ok(Rc::new(Binder { id, variables, classifier, pattern }))
    }

    fn pattern_binder(&mut self, root: PatternId, scope: Option<ClassifierId>) -> Result<Rc<Binder>, Stop> {
        let (tree, mut pending, mut tests) = (self.tree, vec![root], Vec::new());
        while let Some(pattern) = pending.pop() {
            tests.push(match tree[pattern] {
                cc::Pattern::Wildcard => Test::Wildcard,
                cc::Pattern::Variable(_) => Test::Variable,
                cc::Pattern::Literal(literal) => Test::Constant(self.constant(literal)),
                cc::Pattern::Tuple(parts) => {
                    pending.extend(tree[parts].iter().rev());
                    Test::Tuple(tree[parts].len())
                }
                cc::Pattern::Constructor(constructor, field) => {
                    pending.extend(field);
                    Test::Constructor { constructor, has_field: field.is_some() }
                }
                cc::Pattern::Record { .. } | cc::Pattern::Alternatives(_) | cc::Pattern::Widen { .. } => {
                    unimplemented!()
                }
                cc::Pattern::Cast { to, pattern: inner } => {
                    pending.push(inner);
                    let to = self.ty(to)?.ground().ok_or_else(|| Stop::Stuck("a pattern that casts to ★".into()))?;
                    Test::Project(Projection { to, label: tree.pattern_span(pattern) })
                }
            });
        }
        self.binder(&tree.pattern_variables(root), scope, Some(Rc::new(Pattern(tests))))
    }

    fn classifier(&self, classifier: source::Classifier) -> Result<Classifier, Stop> {
        match classifier {
            source::Classifier::Empty => Ok(Classifier::Empty),
            source::Classifier::Bound(index) => Ok(Classifier::Bound(index)),
            source::Classifier::Free(id) => match self.classifiers.get(&id) {
                Some(&binder) => Ok(Classifier::Lexical(binder, id)),
                None => Err(Stop::Stuck("an unbound classifier".into())),
            },
        }
    }

    fn element(&mut self, source: TypeId) -> Result<Element, Stop> {
        Ok(Element { source, ty: self.ty(source)? })
    }

    pub fn ty(&mut self, id: TypeId) -> Result<Type, Stop> {
        Ok(self.sized_type(id)?.ty)
    }

    fn sized_type(&mut self, id: TypeId) -> Result<SizedType, Stop> {
        use source::Type as T;
        if let Some(known) = self.types.get(&id) {
            return Ok(known.clone());
        }
        let (ground, parts, classifier) = match *self.symbols.types.get(id) {
            T::Unknown => return Ok(SizedType { ty: Type::Unknown, coercion_nodes: 1 }),
            T::Base(base) => (Ground::Base(base), vec![], None),
            T::Late(_) => unimplemented!(),
            T::Variant(variant) => (Ground::Variant(variant), vec![], None),
            T::Function(parameter, result) => (Ground::Function, vec![parameter, result], None),
            T::Tuple(ref parts) => (Ground::Tuple(parts.len()), parts.to_vec(), None),
            T::Ref(element) => (Ground::Ref, vec![element], None),
            T::Array(element) => (Ground::Array, vec![element], None),
            T::Code(inner, classifier) => (Ground::Code, vec![inner], classifier),
            T::Forall(name, body) => (Ground::Forall(NameHint(Some(name))), vec![body], None),
            T::Constraint(lower, upper, body) => {
                (Ground::Constraint(self.classifier(lower)?, self.classifier(upper)?), vec![body], None)
            }
        };
        let parts: Vec<SizedType> =
            with_room(|| parts.into_iter().map(|part| self.sized_type(part)).collect::<Result<_, _>>())?;
        let sizes = ground.positions().map(|(part, _)| parts[part].coercion_nodes);
        let coercion_nodes = sizes.fold(1, usize::saturating_add);
        let classifier = classifier.map(|classifier| self.classifier(classifier)).transpose()?;
        let ty = Type::Formed(Structure::new(ground, parts.into_iter().map(|part| part.ty).collect(), classifier));
        Ok(self.types.entry(id).or_insert(SizedType { ty, coercion_nodes }).clone())
    }
}
