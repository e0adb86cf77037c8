//! The instructions that machine code leaves to the machine's slow paths, without giving up its frames.

use crate::bytecode::{GlobalId, Primitive};
use crate::casts::Route;
use crate::coercion::Descriptor;
use crate::machine::Machine;
use crate::primitive::Operator;
use crate::value::{TagTest, Word};

/// Each line gives the operands.
#[derive(Clone, Copy)]
pub(super) enum Task {
    /// Left, right.
    Arithmetic(Operator),
    /// Left, right.
    Compare(Operator),
    /// The value, then the coercion's scopes.
    Cast(Descriptor),
    /// The cell or array, and the index.
    Read,
    /// The cell or array, the index, and the value.
    Write,
    /// The array.
    Length,
    /// Its arguments.
    Primitive(Primitive),
    /// The value.
    SetGlobal(GlobalId),
    /// The scope.
    SetHere,
    Here,
    CloseScope,
}

impl Task {
    /// `None` if it fails, or needs the driver. Nothing has changed then, and the interpreter will try it again.
    #[inline]
    pub fn perform(self, machine: &mut Machine, operands: &[Word]) -> Option<Word> {
        self.by_shortcut(machine, operands).or_else(|| self.in_full(machine, operands))
    }

    /// The way that the interpreter tries before it calls the machine. Machine code must not be the slower of the two.
    fn by_shortcut(self, machine: &mut Machine, operands: &[Word]) -> Option<Word> {
        let (shortcuts, heap) = (&mut machine.casts.shortcuts, &mut machine.heap);
        let place = || {
            let proxy = Some(operands[0].assume_object()).filter(|container| container.kind().is_proxy())?;
            let target = proxy.field(0).assume_object();
            let index = usize::try_from(operands[1].as_int()).ok().filter(|&index| index < target.len())?;
            Some((proxy, target, index, TagTest::unpack(proxy.field(1))))
        };
        match self {
            Task::Cast(coercion) if !coercion.is_open() => shortcuts.follow(Route::of(coercion), operands[0], heap),
            Task::Read => {
                let (proxy, target, index, (_, outward)) = place()?;
                let element = target.field(index);
                if outward.passes(element) { Some(element) } else { shortcuts.read(proxy, target, index, heap) }
            }
            Task::Write => {
                let ((proxy, target, index, (inward, _)), value) = (place()?, operands[2]);
                target
                    .set_field(index, if inward.passes(value) { value } else { shortcuts.write(proxy, value, heap)? });
                Some(Word::UNIT)
            }
            _ => None,
        }
    }

    fn in_full(self, machine: &mut Machine, operands: &[Word]) -> Option<Word> {
        match self {
            Task::Arithmetic(operator) => return machine.dynamic_arithmetic(operator, operands[0], operands[1]).ok(),
            Task::Compare(operator) => {
                return machine.contents().test(operator, operands[0], operands[1]).ok().map(Word::bool);
            }
            Task::Cast(coercion) => return machine.caster().cast(operands[0], coercion, &operands[1..]).ok(),
            Task::Read => return machine.caster().read_through(operands[0], operands[1].as_int()).ok(),
            Task::Primitive(primitive) => return machine.primitive(primitive, operands).ok()?,
            Task::Length => return Some(Word::int(operands[0].unproxied().assume_object().len() as i64)),
            Task::Here => return Some(Word::scope(machine.here)),
            Task::Write => machine.caster().write_through(operands[0], operands[1].as_int(), operands[2]).ok()?,
            Task::SetGlobal(variable) => machine.set_global(variable, operands[0]),
            Task::SetHere => machine.here = operands[0].as_scope(),
            Task::CloseScope => machine.scopes.close(),
        }
        Some(Word::UNIT)
    }
}
