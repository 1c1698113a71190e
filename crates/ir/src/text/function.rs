//! The text of a function.

use super::{Text, program};
use crate::{
    BinaryOp, BlockId, Callee, Function, LocalId, Operand, Origin, Place, PlaceBase, Position,
    Printed, Projection, Rvalue, Statement, Terminator, Type, TypeKind, UnaryOp,
};

/// Comments start after this much text, unless the line is longer.
const PADDING: &str = "                                                            ";

pub(super) fn print(function: &Function, origin: Option<&Origin>, text: &mut Text) {
    let printer = Printer { function, origin };
    let mut locals = (0..).map(LocalId).zip(&function.locals);

    if let Some(origin) = origin {
        text.put("// ").put(&origin.file).put(":").number(origin.line).put("\n");
    }
    text.put("fn ").symbol(&function.symbol).put("(");
    text.list(locals.by_ref().take(function.signature.parameters.len()), |text, (id, local)| {
        printer.local(id, text).put(": ").put(local.ty.name().as_str());
    });
    text.put(") -> ").put(function.signature.result.name().as_str()).put(" {\n");
    for (id, local) in locals {
        printer.local(id, text.put("    let ")).put(": ").put(local.ty.name().as_str()).put("\n");
    }

    for (id, block) in (0..).map(BlockId).zip(&function.blocks) {
        label(id, text.put("  ")).put(":\n");
        let mut previous = None;
        for instruction in &block.instructions {
            let start = text.buffer.len();
            printer.statement(&instruction.statement, text.put("    "));
            printer.end_line(start, instruction.position, &mut previous, text);
        }
        let start = text.buffer.len();
        printer.terminator(&block.terminator, text.put("    "));
        printer.end_line(start, block.position, &mut previous, text);
    }
    text.put("}\n");
}

struct Printer<'f> {
    function: &'f Function,
    origin: Option<&'f Origin>,
}

