//! From the compiler's trees to the stepper's terms. Each cast becomes a coercion here.

mod types;

use std::rc::Rc;

use hashbrown::HashMap;
use lariat_compiler::cc::{self, Order, PatternId, TermId, Tree};
use lariat_compiler::foreign::Foreign;
use lariat_compiler::symbols::Symbols;
use lariat_compiler::types::{self as source, ClassifierId, LateType, TypeId};
use lariat_vm::stack::with_room;
pub use types::TypeImporter;

use crate::classifier::{BinderId, Classifier};
use crate::coercion::{Coercion, Projection};
use crate::late::{Demand, LateId, LateTypes};
use crate::pattern::{Pattern, Test};
use crate::stepper::{Options, Stop};
use crate::term::{Binder, Constant, Declaration, Form, LateQuote, Provenance, Stage, Term};
use crate::types::Type;

pub struct Importer<'a> {
    symbols: &'a Symbols,
    tree: &'a Tree,
    options: &'a Options,
    generated: bool,
    binders: usize,
    coercion_nodes: usize,
    variables: HashMap<cc::Variable, (BinderId, u32)>,
    types: TypeImporter<'a>,
}

impl<'a> Importer<'a> {
    pub fn new(symbols: &'a Symbols, tree: &'a Tree, options: &'a Options) -> Self {
        let (variables, types) = (HashMap::new(), TypeImporter::new(symbols));
        Importer { symbols, tree, options, generated: false, binders: 0, coercion_nodes: 0, variables, types }
    }

    /// For a tree of reified code.
    pub fn generated(self) -> Self {
        Importer { generated: true, ..self }
    }

    pub fn program(&mut self, root: TermId) -> Result<Term, Stop> {
        self.term(root, Stage::Meta)
    }

    pub fn ty(&mut self, id: TypeId) -> Result<Type, Stop> {
        self.types.ty(id)
    }

    fn term(&mut self, id: TermId, stage: Stage) -> Result<Term, Stop> {
        let place = Provenance { span: self.tree.span(id), generated: self.generated };
        // The form comes first, so that binders are numbered from the outside in.
        let form = self.form(id, place)?;
        let parts = with_room(|| self.parts(id, form.stage_inside(stage), place))?;
        Ok(Term::new(form, parts, stage, place))
    }

    fn terms(&mut self, ids: impl IntoIterator<Item = TermId>, stage: Stage) -> Result<Vec<Term>, Stop> {
        ids.into_iter().map(|id| self.term(id, stage)).collect()
    }

    /// A term's children, but for the few forms that the stepper divides differently.
    fn parts(&mut self, id: TermId, stage: Stage, place: Provenance) -> Result<Vec<Term>, Stop> {
        let tree = self.tree;
        match tree[id] {
            cc::Term::Match { subject, arms } => {
                let mut parts = vec![self.term(subject, stage)?];
                for arm in &tree[arms] {
                    let form = Form::Arm(self.pattern_binder(arm.pattern, arm.scope)?);
                    parts.push(Term::new(
                        form,
                        self.terms(arm.guard.into_iter().chain([arm.body]), stage)?,
                        stage,
                        place,
                    ));
                }
                Ok(parts)
            }
            cc::Term::TypeSplice { ty, operand, order, term } => {
                let splice = Form::TypeSplice(self.ty(ty)?, tree.span(operand));
                let splice = Term::new(splice, self.terms([operand], Stage::Meta)?, stage, place);
                let term = self.term(term, stage)?;
                Ok(if order == Order::Before { vec![splice, term] } else { vec![term, splice] })
            }
            cc::Term::VariableCode { variable, scope, .. } => {
                let code = Term::new(self.variable(variable)?, Vec::new(), Stage::Code, place);
                let quote = Form::Quote(self.types.classifier(source::Classifier::Free(scope))?);
                Ok(vec![Term::new(quote, vec![code], stage, place)])
            }
            _ => self.terms(tree.children(id), stage),
        }
    }

