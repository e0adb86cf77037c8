//! Bytecode as text.

use std::fmt::Write;

use super::*;
use crate::tables::Tables;
use crate::text::push_quoted;

impl Unit {
    /// Each line gives an instruction's place in the source, the stack's height before it, and the instruction.
    pub fn disassemble(&self, tables: &Tables, place: &dyn Fn(Span) -> String) -> String {
        let mut out = String::new();
        for (index, function) in self.functions.iter().enumerate() {
            let Function { arity, captures, .. } = function;
            let name = self.function_name(FunctionId::new(index));
            let gap = if index == 0 { "" } else { "\n" };
            let _ = writeln!(out, "{gap}{name}: arity {arity}, captures {captures}");
            let mut shape = StackShape::on_entry(function);
            for (instruction, origin) in function.code.iter().zip(&function.origins) {
                if let Instruction::Label { target, .. } = instruction {
                    let _ = writeln!(out, "L{}:", target.index());
                } else {
                    let fields = instruction.fields();
                    let fields: Vec<String> = fields.iter().map(|field| self.field(field, tables, place)).collect();
                    let (place, height, name) = (place(origin.span), shape.height(), instruction.name());
                    let _ = writeln!(
                        out,
                        "{}",
                        format!("  {place:>8} {height:>3}  {name:<13} {}", fields.join(", ")).trim_end()
                    );
                }
                shape.step(instruction, &tables.descriptors);
            }
        }
        out
    }

    fn function_name(&self, id: FunctionId) -> String {
        let origin = self.functions[id.index()].origins.first();
        let mut activation = origin.map(|origin| &self.activations[origin.activation.index()]);
        while let Some(caller) = activation.and_then(|activation| activation.inlined_at) {
            activation = Some(&self.activations[caller.activation.index()]);
        }
        let unnamed = if id.index() == 0 { "main" } else { "fun" };
        format!("{}#{}", activation.and_then(|activation| activation.name.as_deref()).unwrap_or(unnamed), id.index())
    }

    fn field(&self, field: &Field<'_>, tables: &Tables, place: &dyn Fn(Span) -> String) -> String {
        let constructor = |tag: crate::ConstructorTag| tables.constructors[tag.index()].name.clone();
        match *field {
            Field::Operand(Operand::Stack) => "pop".into(),
            Field::Operand(Operand::Local(slot)) | Field::Slot(slot) => format!("[{}]", slot.0),
            Field::Operand(Operand::Constant(id)) => match self.constants[id.index()] {
                Constant::Int(number) => number.to_string(),
                Constant::Float(bits) => format!("{:?}", f64::from_bits(bits)),
                Constant::Bool(truth) => truth.to_string(),
                Constant::Unit => "()".into(),
                Constant::Constructor(tag) => constructor(tag),
                Constant::EmptyScope => "ε".into(),
            },
            Field::Target(target) => format!("L{}", target.index()),
            Field::Descriptor(descriptor) => format!("⟨{}⟩", tables.decode(descriptor, place)),
            Field::Static(id) => match &self.statics[id.index()] {
                Static::Unset => format!("static {}", id.index()),
                Static::Closure(function) => self.function_name(*function),
                Static::String(text) => {
                    let mut quoted = String::new();
                    push_quoted(&mut quoted, text);
                    quoted
                }
            },
            Field::Function(id) => self.function_name(id),
            Field::Aggregate(Aggregate::Closure(id)) => format!("closure of {}", self.function_name(id)),
            Field::Aggregate(Aggregate::Code(template)) => format!("code of template {}", template.index()),
            Field::Constructor(tag) | Field::Aggregate(Aggregate::Variant(tag)) => constructor(tag),
            Field::Aggregate(aggregate) => format!("{aggregate:?}"),
            Field::Operator(operator) => operator.symbol().into(),
            Field::Other(name, value) => format!("{name} {value:?}"),
        }
    }
}
