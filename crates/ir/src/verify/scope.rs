//! What the symbols of a module name, and the checks of references to them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checked;
use crate::{
    Constant, Extern, Function, Global, Module, Program, Projection, Signature, Symbol, Target,
    Type, TypeKind, VTable, VTableShape, scalars,
};

#[derive(Clone, Copy)]
enum Item<'m> {
    Function(&'m Function),
    Extern(&'m Extern),
    Global(&'m Global),
    Shape(&'m VTableShape),
    VTable(&'m VTable),
}

pub(super) struct Scope<'m> {
    pub(super) target: Target,
    items: FxHashMap<&'m Symbol, Item<'m>>,
    errors: FxHashSet<&'m str>,
    programs: FxHashMap<&'m str, &'m Program>,
    /// The structs that stand for records.
    pub(super) records: FxHashSet<&'m Type>,
}

impl<'m> Scope<'m> {
    pub(super) fn new(module: &'m Module) -> Checked<Scope<'m>> {
        let all = (module
            .functions
            .iter()
            .map(|function| (&function.symbol, Item::Function(function))))
        .chain(module.externs.iter().map(|external| (&external.symbol, Item::Extern(external))))
        .chain(module.globals.iter().map(|global| (&global.symbol, Item::Global(global))))
        .chain(module.shapes.iter().map(|shape| (&shape.symbol, Item::Shape(shape))))
        .chain(module.vtables.iter().map(|vtable| (&vtable.symbol, Item::VTable(vtable))));
        let mut items = FxHashMap::default();
        items.reserve(all.size_hint().0);
        for (symbol, item) in all {
            ensure!(items.insert(symbol, item).is_none(), "the symbol `{symbol}` is defined twice");
        }
        for [first, second] in module.errors.array_windows() {
            ensure!(
                first < second,
                "the errors must be sorted and distinct, but `{second}` follows `{first}`"
            );
        }
        let errors = module.errors.iter().map(|name| &**name).collect();
        let mut programs = FxHashMap::default();
        let mut records = FxHashSet::default();
        for program in &module.programs {
            ensure!(
                programs.insert(&*program.name, program).is_none(),
                "two programs are named `{}`",
                program.name
            );
            for record in &program.records {
                ensure!(records.insert(&record.ty), "`{}` stands for two records", record.ty);
            }
        }
        Ok(Scope { target: module.target, items, errors, programs, records })
    }

    pub(super) fn program(&self, name: &str) -> Checked<&'m Program> {
        self.programs.get(name).copied().ok_or_else(|| format!("there is no program `{name}`"))
    }

    pub(super) fn function(&self, symbol: &Symbol) -> Checked<&'m Function> {
        match self.items.get(symbol) {
            Some(Item::Function(function)) => Ok(function),
            _ => Err(format!("there is no function `{symbol}`")),
        }
    }

    pub(super) fn callable(&self, symbol: &Symbol) -> Checked<&'m Signature> {
        match self.items.get(symbol) {
            Some(Item::Function(function)) => Ok(&function.signature),
            Some(Item::Extern(external)) => Ok(&external.signature),
            _ => Err(format!("there is no function or extern `{symbol}`")),
        }
    }

    fn global(&self, symbol: &Symbol) -> Checked<&'m Global> {
        match self.items.get(symbol) {
            Some(Item::Global(global)) => Ok(global),
            _ => Err(format!("there is no global `{symbol}`")),
        }
    }

    pub(super) fn shape(&self, symbol: &Symbol) -> Checked<&'m VTableShape> {
        match self.items.get(symbol) {
            Some(Item::Shape(shape)) => Ok(shape),
            _ => Err(format!("there is no shape `{symbol}`")),
        }
    }

    pub(super) fn vtable(&self, symbol: &Symbol) -> Checked<&'m VTable> {
        match self.items.get(symbol) {
            Some(Item::VTable(vtable)) => Ok(vtable),
            _ => Err(format!("there is no vtable `{symbol}`")),
        }
    }

    pub(super) fn pointer(&self) -> &'static Type {
        scalars::pointer(self.target)
    }

    pub(super) fn word(&self) -> &'static Type {
        scalars::int(self.target.word()).expect("a word has a standard width")
    }

    /// Checks a constant and gives its type.
    pub(super) fn constant(&self, constant: &Constant) -> Checked<&'static Type> {
        match constant {
            Constant::Int(int, _) => {
                ensure!(scalars::int(*int).is_some(), "there is no integer type `{int}`");
                let bits = constant.int_bits().unwrap_or_default();
                ensure!(
                    *constant == Constant::int(*int, bits),
                    "the constant {bits:#x} has more bits than `{int}`"
                );
            }
            Constant::Error(name) => {
                ensure!(self.errors.contains(&**name), "there is no error `{name}`")
            }
            Constant::Function(symbol) => _ = self.callable(symbol)?,
            Constant::Global(symbol, offset) => {
                let size = self.global(symbol)?.ty.size();
                ensure!(
                    *offset <= size,
                    "offset {offset} is outside the {size} bytes of `{symbol}`"
                );
            }
            _ => {}
        }
        Ok(constant.ty(self.target))
    }

    /// Checks the vtables that make a fat pointer of the type `ty`.
    pub(super) fn erasure(&self, ty: &Type, vtables: &[Symbol]) -> Checked {
        let shapes = components(ty)?;
        expect_count("vtables", shapes.len() as u64, vtables.len())?;
        let mut first_implementer = None;
        for (symbol, shape) in vtables.iter().zip(shapes) {
            let vtable = self.vtable(symbol)?;
            ensure!(
                vtable.shape == *shape,
                "`{symbol}` has the shape `{}`, not `{shape}`",
                vtable.shape
            );
            let first = *first_implementer.get_or_insert(&vtable.implementer);
            ensure!(
                vtable.implementer == *first,
                "`{symbol}` is for `{}`, not `{first}`",
                vtable.implementer
            );
        }
        Ok(())
    }
}