    fn form(&mut self, id: TermId, place: Provenance) -> Result<Form, Stop> {
        use cc::Term as T;
        let tree = self.tree;
        let bound = |bindings: cc::List<cc::Binding>| -> Vec<cc::Variable> {
            tree[bindings].iter().map(|binding| binding.variable).collect()
        };
        Ok(match tree[id] {
            T::Literal(literal) => Form::Constant(self.constant(literal)),
            T::Variable(variable) => self.variable(variable)?,
            T::Builtin(builtin) => Form::Primitive(Foreign::Builtin(builtin)),
            T::Host(function) => Form::Primitive(Foreign::Host(function)),
            T::Lambda { parameter, scope, .. } => Form::Lambda(self.binder(&[parameter], scope)?.into()),
            T::Apply(..) => Form::Apply,
            T::Let { pattern, scope, .. } => Form::Let(self.pattern_binder(pattern, scope)?),
            T::LetRec { bindings, scope, .. } => Form::LetRec(self.binder(&bound(bindings), scope)?.into()),
            T::Sequence(..) => Form::Sequence,
            T::If { .. } => Form::If,
            T::For { variable, scope, .. } => Form::For(self.binder(&[variable], scope)?.into()),
            T::While { .. } => Form::While,
            T::And(..) => Form::And,
            T::Or(..) => Form::Or,
            T::Binary(operator, base, ..) => Form::Binary(operator, base),
            T::Negate(base, _) => Form::Negate(base),
            T::Tuple(_) => Form::Tuple,
            T::Array(element, _) => Form::Array(self.ty(element)?),
            T::NewArray { element, .. } => Form::NewArray(self.ty(element)?),
            T::Length(_) => Form::Length,
            T::Index { .. } => Form::Index,
            T::SetIndex { .. } => Form::SetIndex,
            T::Ref(element, _) => Form::Ref(self.ty(element)?),
            T::Deref(_) => Form::Deref,
            T::Assign { .. } => Form::Assign,
            T::Show(_) => Form::Show,
            T::Print(_) => Form::Print,
            T::Overloaded { operation, ty, .. } => Form::Overloaded(operation, self.ty(ty)?),
            T::Abort { builtin, ty, .. } => Form::Abort(builtin, self.ty(ty)?),
            T::Construct(constructor, _) => Form::Construct(constructor),
            T::Match { .. } => Form::Match,
            T::Record { ty, fields } => {
                let record = self.symbols.record(ty).ok_or_else(|| Stop::Stuck("a record of another type".into()))?;
                Form::Record(record, tree[fields].iter().map(|field| field.name).collect())
            }
            T::Field { ty, name, .. } => Form::Field(self.ty(ty)?, name),
            T::Update { ty, fields, .. } => {
                Form::Update(self.ty(ty)?, tree[fields].iter().map(|it| (it.name, tree.span(it.value))).collect())
            }
            T::Splice(_) => Form::Splice,
            T::LateSplice { ty, code } => Form::LateSplice(self.ty(ty)?, tree.span(code)),
            T::TypeSplice { order, .. } => Form::Annotated(order),
            T::Hoisted { group, member, .. } => Form::Hoisted { group, member },
            T::Cast { from, to, .. } => Form::Cast(Rc::new(self.coercion(from, to, place)?)),
            T::DynamicBinary(operator, ..) => Form::DynamicBinary(operator),
            T::DynamicNegate(_) => Form::DynamicNegate,
            T::ClassifierLambda(classifier, _) => Form::ClassifierLambda(self.binder(&[], Some(classifier))?.into()),
            T::Instantiate(_, classifier) => Form::Instantiate(self.types.classifier(classifier)?),
            T::Assume { lower, upper, .. } => {
                Form::Assume(self.types.classifier(lower)?, self.types.classifier(upper)?)
            }
            T::Discharge(_) => Form::Discharge,
            T::DynamicDischarge(_) => Form::DynamicDischarge,
            T::Quote { classifier, late, .. } if tree[late].is_empty() => {
                Form::Quote(self.types.classifier(classifier)?)
            }
            T::Quote { classifier, late, ty, .. } => {
                let (late, ty) = (self.late_types(&tree[late])?, self.ty(ty)?);
                Form::LateQuote(self.types.classifier(classifier)?, Rc::new(LateQuote { ty, late }))
            }
            T::VariableCode { ty, .. } => Form::VariableCode(self.ty(ty)?),
            T::ExactTag(..) => Form::ExactTag,
            T::Here(classifier, _) => Form::Here(self.binder(&[], Some(classifier))?.into()),
            T::Lift { ty, arrays, .. } => Form::Lift { ty: self.ty(ty)?, arrays },
            T::Genlet(_) => Form::Genlet,
            T::TypeOf(_) => Form::TypeOf,
            T::Block { kind, scope, .. } => Form::Block(kind, scope),
            T::Run(..) => Form::Run,
            T::CloseResult(_) => Form::CloseResult,
        })
    }

