//! Writes a program as Aleo instructions, and checks what it has against snarkVM's limits.

mod body;
mod function;
mod spelling;

use std::collections::{BTreeMap, BTreeSet};

use catalyst_ir::{EntryPoint, Mapping, Program, Record};
use rustc_hash::FxHashSet;

use self::spelling::{TermPrinter, visibility};
use crate::{
    HaltSite, Purpose, Refusal,
    catalog::{member_names, members},
    circuit::Operation,
    evaluate::{Source, evaluate},
    limits,
    names::Role,
    refusal::{Fault, at_most},
};

/// A ledger takes no program without a constructor. This one refuses every upgrade.
const CONSTRUCTOR: &str = "constructor:\n    assert.eq edition 0u16;\n";

pub(crate) struct Emitted {
    pub(crate) text: String,
    pub(crate) halts: Vec<HaltSite>,
    pub(crate) imports: BTreeSet<String>,
    /// By entry point.
    pub(crate) shares: BTreeMap<String, Share>,
}

/// What an entry point adds to a transaction.
pub(crate) struct Share {
    /// The program and the function of each static call, or none for a dynamic one.
    pub(crate) calls: Vec<Option<(String, String)>>,
    /// Of the values in its future.
    pub(crate) captured_bits: usize,
}

/// The text is of use only if no refusal was added.
pub(crate) fn program<'m>(
    source: &'m Source<'m>,
    program: &'m Program,
    refusals: &mut Vec<Refusal>,
) -> Emitted {
    let mut writer = Writer {
        source,
        program,
        printer: TermPrinter::new(&source.catalog, program),
        mappings: program.mappings.clone(),
        shares: BTreeMap::new(),
        halts: Vec::new(),
        refusals: Vec::new(),
    };
    let text = writer.write().unwrap_or_else(|fault| {
        writer.refusals.push(fault.within(&program.name, None));
        String::new()
    });
    refusals.append(&mut writer.refusals);
    Emitted { text, halts: writer.halts, imports: writer.printer.imports, shares: writer.shares }
}

struct Writer<'m> {
    source: &'m Source<'m>,
    program: &'m Program,
    printer: TermPrinter<'m>,
    mappings: Vec<Mapping>,
    shares: BTreeMap<String, Share>,
    halts: Vec<HaltSite>,
    refusals: Vec<Refusal>,
}

