//! Late types at run time.
//!
//! A quote with late types is a small automaton. Each state is an *instance*: what the types of the parts so far have
//! fixed. A part's type picks the next one. Matching is done only the first time that a type arrives in a state, so the
//! usual evaluation costs one comparison for each late part.

use hashbrown::HashMap;

use super::types::{Class, CodeType, CodeTypes, TypeNode};
use crate::Span;
use crate::coercion::Descriptor;
use crate::value::Word;

crate::id_type! {
    /// A quote with late types, after some of its parts have arrived.
    pub struct Instance;
}

impl Instance {
    /// As the `Int` that a frame and a node hold.
    #[inline(always)]
    pub(crate) fn pack(self) -> Word {
        Word::int(self.index() as i64)
    }

    #[inline(always)]
    pub(crate) fn unpack(packed: Word) -> Instance {
        Instance::new(packed.as_int() as usize)
    }
}

/// What the text of a quote says about its late types.
#[derive(Clone, Debug)]
pub struct LateQuote {
    /// One for each late type.
    pub needs: Box<[Need]>,
    /// In the order of their arrival.
    pub parts: Box<[LatePart]>,
    /// The type of its code.
    pub ty: CodeType,
    pub span: Span,
}

/// What a late type must be, to suit its uses.
#[derive(Clone, Debug)]
pub struct Need {
    pub class: Class,
    /// It is a record with these fields, whose types then arrive at the ones given here.
    pub fields: Box<[(Box<str>, CodeType)]>,
}

#[derive(Clone, Copy, Debug)]
pub struct LatePart {
    /// What the part's type must match.
    pub ty: CodeType,
    pub span: Span,
}

/// A late type's value, and the position of the part that gave it.
#[derive(Clone, Copy, Debug)]
struct Fixed {
    ty: CodeType,
    part: usize,
}

/// The late types of one run of instances, each of which follows the one before. Sharing a row keeps a quote with
/// thousands of parts linear: an instance sees only what the parts before it fixed.
#[derive(Clone, Debug)]
struct Row {
    quote: usize,
    fixed: Vec<Option<Fixed>>,
    /// The type of each part so far.
    arrived: Vec<CodeType>,
}

#[derive(Clone, Debug)]
struct State {
    row: usize,
    /// How many parts have arrived.
    parts: usize,
    /// The latest ways out. Two, so that a generator that alternates between two types needs no hashing.
    recent: [Option<(CodeType, Instance)>; 2],
    /// The type of the finished code, and its coercion to what the meta stage sees.
    result: Option<(CodeType, Descriptor)>,
}

/// A part whose type does not fit.
#[derive(Clone, Debug)]
pub(crate) struct Disagreement {
    pub part: Span,
    pub found: CodeType,
    /// What would have fitted, in words.
    pub expected: String,
    /// The earlier part that it disagrees with, and that part's type. `None` if it is the text.
    pub fixed_by: Option<(Span, CodeType)>,
}

/// Why a match failed.
enum Clash {
    /// With the earlier part that decided the place, if one did.
    Type(Option<usize>),
    Class(Class),
    Field(Box<str>),
}

#[derive(Clone, Debug, Default)]
pub struct Instances {
    quotes: Vec<LateQuote>,
    rows: Vec<Row>,
    states: Vec<State>,
    next: HashMap<(Instance, CodeType), Instance>,
    bytes: usize,
}

impl Instances {
    /// Adds a quote, and gives the instance that each of its evaluations starts in.
    pub fn start(&mut self, quote: LateQuote) -> Instance {
        self.rows.push(Row { quote: self.quotes.len(), fixed: vec![None; quote.needs.len()], arrived: Vec::new() });
        self.quotes.push(quote);
        self.add_state(self.rows.len() - 1, 0)
    }

