//! The C functions that the interpreter provides, in the "C" locale and over checked memory.

use std::ops::Rem;

use super::Machine;
use crate::{
    chunk,
    fault::{Fault, Stop},
    memory::{Allocator, Memory},
};

/// What depends on a value, if a C function finds it undefined.
pub(super) const USER: &str = "a C function";

/// What `malloc` aligns to.
const MALLOC_ALIGN: u64 = 16;

#[derive(Clone, Copy)]
pub(super) enum CType {
    Void,
    Int,
    Long,
    LongLong,
    Size,
    Float,
    Double,
    Pointer,
}

pub(super) struct CFunction {
    pub(super) parameters: &'static [CType],
    pub(super) result: CType,
    pub(super) body: Body,
}

/// Takes the zero-extended bits of the arguments. The caller cuts the result to its type.
type General = fn(&mut Machine<'_, '_>, [u64; 3]) -> Result<u64, Stop>;

#[derive(Clone, Copy)]
pub(super) enum Body {
    /// A function of one argument ignores the second.
    Float(fn(f32, f32) -> f32),
    Double(fn(f64, f64) -> f64),
    CharacterClass(fn(&u8) -> bool),
    General(General),
}

impl Body {
    pub(super) fn run(
        self,
        machine: &mut Machine<'_, '_>,
        arguments: [u64; 3],
    ) -> Result<u64, Stop> {
        let [first, second, _] = arguments;
        Ok(match self {
            Body::Float(body) => {
                body(f32::from_bits(first as u32), f32::from_bits(second as u32)).to_bits().into()
            }
            Body::Double(body) => body(f64::from_bits(first), f64::from_bits(second)).to_bits(),
            Body::CharacterClass(test) => u8::try_from(first).is_ok_and(|byte| test(&byte)).into(),
            Body::General(body) => body(machine, arguments)?,
        })
    }
}

pub(super) fn find(name: &str) -> Option<CFunction> {
    mathematical(name).or_else(|| character_class(name)).or_else(|| general(name))
}

fn mathematical(name: &str) -> Option<CFunction> {
    use CType::{Double, Float};

    // Each function comes for `double`, and with an `f` after its name for `float`.
    macro_rules! table {
        (unary { $($unary:literal => $method:ident,)* } binary { $($binary:literal => $binary_method:ident,)* }) => {
            match name {
                $($unary => (&[Double], Double, Body::Double(|x, _| x.$method())),)*
                $(concat!($unary, "f") => (&[Float], Float, Body::Float(|x, _| x.$method())),)*
                $($binary => (&[Double, Double], Double, Body::Double(|x, y| x.$binary_method(y))),)*
                $(concat!($binary, "f") => (&[Float, Float], Float, Body::Float(|x, y| x.$binary_method(y))),)*
                _ => return None,
            }
        };
    }

    let (parameters, result, body): (&[CType], _, _) = table! {
        unary {
            "sin" => sin, "cos" => cos, "tan" => tan, "asin" => asin, "acos" => acos, "atan" => atan,
            "sinh" => sinh, "cosh" => cosh, "tanh" => tanh,
            "exp" => exp, "exp2" => exp2, "expm1" => exp_m1,
            "log" => ln, "log2" => log2, "log10" => log10, "log1p" => ln_1p,
            "sqrt" => sqrt, "cbrt" => cbrt, "fabs" => abs,
            "floor" => floor, "ceil" => ceil, "trunc" => trunc, "round" => round, "rint" => round_ties_even,
        }
        binary {
            "pow" => powf, "atan2" => atan2, "hypot" => hypot, "fmod" => rem,
            "fmin" => min, "fmax" => max, "copysign" => copysign,
        }
    };
    Some(CFunction { parameters, result, body })
}

fn character_class(name: &str) -> Option<CFunction> {
    let test: fn(&u8) -> bool = match name {
        "isalnum" => u8::is_ascii_alphanumeric,
        "isalpha" => u8::is_ascii_alphabetic,
        "isascii" => u8::is_ascii,
        "isblank" => |byte| matches!(byte, b' ' | b'\t'),
        "iscntrl" => u8::is_ascii_control,
        "isdigit" => u8::is_ascii_digit,
        "isgraph" => u8::is_ascii_graphic,
        "islower" => u8::is_ascii_lowercase,
        "isprint" => |byte| matches!(byte, b' '..=b'~'),
        "ispunct" => u8::is_ascii_punctuation,
        "isspace" => is_space,
        "isupper" => u8::is_ascii_uppercase,
        "isxdigit" => u8::is_ascii_hexdigit,
        _ => return None,
    };
    Some(CFunction {
        parameters: &[CType::Int],
        result: CType::Int,
        body: Body::CharacterClass(test),
    })
}

fn general(name: &str) -> Option<CFunction> {
    use CType::{Int, Long, LongLong, Pointer, Size, Void};
    let (parameters, result, body): (&[CType], CType, General) = match name {
        "abs" => (&[Int], Int, |_, [value, ..]| Ok((value as i32).unsigned_abs().into())),
        "labs" => (&[Long], Long, labs),
        "llabs" => (&[LongLong], LongLong, |_, [value, ..]| Ok(value.cast_signed().unsigned_abs())),
        "toupper" => {
            (&[Int], Int, |_, [character, ..]| Ok(change_case(character, u8::to_ascii_uppercase)))
        }
        "tolower" => {
            (&[Int], Int, |_, [character, ..]| Ok(change_case(character, u8::to_ascii_lowercase)))
        }
        "strlen" => {
            (&[Pointer], Size, |machine, [string, ..]| Ok(length(&machine.memory, string)?))
        }
        "strcmp" => (&[Pointer, Pointer], Int, strcmp),
        "memcmp" => (&[Pointer, Pointer, Size], Int, memcmp),
        "memcpy" => (&[Pointer, Pointer, Size], Pointer, memcpy),
        "memset" => (&[Pointer, Int, Size], Pointer, memset),
        "atoi" => (&[Pointer], Int, atoi),
        "putchar" => (&[Int], Int, putchar),
        "puts" => (&[Pointer], Int, puts),
        "malloc" => (&[Size], Pointer, |machine, [size, ..]| {
            Ok(machine.allocate(size, MALLOC_ALIGN, Allocator::C))
        }),
        "calloc" => (&[Size, Size], Pointer, calloc),
        "free" => (&[Pointer], Void, free),
        "exit" => (&[Int], Void, |_, [status, ..]| Err(Stop::Exit(status as i32))),
        _ => return None,
    };
    Some(CFunction { parameters, result, body: Body::General(body) })
}

