//! How values are held and passed.
//!
//! Scalars are passed as C passes them, so a function pointer may lead to a function or to an
//! extern.

use catalyst_ir::{FloatType, Type, TypeKind};
use cranelift_codegen::{
    ir::{self, AbiParam, Signature, types},
    isa::CallConv,
};

/// The type of pointers and sizes.
pub(crate) const WORD: ir::Type = types::I64;
pub(crate) const WORD_BYTES: u64 = 8;

const MOST_PIECES_IN_REGISTERS: u64 = 4;
const MOST_WORDS_OF_A_FAT_POINTER: u64 = 8;
const MOST_PIECES_RETURNED: u64 = 2;

/// A value as a row of equal pieces. A scalar is one piece, and anything else is cut into integers
/// as wide as its alignment, up to a word. So the pieces hold every byte, and no piece of a part
/// lies across two of the whole.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub(crate) piece: ir::Type,
    pub(crate) count: u64,
}

impl Layout {
    pub(crate) fn of(ty: &Type) -> Layout {
        match ty.kind() {
            TypeKind::Float(FloatType::F32) => Layout { piece: types::F32, count: 1 },
            TypeKind::Float(FloatType::F64) => Layout { piece: types::F64, count: 1 },
            TypeKind::Int(int) => Layout { piece: integer(u64::from(int.bits / 8)), count: 1 },
            _ => Layout::as_part(ty),
        }
    }

    /// The pieces that even a scalar has inside another value.
    pub(crate) fn as_part(ty: &Type) -> Layout {
        let bytes = ty.align().min(WORD_BYTES);
        Layout { piece: integer(bytes), count: ty.size() / bytes }
    }

    pub(crate) fn piece_bytes(self) -> u64 {
        self.piece.bytes().into()
    }
}

pub(crate) fn integer(bytes: u64) -> ir::Type {
    ir::Type::int_with_byte_size(bytes as u16).expect("a verified integer has a standard width")
}

/// If not, a value lives in memory. It is passed by address, and the callee copies it.
pub(crate) fn fits_registers(ty: &Type) -> bool {
    let is_fat_pointer = matches!(ty.kind(), TypeKind::Dyn(_));
    Layout::of(ty).count
        <= if is_fat_pointer { MOST_WORDS_OF_A_FAT_POINTER } else { MOST_PIECES_IN_REGISTERS }
}

/// If not, the first argument says where the result goes.
pub(crate) fn is_returned_in_registers(ty: &Type) -> bool {
    Layout::of(ty).count <= MOST_PIECES_RETURNED
}

pub(crate) fn signature<'t>(
    parameters: impl IntoIterator<Item = &'t Type>,
    result: &Type,
    convention: CallConv,
) -> Signature {
    let mut signature = Signature::new(convention);
    if is_returned_in_registers(result) {
        signature.returns.extend(pieces(result));
    } else {
        signature.params.push(AbiParam::new(WORD));
    }
    for parameter in parameters {
        if fits_registers(parameter) {
            signature.params.extend(pieces(parameter));
        } else {
            signature.params.push(AbiParam::new(WORD));
        }
    }
    signature
}

fn pieces(ty: &Type) -> impl Iterator<Item = AbiParam> {
    let Layout { piece, count } = Layout::of(ty);
    let parameter = AbiParam::new(piece);
    // C compilers count on integers narrower than `int` being extended.
    let parameter = match ty.kind() {
        TypeKind::Int(int) if int.bits < 32 && int.signed => parameter.sext(),
        TypeKind::Int(int) if int.bits < 32 => parameter.uext(),
        TypeKind::Bool => parameter.uext(),
        _ => parameter,
    };
    std::iter::repeat_n(parameter, count as usize)
}
