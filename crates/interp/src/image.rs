//! A module laid out in memory: the address of each symbol, and the value of each constant.

use catalyst_ir::{
    Constant, Global, Initializer, Module, Projection, Signature, Symbol, Type, TypeKind,
};
use rustc_hash::FxHashMap;

use crate::{
    chunk::{self, Chunk},
    fault::{Fault, FaultKind, bytes},
    memory::{Memory, NULL_PAGE_END},
};

/// The distance between the addresses of two functions.
const FUNCTION_STRIDE: u64 = 4;

/// Counts through a module's functions, and on through its externs.
pub(crate) type CallableIndex = usize;

/// Equal for equal signatures, so that checking an indirect call is one comparison.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct SignatureId(usize);

pub(crate) struct Image<'m> {
    pub(crate) module: &'m Module,
    addresses: FxHashMap<&'m Symbol, u64>,
    strings: FxHashMap<&'m [u8], u64>,
    signatures: FxHashMap<Signature, SignatureId>,
}

impl<'m> Image<'m> {
    /// Puts the globals and vtables in memory. Strings follow as the code that uses them is
    /// compiled.
    pub(crate) fn load(module: &'m Module, memory: &mut Memory) -> Result<Image<'m>, Fault> {
        let callables = (module.functions.iter().map(|function| &function.symbol))
            .chain(module.externs.iter().map(|external| &external.symbol));
        let addresses =
            callables.zip((0..).map(|index| NULL_PAGE_END + index * FUNCTION_STRIDE)).collect();
        let mut image = Image {
            module,
            addresses,
            strings: FxHashMap::default(),
            signatures: FxHashMap::default(),
        };

        let word = module.target.word_size();
        let globals =
            module.globals.iter().map(|it| (&it.symbol, it.ty.size(), it.ty.align(), it.mutable));
        let vtables = module
            .vtables
            .iter()
            .map(|it| (&it.symbol, (it.slots.len() + it.bases.len()) as u64 * word, word, false));
        for (symbol, size, align, is_writable) in globals.chain(vtables) {
            let address = memory.allocate_static(size, align, is_writable);
            image.addresses.insert(
                symbol,
                address.ok_or_else(|| out_of_memory(&format!("`{symbol}`"), size))?,
            );
        }

        for vtable in &module.vtables {
            let words = (vtable.slots.iter().map(|slot| &slot.function))
                .chain(vtable.bases.iter().map(|it| &it.vtable));
            image.write_addresses(words, memory.static_contents(image.address(&vtable.symbol)), 0);
        }
        for global in &module.globals {
            image.initialize(global, memory)?;
        }
        Ok(image)
    }

    pub(crate) fn address(&self, symbol: &Symbol) -> u64 {
        self.addresses[symbol]
    }

    /// Each function, global and vtable, with its address.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = (&'m Symbol, u64)> {
        self.addresses.iter().map(|(&symbol, &address)| (symbol, address))
    }

    pub(crate) fn callable(&self, symbol: &Symbol) -> CallableIndex {
        ((self.address(symbol) - NULL_PAGE_END) / FUNCTION_STRIDE) as usize
    }

    #[inline(always)]
    pub(crate) fn callable_at(&self, address: u64) -> Option<CallableIndex> {
        let offset = address.wrapping_sub(NULL_PAGE_END);
        let count = (self.module.functions.len() + self.module.externs.len()) as u64;
        (offset.is_multiple_of(FUNCTION_STRIDE) && offset / FUNCTION_STRIDE < count)
            .then_some((offset / FUNCTION_STRIDE) as usize)
    }

    pub(crate) fn signature_id(&mut self, signature: &Signature) -> SignatureId {
        self.signatures.get(signature).copied().unwrap_or_else(|| {
            let id = SignatureId(self.signatures.len());
            self.signatures.insert(signature.clone(), id);
            id
        })
    }

    pub(crate) fn signature(&self, id: SignatureId) -> Option<&Signature> {
        self.signatures.iter().find(|(_, other)| **other == id).map(|(signature, _)| signature)
    }

