//! The counts behind `Stats`, and the samples behind `Profile`.

use hashbrown::HashMap;

use super::{Machine, Trap, Trapped};
use crate::coercion::Descriptor;
use crate::heap::LARGE_WORDS;
use crate::value::Word;
use crate::{Category, Cause, Limit, Profile, Sample, Span, Stats};

/// Past this many, every other sample is dropped.
const MOST_SAMPLES: usize = 2000;
/// A naive chain of function proxies has a frame for each, and searching them all for each cast would be quadratic.
/// A cast that is deeper in than this is counted with the one before it.
const FRAMES_SEARCHED: usize = 8;

#[derive(Default)]
pub(super) struct Recorder {
    pub compositions: u64,
    pub proxies: u64,
    pub longest_proxy_chain: u64,
    casts: HashMap<Span, u64>,
    latest_cast: Span,
    collections: u64,
    deepest_stack: usize,
    samples: Vec<Sample>,
    allocations: HashMap<Span, u64>,
    /// The place that is allocating, and the bytes allocated when it began.
    account: Option<(Span, u64)>,
}

fn most_first(counts: &HashMap<Span, u64>) -> Vec<(Span, u64)> {
    let mut sorted: Vec<(Span, u64)> = counts.iter().map(|(&span, &count)| (span, count)).collect();
    sorted.sort_by_key(|&(span, count)| (std::cmp::Reverse(count), span));
    sorted
}

impl Machine {
    pub fn stats(&self) -> Stats {
        let recorder = &self.recorder;
        Stats {
            casts: recorder.casts.values().sum(),
            compositions: recorder.compositions,
            proxies: recorder.proxies,
            longest_proxy_chain: recorder.longest_proxy_chain,
            descriptors: (self.tables.descriptors.len() + self.plans.len()) as u64,
            scopes: self.scopes.made,
            scope_checks: self.scopes.checks,
            collections: recorder.collections,
            allocated_bytes: self.heap.allocated_bytes(),
            peak_heap_bytes: (self.heap.peak_bytes() + recorder.deepest_stack) as u64,
            busiest_casts: most_first(&recorder.casts),
        }
    }

    pub fn profile(&self) -> Profile {
        let mut allocations = self.recorder.allocations.clone();
        if let Some((span, bytes)) = self.unaccounted() {
            *allocations.entry(span).or_default() += bytes;
        }
        Profile { samples: self.recorder.samples.clone(), sites: most_first(&allocations) }
    }

    /// Counts a cast under its label or, if it has none, under the place where it runs.
    #[inline]
    pub(super) fn count_cast(&mut self, coercion: Descriptor) {
        if self.mode.count_casts && coercion != Descriptor::IDENTITY {
            let span = match coercion.head() {
                Some(label) => self.tables.descriptors.span(label),
                None => self.span_within(FRAMES_SEARCHED).unwrap_or(self.recorder.latest_cast),
            };
            self.recorder.latest_cast = span;
            *self.recorder.casts.entry(span).or_default() += 1;
        }
    }

    fn unaccounted(&self) -> Option<(Span, u64)> {
        let (span, before) = self.recorder.account?;
        Some((span, self.heap.allocated_bytes() - before)).filter(|&(_, bytes)| bytes > 0)
    }

    #[inline(never)]
    pub(crate) fn account_to(&mut self, next: Span) {
        if let Some((span, bytes)) = self.unaccounted() {
            *self.recorder.allocations.entry(span).or_default() += bytes;
        }
        self.recorder.account = Some((next, self.heap.allocated_bytes()));
        // The heap itself looks at its budget only between blocks, which is too coarse for a small program.
        self.heap.charge(0);
    }

    pub(super) fn record_stack(&mut self, bytes: usize) {
        self.recorder.deepest_stack = self.recorder.deepest_stack.max(bytes);
    }

    pub(super) fn record_collection(&mut self, stack_bytes: usize) {
        self.recorder.collections += 1;
        if self.settings.profile {
            self.sample(stack_bytes);
        }
    }

    fn sample(&mut self, stack_bytes: usize) {
        self.record_stack(stack_bytes);
        let allocated = self.heap.allocated_bytes() + self.recorder.deepest_stack as u64;
        let mut sample = Sample { allocated, ..Sample::default() };
        self.heap.census(&mut sample.live);
        sample.live[Category::Code as usize] += self.generated_bytes() as u64;
        sample.live[Category::Scopes as usize] = self.scopes.live_bytes() as u64;
        sample.live[Category::Descriptors as usize] = (self.tables.descriptors.bytes() + self.plans.bytes()) as u64;
        sample.live[Category::Stack as usize] = stack_bytes as u64;
        let samples = &mut self.recorder.samples;
        if samples.len() >= MOST_SAMPLES {
            // Of each pair the larger stays, so that peaks do.
            let total = |sample: &&Sample| sample.live.iter().sum::<u64>();
            *samples = samples.chunks(2).filter_map(|pair| pair.iter().max_by_key(total)).cloned().collect();
        }
        samples.push(sample);
    }

    /// Whether an object of this size gets a sample of its own, since it may be dead by the next safe point. If so, asks
    /// for a collection before it is made, which makes that sample exact.
    pub(super) fn prepare_to_sample(&mut self, words: usize) -> bool {
        let notable = |bytes: usize| words >= LARGE_WORDS && words >= bytes / 8 / size_of::<Word>();
        let sampled = self.settings.profile && notable(self.heap.used_bytes() + self.stack_bytes());
        if sampled {
            self.heap.request_collection();
        }
        sampled
    }

    /// Counts what was allocated since the last collection as live.
    pub(super) fn sample_in_place(&mut self) {
        let stack_bytes = self.stack_bytes();
        self.sample(stack_bytes);
    }

    pub(super) fn sample_at_end(&mut self) -> Trapped<()> {
        if !self.settings.profile {
            return Ok(());
        }
        // A run too short for any collection would otherwise show nothing but its value.
        if self.recorder.samples.is_empty() {
            self.sample_in_place();
        }
        self.collect()
    }

    /// A failure is not at a safe point, so this sample counts what was allocated since the last collection as live.
    pub(super) fn sample_after_failure(&mut self, trap: &Trap) {
        let at_limit = matches!(trap, Trap::Stop(Cause::Limit(Limit::Heap(_))));
        if self.settings.profile && (at_limit || self.recorder.samples.is_empty()) {
            self.sample_in_place();
        }
    }
}
