//! The roots of a collection, when one is due, and the limit on heap and stack.

use super::{Machine, Trapped};
use crate::bytecode::Slot;
use crate::frames::{Address, Frame, Image, Registers, Stack};
use crate::heap::{Collection, Header, LARGE_WORDS};
use crate::scopes::Scopes;
use crate::value::Word;
use crate::{Category, Counted, Limit, Sample, Settings};

const WORD: usize = size_of::<Word>();

/// Small enough that a program with little live data stays in the cache.
pub(crate) const SMALLEST_BUDGET: usize = 512 << 10;

/// The blocks of dead large objects are kept for new ones up to this size in all, even under a smaller budget.
const SPARE_FOR_LARGE: usize = 32 << 20;

/// How far garbage may take the heap past its limit. With less, the cost of collecting near it would not be linear.
fn overdraft(settings: &Settings) -> usize {
    settings.max_heap / 8
}

/// How much may be allocated before the next collection, given how many bytes the last one visited.
pub(super) fn budget(settings: &Settings, visited: usize, allocated: u64) -> usize {
    if settings.collect_always {
        return 1;
    }
    if settings.profile {
        // Each collection gives a sample, so they come often at first, and then in step with the run's length.
        return (visited / 8).max((allocated / 64).min(4 << 20) as usize).max(1 << 10);
    }
    let room = settings.max_heap.saturating_sub(visited).max(overdraft(settings));
    (2 * visited).max(SMALLEST_BUDGET).min(room)
}

fn within_capacity(words: usize) -> Result<(), Limit> {
    let too_large = Limit::Capacity { what: Counted::ObjectWords, most: Header::MAX_FIELDS - 1 };
    if words > Header::MAX_FIELDS { Err(too_large) } else { Ok(()) }
}

/// Marks an image, and notes it if it was not marked before.
fn mark<'a>(image: &'a Image, unscanned: &mut Vec<&'a Image>) {
    if !image.marked.replace(true) {
        unscanned.push(image);
    }
}

impl Machine {
    /// Collects at the safe point in `registers`, then holds what is live to the limit. **Moves every object.**
    pub(crate) fn collect(&mut self) -> Trapped<()> {
        let top_frame = self.images.containing(self.registers.ip).safe_point(self.registers.ip);
        let stack_bytes = self.stack_bytes() + top_frame.height as usize * WORD;
        self.free.forget();
        self.casts.shortcuts.forget_objects();
        let mut collection = Collection::start(&mut self.heap, &mut self.scopes);
        let mut unscanned = Vec::new();

        let Registers { mut ip, mut frame, .. } = self.registers;
        let mut height = usize::MAX;
        let mut known: Option<(Address, &Image, _)> = None;
        loop {
            // Deep stacks repeat their return addresses.
            let (_, image, point) = known.filter(|&(address, ..)| address == ip).unwrap_or_else(|| {
                let image = self.images.containing(ip);
                (ip, image, image.safe_point(ip))
            });
            known = Some((ip, image, point));
            mark(image, &mut unscanned);
            for slot in image.value_slots(point, height) {
                frame.set(slot, collection.keep(frame.get(slot)));
                // After a return, the register mirrors the top slot.
                if height == usize::MAX && slot.0 + 1 == point.height {
                    self.registers.top = frame.get(slot);
                }
            }
            if ip == self.stubs.halt {
                break;
            }
            let (address, caller): (Address, Frame) = frame.caller();
            (ip, height, frame) = (address, frame.slots_above(caller), caller);
        }
        collection.keep(Word::scope(self.here));
        let hosts = self.host_roots.kept.iter_mut().chain(&mut self.host_roots.arguments);
        for root in self.globals.iter_mut().chain(hosts).chain([&mut self.result]) {
            *root = collection.keep(*root);
        }
        loop {
            collection.trace(|entry| mark(self.images.of_entry(Address::from_value(entry)), &mut unscanned));
            if collection.is_starved() {
                self.images.iter().for_each(|image| mark(image, &mut unscanned));
            }
            if unscanned.is_empty() {
                break;
            }
            for cell in unscanned.drain(..).flat_map(|image| &image.statics) {
                cell.set(collection.keep(cell.get()));
            }
        }
        let starved = collection.is_starved();
        collection.finish(self.settings.collect_always);
        self.images.sweep();

        let live = self.heap.used_bytes()
            + self.scopes.live_bytes()
            + self.generated_bytes()
            + self.stage.made_bytes
            + self.images.machine_code_bytes()
            + stack_bytes;
        let statics: usize = self.images.iter().map(|image| image.statics.len() * WORD).sum();
        let visited = live + self.scopes.table_bytes() / 4 + statics + self.globals.len() * WORD;
        self.recorder.collections += 1;
        if self.settings.profile {
            self.sample(stack_bytes);
        }
        let budget = budget(&self.settings, visited, self.heap.allocated_bytes());
        self.heap.set_budget(budget, budget.max(SPARE_FOR_LARGE).min(self.settings.max_heap / 4));
        if starved || !self.heap.can_go_on() {
            // Whatever runs next must not start by adding to what could not be collected.
            self.heap.request_collection();
            return Err(self.heap.out_of_memory().into());
        }
        if self.scopes.live() > Scopes::MOST_LIVE {
            return Err(Limit::Capacity { what: Counted::LiveScopes, most: Scopes::MOST_LIVE }.into());
        }
        self.within_limit(live)
    }

