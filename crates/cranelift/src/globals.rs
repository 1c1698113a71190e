//! The first values of globals.

use catalyst_ir::{Global, Initializer, Projection, Type, TypeKind};

use crate::{
    Error,
    abi::WORD_BYTES,
    program::{Known, Program, Reference},
};

/// A smaller global is always stored as it is.
const LARGE_BYTES: u64 = 1 << 16;

/// A large global is filled in at startup if each step of that saves this many bytes of the file.
const BYTES_SAVED_BY_A_STEP: u64 = 256;

/// Code reaches only 2 GiB around itself. Globals of this size go behind all others, and are
/// reached by pointer.
const FAR_BYTES: u64 = 1 << 24;
const MOST_NEAR_BYTES: u64 = 1 << 30;

/// A step in filling memory that starts as zeros.
#[derive(Clone, Copy)]
pub(crate) enum Step<'m> {
    Write {
        offset: u64,
        size: u64,
        value: Known<'m>,
    },
    /// Repeats the first `stride` bytes of a range over the rest.
    Replicate {
        offset: u64,
        size: u64,
        stride: u64,
    },
}

pub(crate) struct GlobalPlan<'m> {
    pub(crate) steps: Vec<Step<'m>>,
    /// If not, the object has only its size, and the steps are taken at startup.
    pub(crate) is_stored: bool,
    pub(crate) is_far: bool,
}

pub(crate) fn plan<'m>(program: &Program<'m>) -> Result<Vec<GlobalPlan<'m>>, Error> {
    let mut plans = Vec::new();
    let mut near_bytes = 0;
    for global in &program.module.globals {
        let steps = steps(program, global);
        let size = global.ty.size();
        let is_stored = match size < LARGE_BYTES {
            true => !(steps.is_empty() && global.mutable),
            false => steps.len() as u64 * BYTES_SAVED_BY_A_STEP > size,
        };
        let is_far = !is_stored && size >= FAR_BYTES;
        near_bytes += if is_far { 0 } else { size };
        if near_bytes > MOST_NEAR_BYTES {
            let symbol = &global.symbol;
            let limit = MOST_NEAR_BYTES >> 30;
            return Err(Error::Unrepresentable(format!(
                "with `{symbol}`, the globals take over {limit} GiB"
            )));
        }
        plans.push(GlobalPlan { steps, is_stored, is_far });
    }
    Ok(plans)
}

enum Pending<'m> {
    Value(&'m Initializer, &'m Type, u64),
    /// It is needed only if the first element took steps beyond this count.
    Replicate(Step<'m>, usize),
}

/// The steps that make a global's first value. None of them writes only zeros.
fn steps<'m>(program: &Program<'m>, global: &'m Global) -> Vec<Step<'m>> {
    let mut steps = Vec::new();
    let mut pending = vec![Pending::Value(&global.initializer, &global.ty, 0)];
    while let Some(next) = pending.pop() {
        let (initializer, ty, offset) = match next {
            Pending::Value(initializer, ty, offset) => (initializer, ty, offset),
            Pending::Replicate(step, steps_before) => {
                steps.extend((steps.len() > steps_before).then_some(step));
                continue;
            }
        };
        let mut write = |offset, size, value| {
            steps.extend((!matches!(value, Known::Bits(0))).then_some(Step::Write {
                offset,
                size,
                value,
            }));
        };
        match (initializer, ty.kind()) {
            _ if ty.size() == 0 => {}
            (Initializer::Undefined | Initializer::Zero, _) => {}
            (Initializer::Scalar(constant), _) => {
                write(offset, ty.size(), program.constant(constant))
            }
            (Initializer::Aggregate(parts), _) => {
                for (index, initializer) in parts.iter().enumerate().rev() {
                    let (part, start) = crate::memory::part(ty, index);
                    pending.push(Pending::Value(initializer, part, offset + start));
                }
            }
            (Initializer::Repeat(first), TypeKind::Array { element, .. }) => {
                let step = Step::Replicate { offset, size: ty.size(), stride: element.size() };
                pending.extend([
                    Pending::Replicate(step, steps.len()),
                    Pending::Value(first, element, offset),
                ]);
            }
            (Initializer::Variant(index, initializer), TypeKind::Union { tag, .. }) => {
                write(offset, u64::from(tag.bits / 8), Known::Bits((*index).into()));
                let (payload, start) =
                    ty.project(Projection::Payload(*index)).expect("a verified variant exists");
                pending.push(Pending::Value(initializer, payload, offset + start));
            }
            (Initializer::Erased { data, vtables }, _) => {
                write(offset, WORD_BYTES, program.constant(data));
                for (word, vtable) in (1..).zip(vtables) {
                    write(
                        offset + word * WORD_BYTES,
                        WORD_BYTES,
                        Known::Address(program.reference(vtable), 0),
                    );
                }
            }
            _ => unreachable!("a verified initializer has the shape of its type"),
        }
    }
    steps
}

/// Data as an object file holds it.
#[derive(Default)]
pub(crate) struct Image<'m> {
    pub(crate) bytes: Vec<u8>,
    /// The offset of each pointer, what it points into, and how far.
    pub(crate) pointers: Vec<(u64, Reference<'m>, u64)>,
}

impl<'m> Image<'m> {
    pub(crate) fn of_steps(size: u64, steps: impl IntoIterator<Item = Step<'m>>) -> Image<'m> {
        let mut image = Image { bytes: vec![0; size as usize], pointers: Vec::new() };
        for step in steps {
            match step {
                Step::Write { offset, size, value: Known::Bits(bits) } => {
                    image.bytes[offset as usize..][..size as usize]
                        .copy_from_slice(&bits.to_le_bytes()[..size as usize]);
                }
                Step::Write { offset, value: Known::Address(target, addend), .. } => {
                    image.pointers.push((offset, target, addend));
                }
                Step::Replicate { offset, size, stride } => image.replicate(offset, size, stride),
            }
        }
        image
    }

    pub(crate) fn of_words(words: impl IntoIterator<Item = Known<'m>>) -> Image<'m> {
        let write =
            |(index, value)| Step::Write { offset: index * WORD_BYTES, size: WORD_BYTES, value };
        let steps: Vec<Step<'m>> = (0..).zip(words).map(write).collect();
        Image::of_steps(steps.len() as u64 * WORD_BYTES, steps)
    }

    fn replicate(&mut self, offset: u64, size: u64, stride: u64) {
        // The first element was the last to be written.
        let count = self
            .pointers
            .iter()
            .rev()
            .take_while(|(at, ..)| (offset..offset + stride).contains(at))
            .count();
        let first_pointers = self.pointers[self.pointers.len() - count..].to_vec();
        for distance in (stride..size).step_by(stride as usize) {
            self.bytes.copy_within(
                offset as usize..(offset + stride) as usize,
                (offset + distance) as usize,
            );
            self.pointers.extend(
                first_pointers.iter().map(|&(at, target, addend)| (at + distance, target, addend)),
            );
        }
    }
}
