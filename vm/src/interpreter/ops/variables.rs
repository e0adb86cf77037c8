//! Moves between slots, statics, globals and *here*.

use crate::bytecode::{GlobalId, Slot};
use crate::frames::StaticCell;
use crate::frames::{Flow, Registers};
use crate::interpreter::dispatch::Operation;
use crate::interpreter::source::{FloatSource, Source};
use crate::machine::Machine;
use crate::value::Word;

/// Declares operations that cannot fail and go on to the next.
macro_rules! simple {
    ($($(#[$doc:meta])* $name:ident$(<$source:ident: $bound:ident>)? { $($field:ident: $ty:ty),* }
        |$this:pat_param, $registers:pat_param, $machine:pat_param| $body:expr;)+) => {
        $($(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name$(<$source>)? {
            $(pub $field: $ty),*
        }

        impl$(<$source: $bound>)? Operation for $name$(<$source>)? {
            #[inline(always)]
            fn fast(&self, $registers: &mut Registers, $machine: &mut Machine) -> Option<Flow> {
                let $this = self;
                $body;
                Some(Flow::Next)
            }
        })+
    };
}
pub(super) use simple;

simple! {
    Move<S: Source> { value: S, to: Slot } |op, r, _| r.put(op.to, op.value.read(r));
    MoveFloat<S: FloatSource> { value: S, to: Slot } |op, r, _| r.put_float(op.to, op.value.read_float(r));
    GetStatic { cell: StaticCell, to: Slot } |op, r, _| r.put(op.to, op.cell.get());
    SetStatic<S: Source> { cell: StaticCell, value: S } |op, r, _| op.cell.set(op.value.read(r));
    GetGlobal { variable: GlobalId, to: Slot } |op, r, machine| r.put(op.to, machine.globals[op.variable.index()]);
    SetGlobal { variable: GlobalId, value: Slot } |op, r, machine| machine.set_global(op.variable, op.value.read(r));
    GetHere { to: Slot } |op, r, machine| r.put(op.to, Word::scope(machine.here));
    SetHere<S: Source> { scope: S } |op, r, machine| machine.here = op.scope.read(r).as_scope();
    CloseScope {} |_, _, machine| machine.scopes.close();
}
