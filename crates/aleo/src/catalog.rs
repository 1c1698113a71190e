//! What the ledger calls each type of a module, and which types it cannot hold.

use catalyst_ir::{LedgerType, Module, Program, Record, Type, TypeKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Purpose, limits,
    names::{self, Role},
    refusal::{Fault, at_most},
};

pub(crate) struct Catalog<'m> {
    records: FxHashMap<&'m Type, (&'m Program, &'m Record)>,
    /// For each type with parts.
    layouts: FxHashMap<&'m Type, Result<Layout, Fault>>,
    extents: FxHashMap<&'m Type, Extent>,
    pub(crate) purpose: Purpose,
}

/// A plain value on the ledger: one that is neither a record nor a future.
#[derive(Clone)]
pub(crate) struct Layout {
    pub(crate) spelling: String,
    /// The length of its encoding.
    pub(crate) bits: usize,
}

#[derive(Clone, Copy, Default)]
struct Extent {
    nesting: usize,
    parts: u64,
}

impl<'m> Catalog<'m> {
    pub(crate) fn new(module: &'m Module, purpose: Purpose) -> Catalog<'m> {
        let records = (module.programs.iter()).flat_map(|program| {
            program.records.iter().map(move |record| (&record.ty, (program, record)))
        });
        let mut catalog = Catalog {
            records: records.collect(),
            layouts: FxHashMap::default(),
            extents: FxHashMap::default(),
            purpose,
        };
        let types: Vec<&Type> = module.types().into_iter().filter(|ty| !ty.is_scalar()).collect();

        // A struct has one name in all programs, since snarkVM compares the names when a call
        // passes one.
        let mut taken: FxHashSet<&str> = module.programs.iter().flat_map(member_names).collect();
        let mut declared = FxHashSet::default();
        let structs = types.iter().filter(|ty| matches!(ty.kind(), TypeKind::Struct(_)));
        taken.extend(structs.map(|ty| declared_name(ty)).filter(|name| !declared.insert(*name)));
        for ty in types {
            catalog.extents.insert(ty, catalog.measure(ty));
            catalog.layouts.insert(ty, catalog.lay_out(ty, &taken));
        }
        catalog
    }

    pub(crate) fn check_name(&self, name: &str, role: Role) -> Result<(), Fault> {
        if self.purpose == Purpose::Deploying {
            names::check(name, role)
        } else {
            names::check_spelling(name)
        }
    }

    /// The record that a struct stands for, and its program.
    pub(crate) fn record(&self, ty: &Type) -> Option<(&'m Program, &'m Record)> {
        self.records.get(ty).copied()
    }

    pub(crate) fn is_any_record(&self, ty: &Type) -> bool {
        is(ty, LedgerType::DynRecord) || self.records.contains_key(ty)
    }

    /// Refuses a type too large to be held in a variable.
    pub(crate) fn check_extent(&self, ty: &Type) -> Result<(), Fault> {
        let Extent { nesting, parts } = self.extent(ty);
        match nesting <= limits::VARIABLE_NESTING && parts <= limits::VARIABLE_PARTS {
            true => Ok(()),
            false => Err(Fault::limit(format!("a `{ty}` is too large for a circuit"))),
        }
    }

    /// Refuses a type that a call can neither take nor give, and a future.
    pub(crate) fn check_passed(&self, ty: &Type) -> Result<(), Fault> {
        if self.is_any_record(ty) { self.check_extent(ty) } else { self.layout(ty).map(drop) }
    }

    pub(crate) fn layout(&self, ty: &Type) -> Result<Layout, Fault> {
        const HEADER_BITS: usize = 26;
        let (spelling, bits) = match ty.kind() {
            TypeKind::Bool => ("boolean", 1),
            TypeKind::Int(int) => (ty.name().as_str(), int.bits.into()),
            TypeKind::Ledger(LedgerType::Address | LedgerType::Field) => (ty.name().as_str(), 253),
            TypeKind::Ledger(LedgerType::Identifier) => (ty.name().as_str(), 248),
            _ => return self.layouts.get(ty).cloned().unwrap_or_else(|| Err(unfit(ty))),
        };
        Ok(Layout { spelling: spelling.to_owned(), bits: HEADER_BITS + bits })
    }

    /// The layout of a field or an element.
    pub(crate) fn part_layout(&self, ty: &Type) -> Result<Layout, Fault> {
        let layout = self.layout(ty)?;
        at_most(
            limits::PART_BITS,
            layout.bits,
            "bits",
            format_args!("as a part of another value, a `{ty}`"),
        )?;
        Ok(layout)
    }

    /// The layout of a record's field. The record counts as a level of nesting.
    pub(crate) fn field_layout(&self, ty: &Type) -> Result<Layout, Fault> {
        let layout = self.layout(ty)?;
        at_most(
            limits::NESTING,
            1 + self.extent(ty).nesting,
            "levels of nesting",
            format_args!("a record with a `{ty}`"),
        )?;
        Ok(layout)
    }

    fn extent(&self, ty: &Type) -> Extent {
        if ty.is_scalar() {
            Extent::default()
        } else {
            self.extents.get(ty).copied().unwrap_or_default()
        }
    }

    fn measure(&self, ty: &Type) -> Extent {
        let (parts, copies): (Vec<&Type>, u64) = match ty.kind() {
            TypeKind::Struct(fields) => (fields.iter().map(|field| &field.ty).collect(), 1),
            TypeKind::Union { variants, .. } => {
                (variants.iter().map(|variant| &variant.payload).collect(), 1)
            }
            TypeKind::Array { element, length } => (vec![element], *length),
            _ => (Vec::new(), 0),
        };
        parts.into_iter().map(|part| self.extent(part)).fold(Extent::default(), |whole, part| {
            Extent {
                nesting: whole.nesting.max(part.nesting + 1),
                parts: whole
                    .parts
                    .saturating_add(part.parts.saturating_add(1).saturating_mul(copies)),
            }
        })
    }

    fn lay_out(&self, ty: &Type, taken: &FxHashSet<&str>) -> Result<Layout, Fault> {
        let subject = format_args!("`{ty}`");
        let layout = match (ty.kind(), members(ty)) {
            _ if self.records.contains_key(ty) => {
                return Err(Fault::not_circuit(format!(
                    "the record `{ty}` cannot be stored, or put in another value"
                )));
            }
            (&TypeKind::Array { ref element, length: length @ 1.. }, _) => {
                let Layout { spelling, bits } = self.part_layout(element)?;
                let length = usize::try_from(length).unwrap_or(usize::MAX);
                at_most(limits::ELEMENTS, length, "elements", subject)?;
                Layout {
                    spelling: format!("[{spelling}; {length}u32]"),
                    bits: 34 + length * (16 + bits),
                }
            }
            (_, members) if !members.is_empty() => {
                at_most(limits::FIELDS, members.len(), "fields", subject)?;
                let mut shape = String::new();
                let mut bits = 10;
                for (name, member) in members {
                    let layout = self.part_layout(&member)?;
                    self.check_name(name, Role::StructField)?;
                    shape += &format!("{name}:{};", layout.spelling);
                    bits += 24 + 8 * name.len() + layout.bits;
                }
                Layout { spelling: struct_name(ty, &shape, taken), bits }
            }
            _ => return Err(unfit(ty)),
        };
        at_most(limits::NESTING, self.extent(ty).nesting, "levels of nesting", subject)?;
        at_most(limits::VALUE_BITS, layout.bits, "bits", subject)?;
        Ok(layout)
    }
}

fn unfit(ty: &Type) -> Fault {
    let what = match ty.kind() {
        TypeKind::Pointer | TypeKind::Dyn(_) => "a pointer or a slice".to_owned(),
        TypeKind::Ledger(LedgerType::Future) => {
            "a `Final` anywhere but as the last result".to_owned()
        }
        TypeKind::Ledger(_) => format!("a `{ty}` in state or in another value"),
        TypeKind::Struct(_) | TypeKind::Array { .. } => format!("the empty `{ty}`"),
        TypeKind::Union { .. } => format!("`{ty}`: enums and error unions stay inside a circuit"),
        _ => format!("`{ty}`"),
    };
    Fault::not_circuit(format!("the ledger has no type for {what}"))
}

pub(crate) fn is(ty: &Type, ledger: LedgerType) -> bool {
    *ty.kind() == TypeKind::Ledger(ledger)
}

/// What an optional may hold.
pub(crate) fn optional_payload(ty: &Type) -> Option<&Type> {
    match ty.kind() {
        TypeKind::Union { variants, .. } if variants.len() == 2 && variants[0].name == "null" => {
            Some(&variants[1].payload)
        }
        _ => None,
    }
}

/// The fields that a struct, a record or an optional has on the ledger.
pub(crate) fn members(ty: &Type) -> Vec<(&str, Type)> {
    match (ty.kind(), optional_payload(ty)) {
        (TypeKind::Struct(fields), _) => {
            fields.iter().map(|field| (&*field.name, field.ty.clone())).collect()
        }
        (_, Some(payload)) => vec![("is_some", Type::bool()), ("val", payload.clone())],
        _ => Vec::new(),
    }
}

/// The types of the `count` results that a call gives as one value.
pub(crate) fn result_types(result: &Type, count: usize) -> Vec<Type> {
    if count == 1 {
        vec![result.clone()]
    } else {
        members(result).into_iter().map(|(_, ty)| ty).collect()
    }
}

/// The records, mappings and entry points share one namespace with the structs.
pub(crate) fn member_names(program: &Program) -> impl Iterator<Item = &str> {
    let records = program.records.iter().map(|record| &*record.name);
    let mappings = program.mappings.iter().map(|mapping| &*mapping.name);
    records.chain(mappings).chain(program.entry_points.iter().map(|entry| &*entry.name))
}

/// The name without its file or its arguments.
fn declared_name(ty: &Type) -> &str {
    let head = ty.name().as_str().split('(').next().unwrap_or_default();
    head.rsplit("::").next().unwrap_or_default()
}

/// The declared name if snarkVM takes it. Any other ends in a digest of the fields, which no other
/// edit changes.
fn struct_name(ty: &Type, shape: &str, taken: &FxHashSet<&str>) -> String {
    let stem = if optional_payload(ty).is_some() { "Optional" } else { declared_name(ty) };
    let is_declared = matches!(ty.kind(), TypeKind::Struct(_)) && !ty.name().as_str().contains('(');
    // In an array's type, snarkVM would read the start of `fields` as `field`.
    let is_ambiguous = names::starts_as_a_type(stem);
    if is_declared
        && !is_ambiguous
        && !taken.contains(stem)
        && names::check(stem, Role::Member).is_ok()
    {
        return stem.to_owned();
    }
    let letters = stem.chars().filter(|letter| names::is_name_character(*letter));
    let stem: String =
        letters.skip_while(|letter| !letter.is_ascii_alphabetic()).take(18).collect();
    // FNV-1a, whose values are fixed, unlike those of the standard hashers.
    let digest = (shape.bytes()).fold(0xcbf2_9ce4_8422_2325_u64, |digest, byte| {
        (digest ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    format!(
        "{}_{:012x}",
        if stem.is_empty() || names::starts_as_a_type(&stem) { "Struct" } else { &stem },
        digest >> 16
    )
}