    /// Errors count from 1, so that zeroed memory names none.
    pub(crate) fn error_name(&self, number: u64) -> Result<&'m str, Fault> {
        let name = self.module.errors.get((number as usize).wrapping_sub(1));
        name.map(|name| catalyst_ir::error_label(name)).ok_or_else(|| {
            Fault::new("invalid error value", format!("no error is number {number}"))
        })
    }

    /// The bits of a constant, zero-extended.
    pub(crate) fn constant(
        &mut self,
        constant: &'m Constant,
        memory: &mut Memory,
    ) -> Result<u128, Fault> {
        Ok(match constant {
            Constant::Void | Constant::Null => 0,
            Constant::Bool(value) => (*value).into(),
            Constant::Int(..) => constant.int_bits().unwrap_or_default(),
            Constant::F32(bits) => (*bits).into(),
            Constant::F64(bits) => (*bits).into(),
            Constant::Error(name) => {
                self.module.errors.partition_point(|other| other <= name) as u128
            }
            Constant::Function(symbol) => self.address(symbol).into(),
            Constant::Global(symbol, offset) => (self.address(symbol) + offset).into(),
            Constant::Bytes(string) => self.string(string, memory)?.into(),
            _ => unreachable!("the interpreter lacks the constant {constant:?}"),
        })
    }

    fn string(&mut self, string: &'m [u8], memory: &mut Memory) -> Result<u64, Fault> {
        if let Some(address) = self.strings.get(string) {
            return Ok(*address);
        }
        let size = string.len() as u64 + 1;
        let address = memory
            .allocate_static(size, 1, false)
            .ok_or_else(|| out_of_memory("a string", size))?;
        let contents = memory.static_contents(address);
        for (offset, byte) in string.iter().chain(&[0]).enumerate() {
            chunk::write(contents, offset, 1, Chunk::new((*byte).into()));
        }
        self.strings.insert(string, address);
        Ok(address)
    }

    fn write_addresses(
        &self,
        symbols: impl Iterator<Item = &'m Symbol>,
        contents: &mut [Chunk],
        start: usize,
    ) {
        let word = self.module.target.word_size() as usize;
        for (index, symbol) in symbols.enumerate() {
            chunk::write(contents, start + index * word, word, Chunk::new(self.address(symbol)));
        }
    }

    /// Works from a list, since initializers nest deeper than the stack allows.
    fn initialize(&mut self, global: &'m Global, memory: &mut Memory) -> Result<(), Fault> {
        enum Step<'m> {
            Write(&'m Initializer),
            /// Copies the first element, of this size, over the rest of an array.
            Repeat(usize),
        }

        let address = self.address(&global.symbol);
        let mut pending: Vec<(Step<'m>, &'m Type, usize)> =
            vec![(Step::Write(&global.initializer), &global.ty, 0)];
        while let Some((step, ty, start)) = pending.pop() {
            let size = ty.size() as usize;
            let initializer = match step {
                _ if size == 0 => continue,
                Step::Write(initializer) => initializer,
                Step::Repeat(stride) => {
                    chunk::repeat(memory.static_contents(address), start, stride, size);
                    continue;
                }
            };
            match (initializer, ty.kind()) {
                (Initializer::Undefined, _) => {}
                (Initializer::Zero, _) => {
                    chunk::fill(memory.static_contents(address), start, size, 0)
                }
                (Initializer::Scalar(constant), _) => {
                    let bits = self.constant(constant, memory)?;
                    write_scalar(memory.static_contents(address), start, size, bits);
                }
                (Initializer::Aggregate(parts), TypeKind::Struct(fields)) => {
                    let parts = parts.iter().zip(fields);
                    pending.extend(
                        parts.map(|(part, it)| {
                            (Step::Write(part), &it.ty, start + it.offset as usize)
                        }),
                    );
                }
                (Initializer::Aggregate(parts), TypeKind::Array { element, .. }) => {
                    let starts = (start..).step_by(element.size() as usize);
                    pending.extend(
                        parts
                            .iter()
                            .zip(starts)
                            .map(|(part, start)| (Step::Write(part), element, start)),
                    );
                }
                (Initializer::Repeat(first), TypeKind::Array { element, .. }) => {
                    pending.push((Step::Repeat(element.size() as usize), ty, start));
                    pending.push((Step::Write(first), element, start));
                }
                (Initializer::Variant(index, payload), TypeKind::Union { tag, .. }) => {
                    write_scalar(
                        memory.static_contents(address),
                        start,
                        usize::from(tag.bits / 8),
                        (*index).into(),
                    );
                    let part = ty.project(Projection::Payload(*index));
                    pending.extend(
                        part.map(|(ty, offset)| {
                            (Step::Write(payload), ty, start + offset as usize)
                        }),
                    );
                }
                (Initializer::Erased { data, vtables }, _) => {
                    let data = self.constant(data, memory)?;
                    let word = self.module.target.word_size() as usize;
                    write_scalar(memory.static_contents(address), start, word, data);
                    self.write_addresses(
                        vtables.iter(),
                        memory.static_contents(address),
                        start + word,
                    );
                }
                _ => unreachable!("a verified initializer has the shape of its type"),
            }
        }
        Ok(())
    }
}

fn write_scalar(contents: &mut [Chunk], start: usize, size: usize, bits: u128) {
    chunk::copy(
        &[Chunk::new(bits as u64), Chunk::new((bits >> 64) as u64)],
        0,
        contents,
        start,
        size,
    );
}

fn out_of_memory(what: &str, size: u64) -> Fault {
    Fault::new("out of memory", format!("there is no room for the {} of {what}", bytes(size)))
        .of_kind(FaultKind::Exhausted)
}