    fn bound(&self, variable: cc::Variable) -> Result<(BinderId, u32), Stop> {
        let text = || self.tree[variable].name.map_or("_", |name| self.symbols.names.text(name));
        self.variables.get(&variable).copied().ok_or_else(|| Stop::Stuck(format!("the unbound variable {}", text())))
    }

    fn variable(&self, variable: cc::Variable) -> Result<Form, Stop> {
        let (binder, index) = self.bound(variable)?;
        Ok(Form::Variable { binder, index, name: self.tree[variable].name })
    }

    fn late_types(&mut self, late: &[LateType]) -> Result<LateTypes, Stop> {
        self.types.late.extend(late.iter().enumerate().map(|(position, &late)| (late, LateId::new(position))));
        let demand = |&late: &LateType| {
            let cc::LateInfo { class, fields } = &self.tree[late];
            let fields = fields.iter().map(|&(name, ty)| Ok((name, self.ty(ty)?))).collect::<Result<_, Stop>>()?;
            Ok(Demand { class: *class, fields })
        };
        late.iter().map(demand).collect::<Result<_, Stop>>().map(LateTypes::new)
    }

    fn coercion(&mut self, from: TypeId, to: TypeId, place: Provenance) -> Result<Coercion, Stop> {
        let (from, to) = (self.ty(from)?, self.ty(to)?);
        self.coercion_nodes = self.coercion_nodes.saturating_add(Coercion::most_nodes(&from, &to));
        self.options.allow_coercion_nodes(self.coercion_nodes, place)?;
        Ok(Coercion::coerce(self.options.semantics, &from, &to, place.span))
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

    fn binder(&mut self, variables: &[cc::Variable], classifier: Option<ClassifierId>) -> Result<Binder, Stop> {
        let id = BinderId::new(self.binders);
        self.binders += 1;
        self.types.classifiers.extend(classifier.map(|classifier| (classifier, id)));
        let declarations = (0..).zip(variables).map(|(index, &variable)| {
            self.variables.insert(variable, (id, index));
            let cc::VariableInfo { name, ty, span } = self.tree[variable];
            Ok(Declaration { name, span, ty: self.ty(ty)? })
        });
        let variables = declarations.collect::<Result<_, Stop>>()?;
        let classifier = classifier.map(|classifier| Classifier::Lexical(id, classifier));
        Ok(Binder { id, variables, classifier, first: 0, pattern: None })
    }

    fn pattern_binder(&mut self, root: PatternId, scope: Option<ClassifierId>) -> Result<Rc<Binder>, Stop> {
        let binder = self.binder(&self.tree.pattern_variables(root), scope)?;
        let roots = if let cc::Pattern::Alternatives(all) = self.tree[root] { &self.tree[all] } else { &[root] };
        let alternatives = roots.iter().map(|&root| self.tests(root)).collect::<Result<_, _>>()?;
        Ok(Rc::new(Binder { pattern: Some(Rc::new(Pattern { alternatives })), ..binder }))
    }

    fn tests(&mut self, root: PatternId) -> Result<Vec<Test>, Stop> {
        let (tree, mut pending, mut tests) = (self.tree, vec![root], Vec::new());
        while let Some(pattern) = pending.pop() {
            pending.extend(tree.subpatterns(pattern).into_iter().rev());
            let label = tree.pattern_span(pattern);
            tests.push(match tree[pattern] {
                cc::Pattern::Wildcard => Test::Wildcard,
                cc::Pattern::Variable(variable) => Test::Variable(self.bound(variable)?.1),
                cc::Pattern::Widen { from, variable } => {
                    Test::Widen { index: self.bound(variable)?.1, from: self.ty(from)?, label }
                }
                cc::Pattern::Literal(literal) => Test::Constant(self.constant(literal)),
                cc::Pattern::Tuple(parts) => Test::Tuple(tree[parts].len()),
                cc::Pattern::Constructor(constructor, field) => {
                    Test::Constructor { constructor, has_field: field.is_some() }
                }
                cc::Pattern::Record { ty, fields } => {
                    Test::Record { ty: self.ty(ty)?, names: tree[fields].iter().map(|it| it.name).collect(), label }
                }
                cc::Pattern::Cast { to, .. } => {
                    let to = self.ty(to)?.ground().ok_or_else(|| Stop::Stuck("a pattern that casts to ★".into()))?;
                    Test::Project(Projection { to, label })
                }
                cc::Pattern::Alternatives(_) => return Err(Stop::Stuck("alternatives inside a pattern".into())),
            });
        }
        Ok(tests)
    }
}