/// The shapes of a fat pointer.
pub(super) fn components(ty: &Type) -> Checked<&[Symbol]> {
    match ty.kind() {
        TypeKind::Dyn(shapes) => Ok(shapes),
        _ => Err(format!("expected a fat pointer, found `{ty}`")),
    }
}

/// The type of each of the `count` parts that make up a struct or an array.
pub(super) fn aggregate_parts(ty: &Type, count: usize) -> Checked<impl Iterator<Item = &Type>> {
    let (fields, element) = match ty.kind() {
        TypeKind::Struct(fields) => {
            expect_count("fields", fields.len() as u64, count)?;
            (&fields[..], None)
        }
        TypeKind::Array { element, length } => {
            expect_count("elements", *length, count)?;
            (&[][..], Some(element))
        }
        _ => return Err(format!("expected a struct or an array, found `{ty}`")),
    };
    Ok(fields.iter().map(|field| &field.ty).chain(element.into_iter().cycle()).take(count))
}

pub(super) fn array_element(ty: &Type) -> Checked<&Type> {
    match ty.kind() {
        TypeKind::Array { element, .. } => Ok(element),
        _ => Err(format!("expected an array, found `{ty}`")),
    }
}

pub(super) fn variant_payload(ty: &Type, index: u32) -> Checked<&Type> {
    let payload = ty.project(Projection::Payload(index));
    payload.map(|(payload, _)| payload).ok_or_else(|| format!("`{ty}` has no variant {index}"))
}

pub(super) fn expect_type(expected: &Type, found: &Type) -> Checked {
    ensure!(expected == found, "expected `{expected}`, found `{found}`");
    Ok(())
}

pub(super) fn expect_count(what: &str, expected: u64, found: usize) -> Checked {
    ensure!(expected == found as u64, "the number of {what} is {found}, not {expected}");
    Ok(())
}
