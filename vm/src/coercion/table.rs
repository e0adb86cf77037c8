//! Hash-consing of shapes, ground types and labels.

use hashbrown::HashMap;

use super::{ClassifierRef, Descriptor, Ground, GroundId, Label, Middle, Shape, ShapeId};
use crate::failure::{Counted, Limit};
use crate::primitive::Base;
use crate::span::Span;

#[derive(Clone, Debug)]
struct Entry {
    shape: Shape,
    /// `id; shape; id`.
    descriptor: Descriptor,
    /// One more than the highest slot in it.
    slots: u32,
}

/// What descriptors index. Its size is bounded by the program's types and labels, however long the program runs.
#[derive(Clone, Debug)]
pub struct Descriptors {
    entries: Vec<Entry>,
    shape_ids: HashMap<Shape, Descriptor>,
    grounds: Vec<Ground>,
    ground_ids: HashMap<Ground, GroundId>,
    labels: Vec<Span>,
    label_ids: HashMap<Span, Label>,
    relabelled: HashMap<(ShapeId, Label), Descriptor>,
}

impl Default for Descriptors {
    fn default() -> Self {
        let grounds: Vec<Ground> = Base::ALL.into_iter().map(Ground::Base).chain([Ground::Function]).collect();
        let ground_ids = grounds.iter().copied().zip((1..).map(GroundId)).collect();
        let (entries, shape_ids, labels, label_ids, relabelled) = Default::default();
        Descriptors { entries, shape_ids, grounds, ground_ids, labels, label_ids, relabelled }
    }
}

/// Ids of labels and grounds start at 1, since 0 in their field means none.
fn next_id(used: usize, capacity: usize, what: Counted) -> Result<u32, Limit> {
    if used + 1 < capacity { Ok(used as u32 + 1) } else { Err(Limit::Capacity { what, most: capacity - 1 }) }
}

fn slots_of(classifier: ClassifierRef) -> u32 {
    if let ClassifierRef::Slot(slot) = classifier { slot + 1 } else { 0 }
}

impl Descriptors {
    pub fn label(&mut self, span: Span) -> Result<Label, Limit> {
        if let Some(&label) = self.label_ids.get(&span) {
            return Ok(label);
        }
        let label = Label(next_id(self.labels.len(), Label::CAPACITY, Counted::Casts)?);
        self.labels.push(span);
        self.label_ids.insert(span, label);
        Ok(label)
    }

    pub fn span(&self, label: Label) -> Span {
        self.labels[label.index() - 1]
    }

    pub fn ground_id(&mut self, ground: Ground) -> Result<GroundId, Limit> {
        if let Some(&id) = self.ground_ids.get(&ground) {
            return Ok(id);
        }
        let id = GroundId(next_id(self.grounds.len(), GroundId::CAPACITY, Counted::GroundTypes)?);
        self.grounds.push(ground);
        self.ground_ids.insert(ground, id);
        Ok(id)
    }

    /// `None` for the identity, and for a ⊥ with no head.
    #[inline]
    pub fn ground(&self, descriptor: Descriptor) -> Option<Ground> {
        self.ground_of(descriptor.ground())
    }

    #[inline]
    pub fn ground_of(&self, id: GroundId) -> Option<Ground> {
        self.grounds.get(id.index().wrapping_sub(1)).copied()
    }

    /// `None` if the middle is the identity.
    #[inline]
    pub fn shape(&self, descriptor: Descriptor) -> Option<&Shape> {
        self.entry(descriptor.shape()).map(|entry| &entry.shape)
    }

    #[inline]
    fn entry(&self, shape: ShapeId) -> Option<&Entry> {
        self.entries.get(shape.index().wrapping_sub(1))
    }

    /// `id; shape; id`.
    #[inline]
    pub(crate) fn of_shape(&self, shape: ShapeId) -> Descriptor {
        self.entries[shape.index() - 1].descriptor
    }

    /// How many scopes must travel with a descriptor.
    #[inline]
    pub fn slots(&self, descriptor: Descriptor) -> usize {
        if !descriptor.is_open() {
            return 0;
        }
        let in_ground = match self.ground(descriptor) {
            Some(Ground::Constraint(lower, upper)) => slots_of(lower).max(slots_of(upper)),
            _ => 0,
        };
        self.entry(descriptor.shape()).map_or(0, |entry| entry.slots).max(in_ground) as usize
    }

