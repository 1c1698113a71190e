//! What editors show for the names that the compiler provides, as no source declares them.

use catalyst_hir::{Builtin, File};
use catalyst_ty::Db;

use super::{
    Kind::{self, *},
    dialect::vocabulary,
};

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
    Type "i8" | "i16" | "i32" | "i64" | "i128" => "A signed integer.",
    Type "u8" | "u16" | "u32" | "u64" | "u128" => "An unsigned integer.",
    Type "isize" | "usize" => "An alias of the integer that is as wide as a pointer.",
    Type "f32" | "f64" => "A floating-point number.",
    Type "bool" => "`true` or `false`.",
    Type "void" => "The type without data, and its one value.",
    Type "opaque" => "What an erased pointer points to. It cannot be read.",
    Type "Self" => "The type that the enclosing declaration is about.",
    Type "Type" => "The type of every type and constraint.",
    Type "Error" => "The error set that holds any error.",
    Type "Namespace" => "The type of what `include` and `module` give.",
    Type "comptime_int" => "An exact integer. It coerces to any type that holds its value.",
    Type "comptime_float" => "A float without a type yet. It rounds to any float type.",
    Type "fn SignedInteger(comptime bits: usize) Type" => "`i32` is `SignedInteger(32)`.",
    Type "fn UnsignedInteger(comptime bits: usize) Type" => "`u8` is `UnsignedInteger(8)`.",
    Type "fn Float(comptime bits: usize) Type" => "`f32` is `Float(32)`.",
    Module "Compiler" => "What code can ask of the compiler, and tell it.",
    Module "ContractSurface" => "Tells calls on a known type from calls through a vtable.",
    Module "prelude" => "The namespace of the names that every file starts with.",
    Function "fn module(comptime name: []const u8) Namespace" =>
        "The main file of `std`, of `preview` or of a dependency.",
    Function "fn include(comptime path: []const u8) Namespace" =>
        "The file at a path that is relative to this one.",
    Function "fn satisfies(comptime members) Type" =>
        "The constraint of having these readable fields and inherent functions.",
    Function "fn mutable_fields(comptime fields) Type" =>
        "The constraint of having these assignable fields.",
};

/// It stands for `u7` and all its like.
pub(crate) const ODD_INTEGER: BuiltIn = BuiltIn {
    kind: Type,
    declaration: "",
    docs: "An integer of a width that does not exist at run time.",
};

/// Those that follow an `@`.
pub(crate) const ATTRIBUTES: &[BuiltIn] = built_ins! {
    Attribute "@align(bytes: usize)" => "Raises the alignment.",
    Attribute "@attribute(options)" => "Makes a function the provider of an attribute.",
    Attribute "@callconv(convention: CallConv)" => "Sets the calling convention.",
    Attribute "@deprecated(message: []const u8)" => "Gives a warning at each use.",
    Attribute "@export(abi: InteropAbi)" => "Lets foreign code call the function.",
    Attribute "@extern(abi: InteropAbi)" => "The constant points to a foreign function.",
    Attribute "@link_name(name: []const u8)" => "The symbol of an `@export` or an `@extern`.",
    Attribute "@repr(representation)" => "Sets the rules of layout, which are `.catalyst`.",
    Attribute "@resource" => "Values cannot be copied, and the type must be `Disposable`.",
};

