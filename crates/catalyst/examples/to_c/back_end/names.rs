//! Symbols, types and constants as C spells them. No spelling depends on the rest of the module.

use catalyst::ir::{Constant, Symbol, Type, TypeKind};

use super::{Translation, unsupported};

/// A symbol may hold any character. Different texts stay different.
pub(super) fn escaped(text: &str) -> String {
    text.bytes()
        .map(
            |it| {
                if it.is_ascii_alphanumeric() {
                    char::from(it).into()
                } else {
                    format!("_{it:02x}")
                }
            },
        )
        .collect()
}

pub(super) fn name(symbol: &Symbol) -> String {
    format!("s_{}", escaped(symbol.as_str()))
}

/// `runtime.c` defines the scalars under the IR's names. Any other type is a struct of its bytes.
pub(super) fn c_type(ty: &Type) -> String {
    match ty.kind() {
        TypeKind::Void => "unit".into(),
        _ if ty.is_scalar() => ty.name().to_string(),
        _ => format!("t_{}", escaped(ty.name().as_str())),
    }
}

pub(super) fn quoted(bytes: &[u8]) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b" .,:/-_".contains(&byte);
    let text: String = bytes
        .iter()
        .map(|&it| if is_plain(it) { char::from(it).into() } else { format!("\\{it:03o}") })
        .collect();
    format!("\"{text}\"")
}

pub(super) fn constant(constant: &Constant) -> Translation {
    Ok(match constant {
        Constant::Void => "(unit){}".into(),
        Constant::Bool(value) => format!("(bool){value}"),
        Constant::Int(int, [low, 0]) => format!("({int}){low}u"),
        Constant::Int(int, [low, high]) => format!("({int})((u128){high}u << 64 | {low}u)"),
        Constant::F32(bits) => format!("LOAD(f32, &(u32){{ {bits}u }})"),
        Constant::F64(bits) => format!("LOAD(f64, &(u64){{ {bits}u }})"),
        Constant::Error(error) => format!("(error)E_{}", escaped(error)),
        Constant::Null => "(ptr)0".into(),
        Constant::Function(function) => format!("(ptr){}", name(function)),
        Constant::Global(global, offset) => format!("((ptr)&{} + {offset})", name(global)),
        Constant::Bytes(bytes) => format!("(ptr){}", quoted(bytes)),
        other => return unsupported(other),
    })
}