/// Rust's own test leaves out the vertical tab.
fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn change_case(character: u64, change: fn(&u8) -> u8) -> u64 {
    u8::try_from(character).map_or(character, |byte| change(&byte).into())
}

fn byte_at(memory: &Memory, start: u64, index: u64) -> Result<u8, Fault> {
    Ok(memory.load(start.wrapping_add(index), 1)?.defined(USER)? as u8)
}

fn length(memory: &Memory, string: u64) -> Result<u64, Fault> {
    let mut length = 0;
    while byte_at(memory, string, length)? != 0 {
        length += 1;
    }
    Ok(length)
}

/// The difference of the first bytes that differ, among `count` or up to an `end`.
fn compare(
    memory: &Memory,
    left: u64,
    right: u64,
    count: u64,
    end: Option<u8>,
) -> Result<u64, Stop> {
    for index in 0..count {
        let left = byte_at(memory, left, index)?;
        let right = byte_at(memory, right, index)?;
        if left != right || Some(left) == end {
            return Ok(u64::from(left).wrapping_sub(right.into()));
        }
    }
    Ok(0)
}

fn labs(machine: &mut Machine<'_, '_>, [value, ..]: [u64; 3]) -> Result<u64, Stop> {
    Ok(machine.image.module.target.word().sign_extend(value.into()).unsigned_abs() as u64)
}

fn strcmp(machine: &mut Machine<'_, '_>, [left, right, _]: [u64; 3]) -> Result<u64, Stop> {
    compare(&machine.memory, left, right, u64::MAX, Some(0))
}

fn memcmp(machine: &mut Machine<'_, '_>, [left, right, count]: [u64; 3]) -> Result<u64, Stop> {
    if count > 0 {
        machine.memory.readable(left, count)?;
        machine.memory.readable(right, count)?;
    }
    compare(&machine.memory, left, right, count, None)
}

fn memcpy(machine: &mut Machine<'_, '_>, [target, source, count]: [u64; 3]) -> Result<u64, Stop> {
    if count == 0 {
        return Ok(target);
    }
    machine.memory.readable(source, count)?;
    machine.memory.writable(target, count)?;
    if target != source && target.abs_diff(source) < count {
        return Err(Fault::new(
            "overlapping copy",
            "the source and the target of `memcpy` share bytes",
        )
        .into());
    }
    for (done, step) in chunk::steps(0, count as usize) {
        let value = machine.memory.load(source + done as u64, step)?;
        let (chunks, offset) = machine.memory.writable(target + done as u64, step as u64)?;
        chunk::write(chunks, offset, step, value);
    }
    Ok(target)
}

fn memset(machine: &mut Machine<'_, '_>, [target, byte, count]: [u64; 3]) -> Result<u64, Stop> {
    if count > 0 {
        let (chunks, offset) = machine.memory.writable(target, count)?;
        chunk::fill(chunks, offset, count as usize, byte as u8);
    }
    Ok(target)
}

fn atoi(machine: &mut Machine<'_, '_>, [string, ..]: [u64; 3]) -> Result<u64, Stop> {
    let byte = |index| byte_at(&machine.memory, string, index);
    let mut index = 0;
    while is_space(&byte(index)?) {
        index += 1;
    }
    let sign = byte(index)?;
    index += u64::from(matches!(sign, b'+' | b'-'));
    let mut value = 0u64;
    while let digit @ b'0'..=b'9' = byte(index)? {
        value = value.wrapping_mul(10).wrapping_add((digit - b'0').into());
        index += 1;
    }
    Ok(if sign == b'-' { value.wrapping_neg() } else { value })
}

fn putchar(machine: &mut Machine<'_, '_>, [character, ..]: [u64; 3]) -> Result<u64, Stop> {
    machine.stdout.write_all(&[character as u8])?;
    Ok(character & 0xff)
}

fn puts(machine: &mut Machine<'_, '_>, [string, ..]: [u64; 3]) -> Result<u64, Stop> {
    machine.line.clear();
    machine.memory.append_bytes(
        string,
        length(&machine.memory, string)?,
        USER,
        &mut machine.line,
    )?;
    machine.line.push(b'\n');
    machine.stdout.write_all(&machine.line)?;
    Ok(machine.line.len() as u64)
}

fn calloc(machine: &mut Machine<'_, '_>, [count, each, _]: [u64; 3]) -> Result<u64, Stop> {
    let size = count.saturating_mul(each);
    match machine.allocate(size, MALLOC_ALIGN, Allocator::C) {
        0 => Ok(0),
        block => memset(machine, [block, 0, size]),
    }
}

fn free(machine: &mut Machine<'_, '_>, [block, ..]: [u64; 3]) -> Result<u64, Stop> {
    if block != 0 {
        machine.free(block, Allocator::C)?;
    }
    Ok(0)
}