impl Printer<'_> {
    /// A position is shown only where it differs from that of the line above.
    fn end_line(
        &self,
        start: usize,
        position: Position,
        previous: &mut Option<Position>,
        text: &mut Text,
    ) {
        if previous.replace(position) != Some(position) {
            let width = text.buffer[start..].chars().count();
            text.put(PADDING.get(width..).unwrap_or("")).put(" // ");
            match self.origin {
                Some(origin) => text.number(origin.line_of(position)),
                None => text.put("+").number(position.line),
            };
            text.put(":").number(position.column);
        }
        text.put("\n");
    }

    fn statement<'t>(&self, statement: &Statement, text: &'t mut Text) -> &'t mut Text {
        match statement {
            Statement::Assign(local, value) => {
                self.rvalue(value, *local, self.local(*local, text).put(" = "))
            }
            Statement::Store(place, value) => {
                self.operand(value, self.place(place, text).put(" = "))
            }
            Statement::Assert(condition, trap) => self
                .operand(condition, text.put("assert "))
                .put(" else \"")
                .put(trap.description())
                .put("\""),
            Statement::Print(items) => {
                text.put("print(").list(items, |text, item| match item {
                    Printed::Value(value) => _ = self.operand(value, text),
                    Printed::Bytes(pointer, length) => {
                        _ = self.arguments([pointer, length], text.put("bytes"))
                    }
                });
                text.put(")")
            }
            Statement::ReportError(error) => self.arguments([error], text.put("report_error")),
            Statement::Free(operands) => self.arguments(&**operands, text.put("free")),
        }
    }

    fn rvalue<'t>(&self, value: &Rvalue, destination: LocalId, text: &'t mut Text) -> &'t mut Text {
        let ty = self.local_type(destination);
        match value {
            Rvalue::Use(operand) => self.operand(operand, text),
            Rvalue::Undefined => text.put("undefined"),
            Rvalue::Zero => text.put("zero"),
            Rvalue::Load(place) => self.place(place, text),
            Rvalue::AddressOf(place) => self.place(place, text.put("&")),
            Rvalue::Offset { pointer, index, element } => {
                self.operand(pointer, text.put("offset ")).put(" by ");
                self.operand(index, text).put(" of ").put(element.name().as_str())
            }
            Rvalue::Unary(UnaryOp::Negate, operand) => self.operand(operand, text.put("-")),
            Rvalue::Unary(UnaryOp::Not, operand) => self.operand(operand, text.put("!")),
            Rvalue::Binary(operator, left, right) => {
                self.operand(right, self.operand(left, text).put(spelling(*operator)))
            }
            Rvalue::Cast(operand) => {
                self.operand(operand, text).put(" as ").put(ty.map_or("?", |ty| ty.name().as_str()))
            }
            Rvalue::Aggregate(parts) => {
                text.put("{").list((0..).zip(parts), |text, (index, part)| {
                    if let Some(name) = member_name(ty, Projection::Field(index)) {
                        text.put(name).put(": ");
                    }
                    self.operand(part, text);
                });
                text.put("}")
            }
            Rvalue::Repeat(element) => self.arguments([element], text.put("repeat")),
            Rvalue::Variant(index, payload) => {
                member(ty, Projection::Payload(*index), *index, text.put("variant "));
                self.arguments([payload], text)
            }
            Rvalue::Tag(place) => self.place(place, text.put("tag ")),
            Rvalue::Erase { data, vtables } => {
                self.operand(data, text.put("erase ")).put(" with [").symbols(vtables).put("]")
            }
            Rvalue::Upcast { object, components } => {
                self.local(*object, text.put("upcast ")).put(" with [").list(
                    components,
                    |text, source| {
                        text.put("vtable").number(source.component);
                        if let Some(word) = source.base_word {
                            text.put("[").number(word).put("]");
                        }
                    },
                );
                text.put("]")
            }
            Rvalue::Data(object) => self.local(*object, text.put("data ")),
            Rvalue::Call(callee, arguments) => {
                match callee {
                    Callee::Direct(symbol) => text.put("call ").symbol(symbol),
                    Callee::Pointer(pointer) => self.local(*pointer, text.put("call *")),
                    Callee::Dynamic { object, component, slot } => {
                        self.local(*object, text.put("call dyn "))
                            .put(".vtable")
                            .number(*component);
                        text.put("[").number(*slot).put("]")
                    }
                };
                self.arguments(arguments, text)
            }
            Rvalue::Allocate { size, align } => self.arguments([size, align], text.put("allocate")),
            Rvalue::Ledger(operation, operands) => {
                self.arguments(operands, program::operation(operation, text))
            }
        }
    }

    fn terminator<'t>(&self, terminator: &Terminator, text: &'t mut Text) -> &'t mut Text {
        match terminator {
            Terminator::Goto(block) => label(*block, text.put("goto ")),
            Terminator::Branch { condition, then, otherwise } => {
                self.operand(condition, text.put("if ")).put(" then ");
                label(*otherwise, label(*then, text).put(" else "))
            }
            Terminator::Switch { value, cases, otherwise } => {
                self.operand(value, text.put("switch ")).put(" [");
                text.list(cases, |text, (constant, block)| {
                    _ = label(*block, text.constant(constant).put(" => "))
                });
                label(*otherwise, text.put("] else "))
            }
            Terminator::Return(value) => self.operand(value, text.put("return ")),
            Terminator::Trap { reason, message } => {
                text.put("trap \"").put(reason.description()).put("\"");
                match message {
                    Some(message) => self.arguments(&**message, text.put(" with bytes")),
                    None => text,
                }
            }
        }
    }

    fn place<'t>(&self, place: &Place, text: &'t mut Text) -> &'t mut Text {
        let mut ty = match &place.base {
            PlaceBase::Local(local) => {
                self.local(*local, text);
                self.local_type(*local)
            }
            PlaceBase::Deref(pointer, pointee) => {
                self.local(*pointer, text.put("(*"))
                    .put(": ")
                    .put(pointee.name().as_str())
                    .put(")");
                Some(pointee)
            }
        };
        for &step in &place.path {
            match step {
                Projection::Field(index) => member(ty, step, index, text.put(".")),
                Projection::Payload(index) => {
                    member(ty, step, index, text.put(".payload(")).put(")")
                }
                Projection::Index(index) => self.local(index, text.put("[")).put("]"),
            };
            ty = ty.and_then(|ty| ty.project(step)).map(|(part, _)| part);
        }
        text
    }

    fn arguments<'o, 't>(
        &self,
        operands: impl IntoIterator<Item = &'o Operand>,
        text: &'t mut Text,
    ) -> &'t mut Text {
        text.put("(").list(operands, |text, operand| _ = self.operand(operand, text)).put(")")
    }

    fn operand<'t>(&self, operand: &Operand, text: &'t mut Text) -> &'t mut Text {
        match operand {
            Operand::Local(local) => self.local(*local, text),
            Operand::Constant(constant) => text.constant(constant),
        }
    }

    /// The index follows the name because shadowed variables share theirs.
    fn local<'t>(&self, id: LocalId, text: &'t mut Text) -> &'t mut Text {
        if let Some(name) =
            self.function.locals.get(id.0 as usize).and_then(|local| local.name.as_deref())
        {
            text.put(name);
        }
        text.put("_").number(id.0)
    }

    fn local_type(&self, id: LocalId) -> Option<&Type> {
        self.function.locals.get(id.0 as usize).map(|local| &local.ty)
    }
}

fn label(block: BlockId, text: &mut Text) -> &mut Text {
    text.put("bb").number(block.0)
}

/// Prints the name of a field or variant, or its index if the type lacks it.
fn member<'t>(ty: Option<&Type>, step: Projection, index: u32, text: &'t mut Text) -> &'t mut Text {
    match member_name(ty, step) {
        Some(name) => text.put(name),
        None => text.number(index),
    }
}

fn member_name(ty: Option<&Type>, step: Projection) -> Option<&str> {
    match (ty?.kind(), step) {
        (TypeKind::Struct(fields), Projection::Field(index)) => {
            Some(&fields.get(index as usize)?.name)
        }
        (TypeKind::Union { variants, .. }, Projection::Payload(index)) => {
            Some(&variants.get(index as usize)?.name)
        }
        _ => None,
    }
}

fn spelling(operator: BinaryOp) -> &'static str {
    match operator {
        BinaryOp::Add => " + ",
        BinaryOp::Subtract => " - ",
        BinaryOp::Multiply => " * ",
        BinaryOp::Divide => " / ",
        BinaryOp::Remainder => " % ",
        BinaryOp::WrappingAdd => " +% ",
        BinaryOp::WrappingSubtract => " -% ",
        BinaryOp::WrappingMultiply => " *% ",
        BinaryOp::ShiftLeft => " << ",
        BinaryOp::ShiftRight => " >> ",
        BinaryOp::BitAnd => " & ",
        BinaryOp::BitOr => " | ",
        BinaryOp::BitXor => " ^ ",
        BinaryOp::Equal => " == ",
        BinaryOp::NotEqual => " != ",
        BinaryOp::Less => " < ",
        BinaryOp::LessOrEqual => " <= ",
        BinaryOp::Greater => " > ",
        BinaryOp::GreaterOrEqual => " >= ",
    }
}
