//! The text of everything in a module but its functions.

use super::Text;
use crate::{Global, Initializer, Module, SlotFiller, Type, TypeKind, VTable, VTableShape};

pub(super) fn print(module: &Module, text: &mut Text) {
    let word_size = module.target.word_size();
    text.put("target ").number(word_size * 8).put("-bit\n");
    if let Some(entry) = &module.entry {
        text.put("entry ").symbol(entry).put("\n");
    }
    for root in &module.roots {
        text.put("root ").symbol(root).put("\n");
    }
    if !module.errors.is_empty() {
        text.put("errors ").list(&module.errors, |text, name| _ = text.put(name)).put("\n");
    }
    for ty in module.types().into_iter().filter(|ty| !ty.is_scalar()) {
        print_type(ty, word_size, text);
    }
    for shape in &module.shapes {
        print_shape(shape, word_size, text);
    }
    for vtable in &module.vtables {
        print_vtable(vtable, word_size, text);
    }
    if !module.globals.is_empty() {
        text.put("\n");
    }
    for global in &module.globals {
        print_global(global, text);
    }
    if !module.externs.is_empty() {
        text.put("\n");
    }
    for external in &module.externs {
        text.put("extern fn ").symbol(&external.symbol).signature(&external.signature);
        text.put(" = \"").put(&external.name).put("\"\n");
    }
}

fn print_type(ty: &Type, word_size: u64, text: &mut Text) {
    text.put("\ntype ").put(ty.name().as_str());
    text.put(" (size ").number(ty.size()).put(", align ").number(ty.align()).put(") = ");
    match ty.kind() {
        TypeKind::Array { element, length } => {
            text.put("[").number(*length).put("]").put(element.name().as_str()).put("\n");
            return;
        }
        TypeKind::Struct(fields) => {
            text.put("struct {\n");
            for field in fields {
                offset(field.offset, text)
                    .put(&field.name)
                    .put(": ")
                    .put(field.ty.name().as_str())
                    .put("\n");
            }
        }
        TypeKind::Union { tag, variants } => {
            text.put("union {\n");
            offset(0, text).put("tag: ").display(tag).put("\n");
            for (index, variant) in (0u64..).zip(variants) {
                offset(variant.offset, text).number(index).put(" => ").put(&variant.name);
                text.put(": ").put(variant.payload.name().as_str()).put("\n");
            }
        }
        TypeKind::Dyn(shapes) => {
            text.put("dyn {\n");
            offset(0, text).put("data\n");
            for (word, shape) in (1..).zip(shapes) {
                offset(word * word_size, text).put("vtable of ").symbol(shape).put("\n");
            }
        }
        _ => unreachable!("scalar types are not declared"),
    }
    text.put("}\n");
}

fn print_shape(shape: &VTableShape, word_size: u64, text: &mut Text) {
    text.put("\nshape ").symbol(&shape.symbol).put(" = ").put(&shape.contract).put(" {\n");
    for (index, slot) in shape.slots.iter().enumerate() {
        word(index, word_size, text)
            .put(&slot.operation)
            .put(": fn")
            .signature(&slot.signature)
            .put("\n");
    }
    for (index, base) in (shape.slots.len()..).zip(&shape.bases) {
        word(index, word_size, text).put("base ").symbol(base).put("\n");
    }
    text.put("}\n");
}

fn print_vtable(vtable: &VTable, word_size: u64, text: &mut Text) {
    text.put("\nvtable ").symbol(&vtable.symbol).put(": ").symbol(&vtable.shape);
    text.put(" = ").put(&vtable.contract).put(" for ").put(&vtable.implementer).put(" {\n");
    for (index, slot) in vtable.slots.iter().enumerate() {
        word(index, word_size, text).put(&slot.operation).put(match slot.filler {
            SlotFiller::Implementation => " = implementation ",
            SlotFiller::Default => " = default ",
            SlotFiller::Adapter => " = adapter ",
        });
        text.symbol(&slot.function).put("\n");
    }
    for (index, base) in (vtable.slots.len()..).zip(&vtable.bases) {
        word(index, word_size, text)
            .put("base ")
            .put(&base.contract)
            .put(" = ")
            .symbol(&base.vtable)
            .put("\n");
    }
    text.put("}\n");
}

/// Starts the line of a part of a type.
fn offset(bytes: u64, text: &mut Text) -> &mut Text {
    text.display(format_args!("    +{bytes:<3} "))
}

/// Starts the line of a word of a vtable.
fn word(index: usize, word_size: u64, text: &mut Text) -> &mut Text {
    text.display(format_args!("    [{index}] +{:<3} ", index as u64 * word_size))
}

fn print_global(global: &Global, text: &mut Text) {
    enum Piece<'a> {
        Value(&'a Initializer),
        Punctuation(&'static str),
    }

    text.put(if global.mutable { "var " } else { "const " }).symbol(&global.symbol);
    text.put(": ").put(global.ty.name().as_str()).put(" = ");
    let mut pending = vec![Piece::Punctuation("\n"), Piece::Value(&global.initializer)];
    while let Some(piece) = pending.pop() {
        let value = match piece {
            Piece::Value(value) => value,
            Piece::Punctuation(punctuation) => {
                text.put(punctuation);
                continue;
            }
        };
        let (_, closing) = match value {
            Initializer::Undefined => (text.put("undefined"), ""),
            Initializer::Zero => (text.put("zero"), ""),
            Initializer::Scalar(constant) => (text.constant(constant), ""),
            Initializer::Aggregate(_) => (text.put("{"), "}"),
            Initializer::Repeat(_) => (text.put("repeat("), ")"),
            Initializer::Variant(index, _) => (text.put("variant ").number(*index).put("("), ")"),
            Initializer::Erased { data, vtables } => {
                (text.put("erase ").constant(data).put(" with [").symbols(vtables), "]")
            }
        };
        pending.push(Piece::Punctuation(closing));
        for (index, part) in value.parts().iter().enumerate().rev() {
            pending.push(Piece::Value(part));
            if index > 0 {
                pending.push(Piece::Punctuation(", "));
            }
        }
    }
}
