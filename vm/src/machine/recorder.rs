//! The heap's share of `Stats`, and the samples behind `Profile`.

use hashbrown::HashMap;

use crate::heap::Heap;
use crate::measure::most_first;
use crate::{Profile, Sample, Span};

/// Past this many, every other sample is dropped.
const MOST_SAMPLES: usize = 2000;

#[derive(Default)]
pub(crate) struct Recorder {
    pub collections: u64,
    /// In bytes.
    pub deepest_stack: usize,
    samples: Vec<Sample>,
    allocations: HashMap<Span, u64>,
    /// The place that is allocating, and the bytes allocated when it began.
    account: Option<(Span, u64)>,
}

impl Recorder {
    pub fn profile(&self, heap: &Heap) -> Profile {
        let mut allocations = self.allocations.clone();
        if let Some((span, bytes)) = self.unaccounted(heap) {
            *allocations.entry(span).or_default() += bytes;
        }
        Profile { samples: self.samples.clone(), sites: most_first(&allocations) }
    }

    fn unaccounted(&self, heap: &Heap) -> Option<(Span, u64)> {
        let (span, before) = self.account?;
        Some((span, heap.allocated_bytes() - before)).filter(|&(_, bytes)| bytes > 0)
    }

    /// Puts what is allocated from now on down to `next`.
    #[inline(never)]
    pub fn account_to(&mut self, next: Span, heap: &mut Heap) {
        if let Some((span, bytes)) = self.unaccounted(heap) {
            *self.allocations.entry(span).or_default() += bytes;
        }
        self.account = Some((next, heap.allocated_bytes()));
        // The heap itself looks at its budget only between blocks, which is too coarse for a small program.
        heap.charge(0);
    }

    pub fn record_stack(&mut self, bytes: usize) {
        self.deepest_stack = self.deepest_stack.max(bytes);
    }

    pub fn has_samples(&self) -> bool {
        !self.samples.is_empty()
    }

    pub fn add_sample(&mut self, sample: Sample) {
        if self.samples.len() >= MOST_SAMPLES {
            // Of each pair the larger stays, so that peaks do.
            let total = |sample: &&Sample| sample.live.iter().sum::<u64>();
            self.samples = self.samples.chunks(2).filter_map(|pair| pair.iter().max_by_key(total)).cloned().collect();
        }
        self.samples.push(sample);
    }
}
