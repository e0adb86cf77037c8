//! The primitives that the driver runs, because they need the host or may need a collection first.

use smallvec::SmallVec;

use super::builtins::call_builtin;
use super::primitives::size_of_result;
use super::{Machine, Trapped};
use crate::bytecode::{Primitive, Slot, Unit};
use crate::code::{CodeRef, Reified, Stager};
use crate::frames::Address;
use crate::heap::Heap;
use crate::value::Word;
use crate::view::ValueRef;
use crate::{Cause, Exchange, Handle, Host, Limit};

#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub primitive: Primitive,
    /// The first argument's slot, which the result takes.
    pub first: Slot,
    pub count: usize,
    /// Where the arguments are still on the stack.
    pub safe_point: Address,
}

impl Machine {
    /// `link` makes a closure of a unit's first function. **May collect.**
    pub(crate) fn serve(
        &mut self,
        host: &mut dyn Host,
        stager: &dyn Stager,
        link: fn(&mut Machine, &Unit) -> Word,
    ) -> Trapped<()> {
        let Request { primitive, first, count, safe_point } =
            self.request.take().expect("a request is set before its exit");
        let next = std::mem::replace(&mut self.registers.ip, safe_point);
        let words = size_of_result(primitive, &self.registers.frame.values(first, count));
        let sampled = self.prepare_to_sample(words);
        if matches!(primitive, Primitive::Builtin(builtin) if !builtin.needs_host()) {
            // It comes here only if its result did not fit.
            self.heap.request_collection();
        }
        self.make_room(words)?;
        let arguments = &self.registers.frame.values(first, count);
        let result = match primitive {
            Primitive::Print => {
                host.print(&self.show(ValueRef::new(arguments[0], &self.tables), stager)?).map_err(Cause::Output)?;
                Word::UNIT
            }
            Primitive::Show => {
                let text = self.show(ValueRef::new(arguments[0], &self.tables), stager)?;
                let characters = text.chars().count();
                self.make_room(Heap::string_words(text.len(), characters))?;
                self.heap.string(&[&text], characters)
            }
            Primitive::Compile => {
                let unit = stager.compile(self.reify_for_running(arguments[0], stager)?)?;
                link(self, &unit)
            }
            Primitive::Host(function) => {
                let arguments: SmallVec<[Handle<'_>; 6]> = arguments.iter().map(|&value| Handle::new(value)).collect();
                let result = host.call(function, &arguments, &mut Exchange { machine: self, label: None });
                result.map_err(|refused| refused.0)?.0
            }
            Primitive::Builtin(builtin) => {
                let no_room = Limit::Heap(self.settings.max_heap);
                call_builtin(self, builtin, arguments, builtin.needs_host().then_some(host))?.ok_or(no_room)?
            }
            _ => self.primitive_with_room(primitive, arguments)?.expect("any other primitive lacked only room"),
        };
        self.registers.ip = next;
        self.registers.put(first, result);
        if sampled {
            self.sample_in_place();
        }
        Ok(())
    }

    pub(crate) fn reify_for_running(&self, code: Word, stager: &dyn Stager) -> Trapped<Reified> {
        let code = CodeRef::new(ValueRef::new(code, &self.tables)).expect("only code is run");
        Ok(stager.reify(code, self.settings.max_code_size)?)
    }
}
