//! Spells types, and collects the structs and imports that those spellings need.

use std::collections::BTreeSet;

use catalyst_ir::{LedgerType, Program, Type, TypeKind, Visibility};
use rustc_hash::FxHashSet;

use crate::{
    catalog::{Catalog, is, members},
    refusal::Fault,
};

pub(super) struct TermPrinter<'m> {
    catalog: &'m Catalog<'m>,
    pub(super) program: &'m Program,
    /// Declarations, each after those that it uses.
    pub(super) structs: Vec<String>,
    declared: FxHashSet<String>,
    pub(super) imports: BTreeSet<String>,
}

pub(super) fn visibility(visibility: Visibility) -> &'static str {
    match visibility {
        Visibility::Private => "private",
        Visibility::Public => "public",
    }
}

impl<'m> TermPrinter<'m> {
    pub(super) fn new(catalog: &'m Catalog<'m>, program: &'m Program) -> TermPrinter<'m> {
        TermPrinter {
            catalog,
            program,
            structs: Vec::new(),
            declared: FxHashSet::default(),
            imports: BTreeSet::new(),
        }
    }

    pub(super) fn plain(&mut self, ty: &Type) -> Result<String, Fault> {
        let spelling = self.catalog.layout(ty)?.spelling;
        if let TypeKind::Array { element, .. } = ty.kind() {
            self.plain(element)?;
        } else if !ty.is_scalar() && self.declared.insert(spelling.clone()) {
            let mut declaration = format!("struct {spelling}:\n");
            for (name, member) in members(ty) {
                declaration += &format!("    {name} as {};\n", self.plain(&member)?);
            }
            self.structs.push(declaration);
        }
        Ok(spelling)
    }

    /// A record, or a future of which nothing is known. Neither has a visibility.
    pub(super) fn resource(&mut self, ty: &Type) -> Option<String> {
        Some(match self.catalog.record(ty) {
            Some((owner, record)) if owner.name == self.program.name => {
                format!("{}.record", record.name)
            }
            Some((owner, record)) => {
                self.imports.insert(owner.name.clone());
                format!("{}.aleo/{}.record", owner.name, record.name)
            }
            None if is(ty, LedgerType::DynRecord) => "dynamic.record".to_owned(),
            None if is(ty, LedgerType::Future) => "dynamic.future".to_owned(),
            None => return None,
        })
    }

    /// The type of a parameter or a result.
    pub(super) fn passed(&mut self, ty: &Type, shown: Visibility) -> Result<String, Fault> {
        self.resource(ty)
            .map_or_else(|| Ok(format!("{}.{}", self.plain(ty)?, visibility(shown))), Ok)
    }
}