    /// `id; shape; id`, which is the identity when all the parts of `shape` are.
    pub fn middle(&mut self, mut shape: Shape) -> Result<Descriptor, Limit> {
        if let Some(&known) = self.shape_ids.get(&shape) {
            return Ok(known);
        }
        let parts: Vec<Descriptor> = shape.parts_mut().into_iter().map(|part| *part).collect();
        let classifiers: Vec<ClassifierRef> = shape.classifiers_mut().into_iter().map(|scope| *scope).collect();
        let is_code = matches!(shape, Shape::Code { .. });
        let open = matches!(shape, Shape::Constraint { .. })
            || parts.iter().any(|part| part.is_open())
            || classifiers.iter().any(|&classifier| classifier != ClassifierRef::Empty);
        let middle = if matches!(shape, Shape::Fail(..)) {
            Middle::Fail
        } else if parts.iter().all(|&part| part == Descriptor::IDENTITY) && (!is_code || classifiers.is_empty()) {
            return Ok(Descriptor::IDENTITY);
        } else if !is_code && !open && parts.iter().all(|part| part.is_inert()) {
            // A code coercion is never inert: it is the only record of the code's type.
            Middle::Inert
        } else {
            Middle::Structured
        };
        let ground = shape.ground().map_or(Ok(GroundId(0)), |ground| self.ground_id(ground))?;
        let id = ShapeId(next_id(self.entries.len(), ShapeId::CAPACITY, Counted::Coercions)?);
        let descriptor = Descriptor::new(middle, id, ground, open);
        let in_parts = parts.iter().map(|&part| self.slots(part) as u32);
        let slots = in_parts.chain(classifiers.into_iter().map(slots_of)).max().unwrap_or(0);
        self.entries.push(Entry { shape: shape.clone(), descriptor, slots });
        self.shape_ids.insert(shape, descriptor);
        Ok(descriptor)
    }

    /// `ground?head; middle; ground!`, with either end optional. `middle` has no ends of its own.
    pub fn hypercoercion(
        &mut self,
        ground: Ground,
        head: Option<Label>,
        middle: Descriptor,
        tail: bool,
    ) -> Result<Descriptor, Limit> {
        if head.is_none() && (!tail || middle.middle() == Middle::Fail) {
            return Ok(middle);
        }
        let open = middle.is_open() || matches!(ground, Ground::Constraint(..));
        Ok(Descriptor::new(middle.middle(), middle.shape(), self.ground_id(ground)?, open).with_ends(head, tail))
    }

    /// A descriptor's middle alone.
    #[inline]
    pub fn without_ends(&self, descriptor: Descriptor) -> Descriptor {
        self.entry(descriptor.shape()).map_or(Descriptor::IDENTITY, |entry| entry.descriptor)
    }

    /// The same coercion, but blaming `label` wherever it blames.
    pub(crate) fn relabel(&mut self, descriptor: Descriptor, label: Label) -> Result<Descriptor, Limit> {
        let head = descriptor.head().map(|_| label);
        let Some(ground) = self.ground(descriptor).filter(|_| self.shape(descriptor).is_some()) else {
            return Ok(descriptor.with_ends(head, descriptor.has_tail()));
        };
        let middle = self.relabel_shape(descriptor.shape(), label)?;
        self.hypercoercion(ground, head, middle, descriptor.has_tail())
    }

    fn relabel_shape(&mut self, id: ShapeId, label: Label) -> Result<Descriptor, Limit> {
        if let Some(&known) = self.relabelled.get(&(id, label)) {
            return Ok(known);
        }
        let mut shape = self.entries[id.index() - 1].shape.clone();
        if let Shape::Code { check: Some((_, old)), .. } | Shape::Fail(old, _) = &mut shape {
            *old = label;
        }
        for part in shape.parts_mut() {
            *part = crate::stack::with_room(|| self.relabel(*part, label))?;
        }
        let middle = self.middle(shape)?;
        self.relabelled.insert((id, label), middle);
        Ok(middle)
    }

    /// Replaces each classifier. `rename` is also given the number of `∀`s around it.
    pub(super) fn rename(
        &mut self,
        descriptor: Descriptor,
        rename: &mut dyn FnMut(ClassifierRef, u32) -> ClassifierRef,
    ) -> Result<Descriptor, Limit> {
        self.rename_under(descriptor, 0, rename, &mut HashMap::new())
    }

    /// Coercions on nested cells share their parts, and `done` keeps that sharing from being unfolded.
    fn rename_under(
        &mut self,
        descriptor: Descriptor,
        binders: u32,
        rename: &mut dyn FnMut(ClassifierRef, u32) -> ClassifierRef,
        done: &mut HashMap<(Descriptor, u32), Descriptor>,
    ) -> Result<Descriptor, Limit> {
        if !descriptor.is_open() {
            return Ok(descriptor);
        }
        if let Some(&known) = done.get(&(descriptor, binders)) {
            return Ok(known);
        }
        let ground = self.ground(descriptor).map(|ground| ground.map_classifiers(|scope| rename(scope, binders)));
        let mut renamed = Descriptor::IDENTITY;
        if let Some(mut shape) = self.shape(descriptor).cloned() {
            for scope in shape.classifiers_mut() {
                *scope = rename(*scope, binders);
            }
            let inside = binders + u32::from(matches!(shape, Shape::Forall(_)));
            for part in shape.parts_mut() {
                *part = crate::stack::with_room(|| self.rename_under(*part, inside, rename, done))?;
            }
            renamed = self.middle(shape)?;
        }
        if let Some(ground) = ground {
            renamed = self.hypercoercion(ground, descriptor.head(), renamed, descriptor.has_tail())?;
        }
        done.insert((descriptor, binders), renamed);
        Ok(renamed)
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.entries.len() * (size_of::<Entry>() + size_of::<(Shape, Descriptor)>())
    }
}