    fn sample(&mut self, stack_bytes: usize) {
        self.recorder.record_stack(stack_bytes);
        let allocated = self.heap.allocated_bytes() + self.recorder.deepest_stack as u64;
        let mut sample = Sample { allocated, ..Sample::default() };
        self.heap.census(&mut sample.live);
        sample.live[Category::Code as usize] += self.generated_bytes() as u64;
        sample.live[Category::Scopes as usize] = self.scopes.live_bytes() as u64;
        sample.live[Category::Descriptors as usize] =
            (self.tables.descriptors.bytes() + self.casts.plans.bytes()) as u64;
        sample.live[Category::Stack as usize] = stack_bytes as u64;
        self.recorder.add_sample(sample);
    }

    /// Whether an object of this size gets a sample of its own, since it may be dead by the next safe point. If so,
    /// asks for a collection before it is made, which makes that sample exact.
    pub(super) fn prepare_to_sample(&mut self, words: usize) -> bool {
        let notable = |bytes: usize| words >= LARGE_WORDS && words >= bytes / 8 / WORD;
        let sampled = self.settings.profile && notable(self.heap.used_bytes() + self.stack_bytes());
        if sampled {
            self.heap.request_collection();
        }
        sampled
    }

    /// Samples without collecting, so what was allocated since the last collection counts as live.
    pub(crate) fn sample_in_place(&mut self) {
        let stack_bytes = self.stack_bytes();
        self.sample(stack_bytes);
    }

    fn within_limit(&self, bytes: usize) -> Trapped<()> {
        if bytes > self.settings.max_heap { Err(Limit::Heap(self.settings.max_heap).into()) } else { Ok(()) }
    }

    /// The bytecode of `run` that is still live.
    pub(super) fn generated_bytes(&self) -> usize {
        self.images.iter().filter(|image| image.generated).map(Image::bytes).sum()
    }

    /// Up to the bottom of the current frame.
    pub(super) fn stack_bytes(&mut self) -> usize {
        self.registers.frame.slots_above(self.stack.bottom()) * WORD
    }

    /// Makes room for `slots` slots in the current frame, and for the slack above them. **May move the stack.**
    #[inline]
    pub(crate) fn reserve_stack(&mut self, slots: usize) -> Trapped<()> {
        if self.registers.frame.at(Slot(slots as u32)) <= self.stack.limit { Ok(()) } else { self.grow_stack(slots) }
    }

    #[cold]
    fn grow_stack(&mut self, slots: usize) -> Trapped<()> {
        let depth = self.stack_bytes() / WORD;
        let needed = depth + slots;
        self.recorder.record_stack(needed * WORD);
        self.within_limit(needed * WORD)?;
        let room = self.settings.max_heap.saturating_sub(self.heap.used_bytes()) / WORD;
        if needed > room || self.settings.profile {
            // Only a collection can tell how much of the heap counts.
            self.heap.request_collection();
        }
        let wanted = if self.settings.profile { needed + needed / 8 } else { 2 * self.stack.capacity() };
        let least = needed + needed / 16;
        let grown = [wanted.min(room).max(least), least].into_iter().any(|slots| self.stack.grow(slots + Stack::SLACK));
        self.registers.frame = self.stack.frame_at(depth);
        if grown { Ok(()) } else { Err(self.heap.out_of_memory().into()) }
    }

    /// As `make_room`, where nothing may collect. Whether the object fits beside the rest is for the next collection
    /// to find.
    #[inline]
    pub(crate) fn admit(&mut self, words: usize) -> Trapped<()> {
        if words < LARGE_WORDS {
            return Ok(());
        }
        let bytes = words.saturating_mul(WORD);
        self.within_limit(bytes)?;
        within_capacity(words)?;
        if self.heap.used_bytes() + bytes > self.settings.max_heap {
            self.heap.request_collection();
        }
        if self.heap.reserve(words) { Ok(()) } else { Err(self.heap.out_of_memory().into()) }
    }

    /// Makes sure of room for an object of `words` words, or refuses it. **May collect**, so only for the driver.
    pub(super) fn make_room(&mut self, words: usize) -> Trapped<()> {
        let bytes = words.saturating_mul(WORD);
        self.within_limit(bytes)?;
        let total = |machine: &mut Machine| machine.heap.used_bytes() + machine.stack_bytes() + bytes;
        // Recent objects are mostly garbage, so they get the same overdraft here as they do between small ones.
        let may_fit = self.heap.surviving_bytes() + bytes <= self.settings.max_heap
            && self.heap.recent_bytes() + bytes <= overdraft(&self.settings);
        if self.heap.wants_collection() || (total(self) > self.settings.max_heap && !may_fit) {
            self.collect()?;
            let total = total(self);
            self.within_limit(total)?;
        }
        within_capacity(words)?;
        if words < LARGE_WORDS || self.heap.reserve(words) {
            return Ok(());
        }
        self.collect()?;
        if self.heap.reserve(words) { Ok(()) } else { Err(self.heap.out_of_memory().into()) }
    }
}