impl Writer<'_> {
    fn write(&mut self) -> Result<String, Fault> {
        let program = self.program;
        let subject = format!("`{}`", program.name);
        self.source.catalog.check_name(&program.name, Role::Program)?;
        at_most(limits::RECORDS, program.records.len(), "records", &subject)?;
        at_most(
            limits::MAPPINGS,
            program.mappings.len(),
            "mappings, with those that hold its storage",
            &subject,
        )?;
        at_most(limits::FUNCTIONS, program.entry_points.len(), "entry points", &subject)?;
        if program.entry_points.is_empty() && self.source.catalog.purpose == Purpose::Deploying {
            return Err(Fault::limit(format!(
                "{subject} has no `pub fn`, but snarkVM needs an entry point"
            )));
        }
        let mut seen = FxHashSet::default();
        for name in member_names(program).filter(|name| !seen.insert(*name)) {
            self.member(name, |_| {
                Err(Fault::limit(format!("two members have the name `{name}` on the ledger")))
            });
        }

        let mut members = Vec::new();
        members
            .extend(program.records.iter().map(|it| self.member(&it.name, |this| this.record(it))));
        members.extend(
            program.mappings.iter().map(|it| self.member(&it.name, |this| this.mapping(it))),
        );
        if !self.refusals.is_empty() {
            // The code would only repeat what is wrong with the declarations that it uses.
            return Ok(String::new());
        }
        let functions = program
            .entry_points
            .iter()
            .map(|it| self.member(&it.name, |this| this.entry_point(it)));
        let functions: Vec<String> = functions.collect();
        let what =
            "mappings, with those that stand in for other programs' on paths that are not taken";
        at_most(limits::MAPPINGS, self.mappings.len(), what, &subject)?;
        for added in self.mappings.split_off(program.mappings.len()) {
            members.push(self.mapping(&added)?);
        }
        at_most(limits::STRUCTS, self.printer.structs.len(), "structs", &subject)?;
        at_most(limits::IMPORTS, self.printer.imports.len(), "imports", &subject)?;

        let imports: String =
            self.printer.imports.iter().map(|name| format!("import {name}.aleo;\n")).collect();
        let head = vec![format!("{imports}program {}.aleo;\n", program.name)];
        let text =
            [head, self.printer.structs.clone(), members, functions, vec![CONSTRUCTOR.into()]]
                .concat()
                .join("\n");
        at_most(limits::PROGRAM_BYTES, text.len(), "bytes of instructions", &subject)?;
        Ok(text)
    }

    fn member(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut Self) -> Result<String, Fault>,
    ) -> String {
        write(self).unwrap_or_else(|fault| {
            self.refusals.push(fault.within(&self.program.name, Some(name)));
            String::new()
        })
    }

    fn record(&mut self, record: &Record) -> Result<String, Fault> {
        let name = &record.name;
        self.source.catalog.check_name(name, Role::Record)?;
        if let Some(longer) =
            self.program.records.iter().find(|it| it.name != *name && it.name.starts_with(name))
            && self.source.catalog.purpose == Purpose::Deploying
        {
            let longer = &longer.name;
            return Err(Fault::limit(format!(
                "snarkVM lets no record's name start another's, as `{name}` does `{longer}`"
            )));
        }
        let mut fields: Vec<_> =
            members(&record.ty).into_iter().zip(&record.visibilities).collect();
        fields.sort_by_key(|((name, _), _)| *name != "owner");
        at_most(
            limits::FIELDS,
            fields.len() - 1,
            "fields beside its owner",
            format_args!("`{name}`"),
        )?;
        let mut text = format!("record {name}:\n");
        let mut bits = limits::ENVELOPE_BITS;
        for (index, ((field, ty), shown)) in fields.into_iter().enumerate() {
            if index > 0 {
                self.source.catalog.check_name(field, Role::RecordField)?;
            }
            bits +=
                limits::ENTRY_BITS + 8 * field.len() + self.source.catalog.field_layout(&ty)?.bits;
            text +=
                &format!("    {field} as {}.{};\n", self.printer.plain(&ty)?, visibility(*shown));
        }
        at_most(limits::VALUE_BITS, bits, "bits", format_args!("`{name}`"))?;
        Ok(text)
    }

    fn mapping(&mut self, Mapping { name, key, value }: &Mapping) -> Result<String, Fault> {
        self.source.catalog.check_name(name, Role::Member)?;
        let key = self.printer.plain(key)?;
        let value = self.printer.plain(value)?;
        Ok(format!("mapping {name}:\n    key as {key}.public;\n    value as {value}.public;\n"))
    }

    fn entry_point(&mut self, entry: &EntryPoint) -> Result<String, Fault> {
        self.source.catalog.check_name(&entry.name, Role::Member)?;
        let built = evaluate(self.source, self.program, &mut self.mappings, entry)?;
        let calls = built.effects.iter().filter_map(|effect| {
            match &built.circuit.gate(*effect).operation {
                Operation::Call { program, function, .. } => {
                    Some(Some((program.clone(), function.clone())))
                }
                Operation::DynamicCall { .. } => Some(None),
                _ => None,
            }
        });
        let final_code = function::FinalCode::of(&built);
        let captured_bits = final_code.captured_bits(&built.circuit, &self.source.catalog);
        self.shares.insert(entry.name.clone(), Share { calls: calls.collect(), captured_bits });
        function::write(&built, final_code, entry, &mut self.printer, &mut self.halts)
    }
}