    fn add_state(&mut self, row: usize, parts: usize) -> Instance {
        self.bytes += size_of::<State>() + 2 * size_of::<((Instance, CodeType), Instance)>();
        self.states.push(State { row, parts, recent: [None; 2], result: None });
        Instance::new(self.states.len() - 1)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(crate) fn quote(&self, instance: Instance) -> &LateQuote {
        &self.quotes[self.rows[self.states[instance.index()].row].quote]
    }

    /// The late type at this position in the quote's list, if the parts so far have fixed it.
    pub fn fixed(&self, instance: Instance, position: usize) -> Option<CodeType> {
        self.fixed_in(&self.states[instance.index()], position).map(|fixed| fixed.ty)
    }

    fn fixed_in(&self, state: &State, position: usize) -> Option<Fixed> {
        self.rows[state.row].fixed[position].filter(|fixed| fixed.part < state.parts)
    }

    #[inline]
    pub(crate) fn result(&self, instance: Instance) -> Option<(CodeType, Descriptor)> {
        self.states[instance.index()].result
    }

    pub(crate) fn set_result(&mut self, instance: Instance, result: (CodeType, Descriptor)) {
        self.states[instance.index()].result = Some(result);
    }

    /// The instance after a part of this type, if that is one of the two latest to have come here.
    #[inline]
    pub(crate) fn recent(&self, instance: Instance, ty: CodeType) -> Option<Instance> {
        let ways = self.states[instance.index()].recent;
        ways.into_iter().flatten().find_map(|(known, next)| (known == ty).then_some(next))
    }

    /// The instance after the next part, whose type is `ty`.
    pub(crate) fn arrive(
        &mut self,
        instance: Instance,
        ty: CodeType,
        types: &mut CodeTypes,
    ) -> Result<Instance, Disagreement> {
        let next = match self.next.get(&(instance, ty)) {
            Some(&known) => known,
            None => {
                let fixed =
                    self.unify(instance, ty, types).map_err(|clash| self.explain(instance, ty, clash, types))?;
                let next = self.extend(instance, ty, fixed);
                self.next.insert((instance, ty), next);
                next
            }
        };
        let recent = &mut self.states[instance.index()].recent;
        *recent = [Some((ty, next)), recent[0]];
        Ok(next)
    }

    /// Matches the next part's type, and gives the late types that this fixes.
    fn unify(&self, instance: Instance, ty: CodeType, types: &CodeTypes) -> Result<HashMap<usize, CodeType>, Clash> {
        let (state, quote) = (&self.states[instance.index()], self.quote(instance));
        let mut newly_fixed = HashMap::new();
        // A field's type may clash with the text long after its record arrived, so each pair is checked in full.
        let mut pending = vec![(quote.parts[state.parts].ty, ty)];
        while let Some((wanted, found)) = pending.pop() {
            match *types.node(wanted) {
                _ if wanted == found => {}
                TypeNode::Late(position) => match (self.fixed_in(state, position), newly_fixed.get(&position)) {
                    (Some(earlier), _) if earlier.ty != found => return Err(Clash::Type(Some(earlier.part))),
                    (None, Some(&earlier)) if earlier != found => return Err(Clash::Type(None)),
                    (Some(_), _) | (None, Some(_)) => {}
                    (None, None) => {
                        let need = &quote.needs[position];
                        if types.class(found) < need.class {
                            return Err(Clash::Class(need.class));
                        }
                        for (name, wanted) in need.fields.iter().rev() {
                            pending
                                .push((*wanted, types.field(found, name).ok_or_else(|| Clash::Field(name.clone()))?));
                        }
                        newly_fixed.insert(position, found);
                    }
                },
                ref node if node.has_layer_of(types.node(found)) => {
                    pending.extend(node.parts().rev().zip(types.node(found).parts().rev()));
                }
                _ => return Err(Clash::Type(None)),
            }
        }
        Ok(newly_fixed)
    }

    fn extend(&mut self, instance: Instance, ty: CodeType, newly_fixed: HashMap<usize, CodeType>) -> Instance {
        let State { mut row, parts, .. } = self.states[instance.index()];
        if self.rows[row].arrived.len() > parts {
            let Row { quote, ref fixed, ref arrived } = self.rows[row];
            let fixed: Vec<_> = fixed.iter().map(|fixed| fixed.filter(|fixed| fixed.part < parts)).collect();
            self.bytes += size_of::<Row>() + size_of_val(&*fixed) + parts * size_of::<CodeType>();
            self.rows.push(Row { quote, fixed, arrived: arrived[..parts].to_vec() });
            row = self.rows.len() - 1;
        }
        self.rows[row].arrived.push(ty);
        for (position, ty) in newly_fixed {
            self.rows[row].fixed[position] = Some(Fixed { ty, part: parts });
        }
        self.add_state(row, parts + 1)
    }

    #[cold]
    fn explain(&self, instance: Instance, found: CodeType, clash: Clash, types: &mut CodeTypes) -> Disagreement {
        let (state, quote) = (&self.states[instance.index()], self.quote(instance));
        let LatePart { ty: written, span: part } = quote.parts[state.parts];
        let wanted = types.substitute(written, |position| self.fixed(instance, position));
        let within = |what: &str| match wanted {
            CodeType::UNKNOWN => what.to_owned(),
            _ => format!("{}, with {what} for a `?`", types.text(wanted)),
        };
        let (expected, earlier) = match clash {
            Clash::Type(earlier) if wanted == CodeType::UNKNOWN => {
                ("a record whose fields suit their uses".to_owned(), earlier)
            }
            Clash::Type(earlier) => (types.text(wanted), earlier),
            Clash::Class(class) => (within(class.text()), None),
            Clash::Field(name) => (within(&format!("a record with the field `{name}`")), None),
        };
        let fixed_by = earlier.map(|part| (quote.parts[part].span, self.rows[state.row].arrived[part]));
        Disagreement { part, found, expected, fixed_by }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Base;

    /// The quote ``` ``~a + ~b'' ```.
    fn sum(types: &mut CodeTypes, instances: &mut Instances) -> Instance {
        let ty = types.intern(TypeNode::Late(0));
        let parts = [1, 2].map(|start| LatePart { ty, span: Span { start, end: start + 1 } });
        let needs = [Need { class: Class::Number, fields: Box::default() }];
        instances.start(LateQuote { needs: needs.into(), parts: parts.into(), ty, span: Span::default() })
    }

    #[test]
    fn instances_that_branch_do_not_see_each_other() {
        let (mut types, mut instances) = (CodeTypes::default(), Instances::default());
        let start = sum(&mut types, &mut instances);
        let [int, float] = [Base::Int, Base::Float].map(CodeType::base);
        let [ints, floats] = [int, float].map(|ty| instances.arrive(start, ty, &mut types).unwrap());
        assert_eq!([start, ints, floats].map(|at| instances.fixed(at, 0)), [None, Some(int), Some(float)]);
        assert_eq!(instances.recent(start, int), Some(ints));

        let clash = instances.arrive(ints, float, &mut types).unwrap_err();
        assert_eq!((clash.part.start, clash.expected.as_str()), (2, "Int"));
        assert_eq!(clash.fixed_by.map(|(span, ty)| (span.start, ty)), Some((1, int)));
    }
}
