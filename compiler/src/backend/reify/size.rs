//! Counts the nodes that code unfolds to, without building any. A small value can stand for a huge term.

use hashbrown::HashSet;
use lariat_vm::code::{CodeRef, Form};
use lariat_vm::{Limit, ValueRef};

use crate::backend::template::{Piece, Template};

/// What is written once, however often it is used, is counted once. So this is a lower bound where binders are copied.
pub fn check(templates: &[Template], code: CodeRef<'_>, most_nodes: usize) -> Result<(), Limit> {
    let (mut size, mut pending, mut data) = (0, vec![code], Vec::<ValueRef<'_>>::new());
    let (mut genlets, mut groups) = (HashSet::new(), HashSet::new());
    while size <= most_nodes {
        if let Some(value) = data.pop() {
            size += value.parts().len();
            data.extend(value.parts().filter(|part| part.parts().len() > 0));
            continue;
        }
        let Some(code) = pending.pop() else { return Ok(()) };
        size += match code.form() {
            Form::Quote(template) => {
                let template = &templates[template.index()];
                for &piece in &template.pieces {
                    match piece {
                        Piece::Splice(part) => pending.push(code.splice(part as usize)),
                        Piece::Constant(_, _, part) => data.push(code.constant(part as usize)),
                        Piece::Hoisted { group, definition, .. } if groups.insert(group) => {
                            pending.push(code.splice(definition as usize));
                        }
                        _ => {}
                    }
                }
                template.size
            }
            Form::Lifted(value) => {
                data.push(value);
                1
            }
            Form::Genlet { code, serial, .. } => {
                pending.extend(genlets.insert(serial).then_some(code));
                1
            }
            Form::Inserted { .. } | Form::Link => {
                pending.extend(code.splices());
                1
            }
            Form::Block(_) => {
                pending.extend(code.splices());
                0
            }
        };
    }
    Err(Limit::CodeSize(most_nodes))
}
