//! The call stack, in the terms of the source.

use super::{Address, Images, Registers, Stubs};
use crate::{Span, StackFrame};

/// More than a report lists, so that it can pass over the calls inside a library.
const MOST_FRAMES: usize = 1024;

/// A stopped machine's frames, for finding where it is in the source.
#[derive(Clone, Copy)]
pub(crate) struct CallStack<'m> {
    pub images: &'m Images,
    pub stubs: &'m Stubs,
    pub registers: &'m Registers,
    /// The end of the running operation.
    pub place: Address,
    /// Whether a call is between its caller and its callee.
    pub entering: bool,
}

impl CallStack<'_> {
    /// The end of the running operation, then the return addresses, without those that belong to no function.
    /// It looks through at most `depth` frames.
    fn active_addresses(&self, depth: usize) -> impl Iterator<Item = Address> {
        let halt = self.stubs.halt;
        let start = (self.registers.ip != halt).then(|| self.registers.frame.caller());
        let callers = std::iter::successors(start, move |&(address, frame)| (address != halt).then(|| frame.caller()));
        let is_stub = move |address: Address| (halt..=self.stubs.through_cast.after(1)).contains(&address);
        let mut callers =
            callers.take(depth).map(|(address, _)| address).filter(move |&address| !is_stub(address)).peekable();
        // A call that fails on its way into a proxy has pushed its frame already.
        if self.entering {
            callers.next_if_eq(&self.place);
        }
        Some(self.place).filter(|&place| !is_stub(place)).into_iter().chain(callers)
    }

    pub fn current_span(&self) -> Span {
        self.span_within(usize::MAX).unwrap_or_default()
    }

    /// `None` if the innermost `depth` frames all belong to no function.
    pub fn span_within(&self, depth: usize) -> Option<Span> {
        let origin = |address: Address| self.images.containing(address).origin_before(address);
        self.active_addresses(depth).next().and_then(origin).map(|origin| origin.span)
    }

    /// The innermost frames, and how many more there are.
    pub fn backtrace(&self) -> (Vec<StackFrame>, usize) {
        let (mut frames, mut addresses) = (Vec::new(), self.active_addresses(usize::MAX));
        while frames.len() < MOST_FRAMES
            && let Some(address) = addresses.next()
        {
            let image = self.images.containing(address);
            let mut next = image.origin_before(address);
            while let Some(origin) = next {
                let activation = &image.activations[origin.activation.index()];
                let function = activation.name.as_deref().map(String::from);
                frames.push(StackFrame { span: origin.span, function, generated: image.generated });
                next = activation.inlined_at;
            }
        }
        (frames, addresses.count())
    }
}
