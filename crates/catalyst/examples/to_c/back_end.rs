//! A module of IR as one file of GNU C, for a 64-bit target.

mod function;
mod names;

use std::{collections::HashMap, sync::Arc};

use catalyst::ir::{
    Function, Global, Initializer, Module, Projection, Signature, Symbol, Target, Type, TypeKind,
    error_label,
};

use self::names::{c_type, constant, escaped, name, quoted};

/// The IR's enums may grow. What this back end has not heard of is an error, and never a guess.
pub(crate) type Translation = Result<String, String>;

fn unsupported<T>(what: impl std::fmt::Debug) -> Result<T, String> {
    Err(format!("this back end cannot translate {what:?}"))
}

#[derive(Default)]
pub(crate) struct BackEnd {
    /// Each function of the last module, and its C.
    cache: HashMap<Symbol, (Arc<Function>, String)>,
}

impl BackEnd {
    pub(crate) fn translate(&mut self, module: &Module) -> Translation {
        if module.target != Target::Bits64 {
            return unsupported(module.target);
        }
        let entry = module.entry.as_ref().ok_or("the program has no `main`")?;
        let mut lines = vec![include_str!("back_end/runtime.c").to_string()];
        declare(module, &mut lines);

        let mut earlier = std::mem::take(&mut self.cache);
        for function in &module.functions {
            let text = match earlier.remove(&function.symbol) {
                Some((cached, text)) if cached == *function => text,
                _ => function::translate(function)?,
            };
            lines.push(text.clone());
            self.cache.insert(function.symbol.clone(), (function.clone(), text));
        }

        lines.push("int main(void) {".into());
        module.globals.iter().try_for_each(|global| initialize(global, &mut lines))?;
        lines.push(format!("    return {}();\n}}\n", name(entry)));
        Ok(lines.join("\n"))
    }
}

/// All that functions refer to by name. Whatever differs between modules for an equal function is
/// here.
fn declare(module: &Module, lines: &mut Vec<String>) {
    for ty in module.types().into_iter().filter(|ty| !ty.is_scalar()) {
        lines.push(format!(
            "typedef struct {{ _Alignas({}) char bytes[{}]; }} {};",
            ty.align(),
            ty.size(),
            c_type(ty)
        ));
    }
    lines.extend(
        module
            .errors
            .iter()
            .enumerate()
            .map(|(number, it)| format!("enum {{ E_{} = {number} }};", escaped(it))),
    );
    let error_names: String =
        module.errors.iter().map(|error| quoted(error_label(error).as_bytes()) + ", ").collect();
    lines.push(format!("static const char *const error_names[] = {{ {error_names}0 }};"));

    for external in &module.externs {
        let prototype = prototype(&name(&external.symbol), &external.signature);
        lines.push(format!("extern {prototype} LINKED_AS({});", quoted(external.name.as_bytes())));
    }
    for function in &module.functions {
        let own = name(&function.symbol);
        let origin = &module.origins[&function.symbol];
        lines.push(format!("static {};", prototype(&own, &function.signature)));
        lines.push(format!(
            "static const Origin origin_{own} = {{ {}, {} }};",
            quoted(origin.file.as_bytes()),
            origin.line
        ));
    }
    lines.extend(
        module
            .globals
            .iter()
            .map(|global| format!("static {} {};", c_type(&global.ty), name(&global.symbol))),
    );

    // A vtable may point to a later one, so all are declared first.
    let mut definitions = Vec::new();
    for vtable in &module.vtables {
        let slots = vtable.slots.iter().map(|slot| &slot.function);
        let words: Vec<String> = slots
            .chain(vtable.bases.iter().map(|base| &base.vtable))
            .map(|it| format!("(ptr){}", name(it)))
            .collect();
        let declaration = format!("static const ptr {}[{}]", name(&vtable.symbol), words.len());
        lines.push(format!("{declaration};"));
        definitions.push(format!("{declaration} = {{ {} }};", words.join(", ")));
    }
    lines.extend(definitions);
}

fn prototype(name: &str, signature: &Signature) -> String {
    let parameters = signature
        .parameters
        .iter()
        .enumerate()
        .map(|(index, ty)| format!("{} _{index}", c_type(ty)));
    let parameters = parameters.collect::<Vec<_>>().join(", ");
    format!(
        "{} {name}({})",
        c_type(&signature.result),
        if parameters.is_empty() { "void" } else { &parameters }
    )
}

/// The statements that give a global its first value. C has zeroed it already.
fn initialize(global: &Global, lines: &mut Vec<String>) -> Result<(), String> {
    // Initializers nest deeper than a stack allows, so they wait in a list.
    let mut pending = vec![(&global.initializer, &global.ty, 0)];
    let mut repeats = Vec::new();
    while let Some((initializer, ty, offset)) = pending.pop() {
        let address = format!("(ptr)&{} + {offset}", name(&global.symbol));
        match initializer {
            Initializer::Undefined | Initializer::Zero => {}
            Initializer::Scalar(value) => {
                lines.push(format!("    STORE({address}, {});", constant(value)?))
            }
            Initializer::Aggregate(parts) => {
                for (index, inner) in parts.iter().enumerate() {
                    let (ty, start) = part(ty, index)?;
                    pending.push((inner, ty, offset + start));
                }
            }
            Initializer::Repeat(first) if ty.size() > 0 => {
                let element = part(ty, 0)?.0;
                pending.push((first, element, offset));
                repeats.push(format!("    repeat({address}, {}, {});", element.size(), ty.size()));
            }
            Initializer::Repeat(_) => {}
            Initializer::Variant(index, payload) => {
                lines.push(format!("    STORE({address}, {});", tag(ty, *index)?));
                let (ty, start) = part(ty, *index as usize)?;
                pending.push((payload, ty, offset + start));
            }
            Initializer::Erased { data, vtables } => {
                lines.push(format!(
                    "    {}",
                    store_words(&address, constant(data)?, vtables.iter().map(name))
                ));
            }
            other => return unsupported(other),
        }
    }
    // An inner array must be whole before an outer one copies it.
    lines.extend(repeats.into_iter().rev());
    Ok(())
}

/// The type and the offset of a field, an element or a payload.
fn part(whole: &Type, index: usize) -> Result<(&Type, u64), String> {
    match whole.kind() {
        TypeKind::Array { element, .. } => Some((element, index as u64 * element.size())),
        TypeKind::Union { .. } => whole.project(Projection::Payload(index as u32)),
        _ => whole.project(Projection::Field(index as u32)),
    }
    .map_or_else(|| unsupported(whole), Ok)
}

fn tag(union: &Type, variant: u32) -> Translation {
    let TypeKind::Union { tag, .. } = union.kind() else { return unsupported(union) };
    Ok(format!("({tag}){variant}"))
}

/// Writes a fat pointer: the data pointer, then a vtable pointer for each component.
fn store_words(address: &str, data: String, vtables: impl Iterator<Item = String>) -> String {
    let words: Vec<String> =
        [data].into_iter().chain(vtables).map(|word| format!("(ptr){word}")).collect();
    format!("memcpy({address}, (ptr[]){{ {} }}, {});", words.join(", "), 8 * words.len())
}
