//! Gives a handler of its own to each primitive that generators run most.

use crate::bytecode::{Primitive, Staging};
use crate::interpreter::link::Linker;
use crate::interpreter::ops::control::RunPrimitive;
use crate::interpreter::ops::staging::{Arrive, OpenScope, Seal, Staged, Variable};

impl Linker<'_> {
    pub(super) fn primitive(&mut self, general: RunPrimitive) {
        match general.primitive {
            Primitive::OpenScope(binder) => self.emit(Staged { usual: OpenScope::<false>(binder), general }),
            Primitive::Staging(Staging::OpenLateScope(binder)) => {
                self.emit(Staged { usual: OpenScope::<true>(binder), general })
            }
            Primitive::Staging(Staging::Arrive) => self.emit(Staged { usual: Arrive, general }),
            Primitive::Staging(Staging::Seal) => self.emit(Staged { usual: Seal, general }),
            Primitive::Staging(Staging::Variable(site)) => self.emit(Staged { usual: Variable(site), general }),
            _ => self.emit(general),
        }
    }
}