/// Those that are in every scope of the dialect. `preview` has most of its functions.
pub(crate) const CAT_NAMES: &[BuiltIn] = built_ins! {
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
const MEMBERS: &[BuiltIn] = built_ins! {
    Field "len: usize" => "The number of elements.",
    Field "ptr: *T" => "The address of the first element. It keeps constness.",
    Field "size: usize" => "The implementer's size, in bytes.",
    Field "align: usize" => "The implementer's alignment, in bytes.",
    Variant "catalyst" => "In `@repr`: the compiler's own rules of layout.",
    Type "Predicate" => "A condition on types. It tests as a `bool`, and carries facts.",
    Method "fn attach(data: *opaque) *dyn C" => "Joins a pointer to the implementer's vtables.",
    Method "fn address() usize" => "The pointer as a number.",
    Method "fn as_slice(comptime T: Type, len: usize) []T" =>
        "The memory as a slice. It keeps constness.",
    Method "fn as_type(comptime T: Type) *T" => "The memory as a `T`. It keeps constness.",
    Method "fn assume_aligned(align: usize) Self" =>
        "The same pointer. It traps unless it is aligned so.",
    Method "fn cast(comptime U: Type) *U" =>
        "A thin pointer as one to another type. It keeps constness.",
    Method "fn data() *opaque" => "The address, without its type or vtables. It keeps constness.",
    Method "fn take() T" => "Reads the value out, even if it is a resource. Nothing checks that.",
    Method "fn upcast(comptime C: Type) *dyn C" => "Keeps only some components or bases.",
    Method "fn to_int(comptime T: Type) T" => "Truncates a float, and traps unless the value fits.",
    Method "fn wrap_to(comptime T: Type) T" => "The integer as another type, wrapped around.",
    Method "fn to_float(comptime T: Type) T" => "The nearest value of a float type.",
    Method "fn implements(comptime C: Type) Type.Predicate" => "Whether it meets a constraint.",
    Method "fn satisfies(comptime S: Type) Type.Predicate" => "Whether it has a shape.",
    Method "fn is_dyn_safe() Type.Predicate" => "Whether it can stand behind `dyn`.",
    Method "fn is_concrete() Type.Predicate" => "Whether it is a type, and no constraint.",
    Method "fn is_constraint() Type.Predicate" => "Whether it is a constraint.",
    Method "fn is_sized() Type.Predicate" => "Whether its values have a known size.",
    Method "fn is_structural() Type.Predicate" => "Whether it is a shape.",
    Method "fn is_contract() Type.Predicate" => "Whether it is a contract.",
    Method "fn is_aggregate() Type.Predicate" => "Whether its values are made of parts.",
    Method "fn has_fields() Type.Predicate" => "Whether its values have fields.",
    Method "fn is_dyn() Type.Predicate" => "Whether it is a `dyn` type.",
    Method "fn is_optional() Type.Predicate" => "Whether it is an optional.",
    Method "fn is_enum() Type.Predicate" => "Whether it is an enum.",
    Method "fn is_enum_union() Type.Predicate" => "Whether it is a union of enums.",
    Method "fn layout() Layout" => "Its `size` and `align`, in bytes.",
    Method "fn dyn_metadata(comptime C: Type)" => "Its size, alignment and vtables for `C`.",
    Method "fn err(diagnostic: Message)" => "Fails compilation with `.{ .message = text }`.",
    Method "fn warn(diagnostic: Message) void" => "Gives a warning with `.{ .message = text }`.",
    Method "fn note(diagnostic: Message) void" => "Adds a note to an error or a warning.",
    Method "fn safety_mode() SafetyMode" => "`.Checked` or `.Unchecked`.",
    Method "fn current() ContractSurface" => "The surface through which the operation is reached.",
};

/// Those of what `ContractSurface.current()` gives.
pub(crate) const SURFACE_MEMBERS: &[BuiltIn] = built_ins! {
    Method "fn is_static() Type.Predicate" => "Whether the call is on a known type.",
    Method "fn is_dyn() Type.Predicate" => "Whether the call goes through a vtable.",
};

pub(crate) const CAT_MEMBERS: &[BuiltIn] = built_ins! {
    Variant "static" => "The surface of calls on a known type.",
    Variant "dynamic" => "The surface of calls through a vtable.",
    Method "fn as_slice(comptime T: type, len: usize) []T" =>
        "The memory as a slice. It keeps constness.",
    Method "fn as_type(comptime T: type) *T" => "The memory as a `T`. It keeps constness.",
    Method "fn cast(comptime U: type) *U" =>
        "A thin pointer as one to another type. It keeps constness.",
    Method "fn implements(comptime C: contract) bool" => "Whether the type meets a constraint.",
    Method "fn erases_to(comptime C: contract) bool" =>
        "Whether a pointer to the type coerces to `*dyn C`.",
    Method "fn dyn_metadata(comptime C: dyn contract)" =>
        "The type's size, alignment and vtables for `C`.",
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
        declaration.trim_start_matches('@').split(['(', ':']).next().unwrap_or(declaration)
    }

    pub(crate) fn find(among: &'static [BuiltIn], name: &str) -> Option<&'static BuiltIn> {
        among.iter().find(|built_in| built_in.name() == name)
    }

    pub(crate) fn in_scope(db: &dyn Db, file: File, name: &str) -> Option<&'static BuiltIn> {
        BuiltIn::find(vocabulary(db, file).names, name)
    }

    pub(crate) fn member(db: &dyn Db, file: File, name: &str) -> Option<&'static BuiltIn> {
        BuiltIn::find(vocabulary(db, file).own_members, name)
            .or_else(|| BuiltIn::find(MEMBERS, name))
    }

    /// How a function of the compiler's is called, under whatever name a constant gives it.
    pub(crate) fn signature(builtin: Builtin) -> Option<std::string::String> {
        let shared = CAT_NAMES.iter().find(|it| Builtin::from_name(it.name()) == Some(builtin));
        let found = shared.or_else(|| {
            NAMES.iter().find(|it| Builtin::from_v1_name(it.name()) == Some(builtin))
        })?;
        found.declaration.starts_with("fn ").then(|| found.declaration.replace(": type", ": Type"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_name_is_described() {
        let lacking = |table| move |name: &&str| BuiltIn::find(table, name).is_none();
        assert_eq!(Vec::from_iter(Builtin::names().filter(lacking(CAT_NAMES))), ["_"]);
        assert_eq!(Vec::from_iter(Builtin::v1_names().filter(lacking(NAMES))), ["_"]);
    }
}
