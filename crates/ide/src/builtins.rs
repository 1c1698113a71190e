//! What editors show for the names that the compiler provides, as no source declares them.

use super::Kind::{self, *};

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct BuiltIn {
    pub(crate) kind: Kind,
    /// It starts with the name, after any `fn`.
    pub(crate) declaration: &'static str,
    pub(crate) docs: &'static str,
}

macro_rules! built_ins {
    ($($kind:ident $($declaration:literal)|+ => $docs:literal,)*) => {
        &[$($(BuiltIn { kind: $kind, declaration: $declaration, docs: $docs },)+)*]
    };
}

/// Those that are in every scope.
pub(crate) const NAMES: &[BuiltIn] = built_ins! {
    Type "i8" | "i16" | "i32" | "i64" | "i128" | "isize" => "A signed integer.",
    Type "u8" | "u16" | "u32" | "u64" | "u128" | "usize" => "An unsigned integer.",
    Type "f32" | "f64" => "A floating-point number.",
    Type "bool" => "`true` or `false`.",
    Type "void" => "No value.",
    Type "opaque" => "What an erased pointer points to. It cannot be read.",
    Type "Self" => "The type that the enclosing declaration is about.",
    Type "type" => "As the type of a comptime parameter: any sized type.",
    Type "unsized" => "As the type of a comptime parameter: any type, `dyn` types and `opaque` too.",
    Contract "Numeric" => "The constraint that the number types meet.",
    Constant "surface" => "In a contract's conditions: `.static`, or `.dynamic` for a call through a vtable.",
    Function "fn print(values...) void" => "Writes its arguments with spaces between them, then a newline.",
    Function "fn panic(message: []const u8)" => "Traps with a message.",
    Function "fn assert(condition: bool) void" => "Traps unless the condition holds.",
    Function "fn size_of(comptime T: type) usize" => "How many bytes a `T` takes.",
    Function "fn align_of(comptime T: type) usize" => "The alignment of a `T`, in bytes.",
    Function "fn type_id(comptime T: type) usize" => "A number that tells `T` from other types.",
    Function "fn raw_alloc(size: usize, align: usize) ?*opaque" => "Allocates on the heap, or gives `null`.",
    Function "fn raw_free(ptr: *opaque, size: usize, align: usize) void" => "Frees what `raw_alloc` gave.",
};

/// Those that follow a dot.
pub(crate) const MEMBERS: &[BuiltIn] = built_ins! {
    Field "len: usize" => "The number of elements.",
    Field "size: usize" => "The implementer's size, in bytes.",
    Field "align: usize" => "The implementer's alignment, in bytes.",
    Variant "static" => "The surface of calls on a known type.",
    Variant "dynamic" => "The surface of calls through a vtable.",
    Method "fn attach(data: *opaque) *dyn C" => "Joins a pointer to the implementer's vtables.",
    Method "fn address() usize" => "The pointer as a number.",
    Method "fn as_slice(comptime T: type, len: usize) []T" => "The memory as a slice. It keeps constness.",
    Method "fn as_type(comptime T: type) *T" => "The memory as a `T`. It keeps constness.",
    Method "fn assume_aligned(align: usize) Self" => "The same pointer. It traps unless it is aligned so.",
    Method "fn cast(comptime U: type) *U" => "A thin pointer as one to another type. It keeps constness.",
    Method "fn data() *opaque" => "The address, without its type or vtables. It keeps constness.",
    Method "fn implements(comptime C: contract) bool" => "Whether the type meets a constraint.",
    Method "fn erases_to(comptime C: contract) bool" => "Whether a pointer to the type coerces to `*dyn C`.",
    Method "fn dyn_metadata(comptime C: dyn contract)" => "The type's size, alignment and vtables for `C`.",
    Method "fn is_dyn_safe() bool" => "Whether the constraint can be used as `dyn`.",
};

/// The types of programs, which any declaration may hide.
pub(crate) const PROGRAM_TYPES: &[BuiltIn] = built_ins! {
    Type "address" => "An account or a program on the ledger. A string literal can be one.",
    Type "field" => "An element of the prime field that circuits compute in.",
    Type "identifier" => "A name, such as that of a program. A string literal can be one.",
    Type "Final" => "Final code that has yet to run on the ledger.",
    Keyword "record" => "After `dyn`: a record whose fields are not known until they are read.",
};

pub(crate) const CONTEXT_MEMBERS: &[BuiltIn] = built_ins! {
    Field "caller: address" => "The account or the program that made this call.",
    Field "signer: address" => "The account that signed the whole transaction.",
};

pub(crate) const RECORD_MEMBERS: &[BuiltIn] = built_ins! {
    Field "owner: address" => "The account that can spend the record.",
};

pub(crate) const FUTURE_MEMBERS: &[BuiltIn] = built_ins! {
    Method "fn run() void" => "Runs the final code. That must happen exactly once.",
};

pub(crate) const MAPPING_MEMBERS: &[BuiltIn] = built_ins! {
    Method "fn get(key: Key) Value" => "The value at a key. It halts if there is none.",
    Method "fn get_or_use(key: Key, default: Value) Value" => "The value at a key, or the default if there is none.",
    Method "fn contains(key: Key) bool" => "Whether the key has a value.",
    Method "fn set(key: Key, value: Value) void" => "Gives the key a value.",
    Method "fn remove(key: Key) void" => "Takes away the key's value, if it has one.",
};

pub(crate) const VECTOR_MEMBERS: &[BuiltIn] = built_ins! {
    Method "fn get(index: u32) ?Element" => "The element at an index, or `null` past the end.",
    Method "fn len() u32" => "The number of elements.",
    Method "fn push(element: Element) void" => "Adds an element at the end.",
};

impl BuiltIn {
    pub(crate) fn name(&self) -> &'static str {
        let declaration = self.declaration.strip_prefix("fn ").unwrap_or(self.declaration);
        declaration.split(['(', ':']).next().unwrap_or(declaration)
    }

    pub(crate) fn find(among: &'static [BuiltIn], name: &str) -> Option<&'static BuiltIn> {
        among.iter().find(|built_in| built_in.name() == name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_name_is_described() {
        let missing: Vec<_> =
            catalyst_hir::Builtin::names().filter(|name| BuiltIn::find(NAMES, name).is_none()).collect();
        assert_eq!(missing, ["_"]);
    }
}
