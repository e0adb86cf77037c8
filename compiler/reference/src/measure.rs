//! The sizes and heights of §8 (Figures 31 to 36).

use hashbrown::HashMap;
use lariat_vm::stack::with_room;

use crate::coercion::{Coercion, Hyper, Middle, Sequence, Single};
use crate::stepper::Stepper;
use crate::term::{Node, Term};

const CLASSIFIER_COERCION_HEIGHT: usize = 1;
const CLASSIFIER_COERCION_SIZE: usize = 5;

impl Hyper {
    /// Figure 31.
    pub fn height(&self) -> usize {
        let Middle::Under(structure) = &self.middle else { return 1 };
        let classifier = structure.classifier.map(|_| CLASSIFIER_COERCION_HEIGHT);
        1 + with_room(|| structure.parts.iter().map(Hyper::height).chain(classifier).max().unwrap_or(0))
    }

    /// Figure 32.
    pub fn size(&self) -> usize {
        let Middle::Under(structure) = &self.middle else { return 4 + 1 };
        let classifier = structure.classifier.map(|_| CLASSIFIER_COERCION_SIZE);
        4 + 1 + with_room(|| structure.parts.iter().map(Hyper::size).chain(classifier).sum::<usize>())
    }
}

/// The paper measures only hypercoercions. These are the counterparts, for comparing the two semantics.
impl Sequence {
    pub fn height(&self) -> usize {
        let heights = self.0.iter().map(|single| match single {
            Single::Under(structure) => {
                1 + with_room(|| structure.parts.iter().map(Sequence::height).max().unwrap_or(0))
            }
            _ => 1,
        });
        heights.max().unwrap_or(1)
    }

    /// One for each list and each single coercion.
    pub fn size(&self) -> usize {
        let sizes = self.0.iter().map(|single| match single {
            Single::Under(structure) => {
                let classifier = structure.classifier.as_ref().map(|on| 1 + on.0.len());
                1 + with_room(|| structure.parts.iter().map(Sequence::size).chain(classifier).sum::<usize>())
            }
            _ => 1,
        });
        1 + sizes.sum::<usize>()
    }
}

/// The measures of a term, a heap or a configuration. Shared parts count each time, and the sums saturate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Measures {
    pub size: usize,
    /// The size, counting 1 for each cast.
    pub num: usize,
    /// The size without casts.
    pub ideal_size: usize,
    /// `c_height`: that of the highest coercion.
    pub cast_height: usize,
}

impl Measures {
    fn plus(self, other: Measures) -> Measures {
        Measures {
            size: self.size.saturating_add(other.size),
            num: self.num.saturating_add(other.num),
            ideal_size: self.ideal_size.saturating_add(other.ideal_size),
            cast_height: self.cast_height.max(other.cast_height),
        }
    }

    /// Figures 33 and 34.
    fn of(term: &Term, known: &mut HashMap<*const Node, Measures>) -> Measures {
        if let Some(&measures) = known.get(&term.identity()) {
            return measures;
        }
        let (size, ideal_size, cast_height) = match term.coercion() {
            Some(Coercion::Hyper(hyper)) => (hyper.size(), 0, hyper.height()),
            Some(Coercion::Sequence(sequence)) => (sequence.size(), 0, sequence.height()),
            None => (1, 1, 0),
        };
        let own = Measures { size, num: 1, ideal_size, cast_height };
        let measures = with_room(|| term.parts.iter().fold(own, |sum, part| sum.plus(Measures::of(part, known))));
        known.insert(term.identity(), measures);
        measures
    }
}

impl Stepper<'_> {
    /// The measures of the configuration (Figures 35 and 36).
    pub fn measures(&self) -> Measures {
        let (term, mut known) = (self.context.plug(&self.focus), HashMap::new());
        let stored = self.heap.allocations().iter().flat_map(|allocation| &allocation.values);
        stored.chain([&term]).fold(Measures::default(), |sum, term| sum.plus(Measures::of(term, &mut known)))
    }
}
