//! An inspection for people.

use std::{
    collections::HashSet,
    io::{self, Write},
};

use catalyst::{
    inspect::{
        Activity, ChosenImpl, Constraint, Implementer, Inspection, Layout, LayoutKind, Part,
        VTableLayout,
    },
    ir::SlotFiller,
};
use unicode_width::UnicodeWidthStr;

use super::{
    impls::{sentence, source_words},
    presentation::{Presenter, Table, counted, padding},
};

pub(super) fn write(
    out: &mut dyn Write,
    presenter: &Presenter,
    inspection: &Inspection,
) -> io::Result<()> {
    let Inspection { name, is_constraint, layout, constraints, .. } = inspection;
    match layout {
        Some(layout) => write_layout(out, name, layout)?,
        None if *is_constraint => {}
        None if constraints.iter().all(|it| it.unsafety.is_empty()) => {
            writeln!(out, "{name}: unsized, so it stands only behind a pointer")?;
        }
        None => writeln!(out, "{name}: no layout, as it erases a constraint that is not dyn-safe")?,
    }
    for chosen in &inspection.impls {
        writeln!(out, "  with {}", sentence(presenter, chosen))?;
    }
    let has_drawn_pointer =
        layout.as_ref().is_some_and(|layout| layout.kind == LayoutKind::FatPointer);
    for (index, constraint) in constraints.iter().enumerate() {
        if index > 0 || !is_constraint {
            writeln!(out)?;
        }
        write_constraint(out, presenter, constraint, has_drawn_pointer)?;
    }
    Ok(())
}

fn write_layout(out: &mut dyn Write, name: &str, layout: &Layout) -> io::Result<()> {
    writeln!(out, "{name}: {}, aligned to {}", counted(layout.size, "byte"), layout.align)?;
    let mut drawing = Drawing::default();
    match (layout.kind, &layout.parts[..]) {
        (LayoutKind::Array { length }, [element]) => {
            let size = counted(element.size, "byte");
            for index in (0..length.min(3)).chain((length > 3).then(|| length - 1)) {
                match index {
                    2 if length > 4 => drawing.cell(index * element.size, "...", "", ""),
                    _ => drawing.cell(
                        index * element.size,
                        &format!("[{index}]"),
                        &element.ty,
                        &size,
                    ),
                }
            }
        }
        (LayoutKind::Tagged, [tag, variants @ ..]) => {
            draw_tagged(&mut drawing, tag, variants, layout.size)
        }
        (kind, parts) => {
            let mut end = 0;
            for part in parts {
                drawing.padding(end, part.offset);
                let is_vtable = kind == LayoutKind::FatPointer && part.offset > 0;
                let ty = if is_vtable { format!("→ {}", part.ty) } else { part.ty.clone() };
                drawing.cell(part.offset, &part.name, &ty, &counted(part.size, "byte"));
                end = part.offset + part.size;
            }
            drawing.padding(if parts.is_empty() { layout.size } else { end }, layout.size);
        }
    }
    drawing.write(out)?;
    if layout.is_nullable {
        writeln!(out, "  `null` is a zero in the first word, so there is no tag.")?;
    }
    Ok(())
}

fn draw_tagged(drawing: &mut Drawing, tag: &Part, variants: &[Part], size: u64) {
    drawing.cell(0, &tag.name, &tag.ty, &counted(tag.size, "byte"));
    let start = variants.first().map_or(tag.size, |variant| variant.offset);
    drawing.padding(tag.size, start);
    for (index, variant) in variants.iter().enumerate() {
        let name = format!("{index} = {}", variant.name);
        let (ty, size) = if variant.ty == "void" {
            ("", String::new())
        } else {
            (&*variant.ty, counted(variant.size, "byte"))
        };
        drawing.line(Some(start).filter(|_| index == 0), &name, ty, &size);
    }
    drawing.padding(start + variants.iter().map(|variant| variant.size).max().unwrap_or(0), size);
}

fn write_constraint(
    out: &mut dyn Write,
    presenter: &Presenter,
    constraint: &Constraint,
    has_drawn_pointer: bool,
) -> io::Result<()> {
    let name = &constraint.name;
    if constraint.unsafety.is_empty() {
        writeln!(out, "{name} is dyn-safe")?;
    } else {
        writeln!(
            out,
            "{name} is not dyn-safe, for {}",
            counted(constraint.unsafety.len(), "reason")
        )?;
        let mut table = Table::new(0);
        for reason in &constraint.unsafety {
            let place = reason.location.as_ref().map(|it| presenter.place(it)).unwrap_or_default();
            table.row(&[&reason.rule, &place, &reason.message]);
        }
        table.write(out, "  ")?;
    }
    if let Some(pointer) = constraint.pointer.as_ref().filter(|_| !has_drawn_pointer) {
        writeln!(out)?;
        let erased = if constraint.vtables.len() > 1 { format!("({name})") } else { name.clone() };
        write_layout(out, &format!("*const dyn {erased}"), pointer)?;
    }
    constraint.vtables.iter().try_for_each(|vtable| write_vtable(out, vtable))?;
    write_surfaces(out, constraint)?;
    writeln!(
        out,
        "\nImplementers{}",
        if constraint.implementers.is_empty() { ": none" } else { "" }
    )?;
    constraint
        .implementers
        .iter()
        .try_for_each(|implementer| write_implementer(out, presenter, implementer))
}

fn write_vtable(out: &mut dyn Write, vtable: &VTableLayout) -> io::Result<()> {
    let size = if vtable.size == 0 { "empty".into() } else { counted(vtable.size, "byte") };
    writeln!(out, "\nVtable of {}: {size}", vtable.contract)?;
    let mut drawing = Drawing::default();
    for (index, slot) in vtable.slots.iter().enumerate() {
        drawing.cell(slot.offset, &format!("slot {index}"), &slot.name, "");
    }
    vtable
        .bases
        .iter()
        .for_each(|base| drawing.cell(base.offset, "base", &format!("→ {}", base.name), ""));
    drawing.write(out)
}

fn write_surfaces(
    out: &mut dyn Write,
    Constraint { operations, unsafety, .. }: &Constraint,
) -> io::Result<()> {
    if operations.is_empty() {
        return writeln!(out, "\nSurfaces: no operations");
    }
    let mark = |activity| match activity {
        Activity::Active => "  ✓",
        Activity::Inactive => "  -",
        _ => "  ?",
    };
    let offenders: HashSet<&String> =
        unsafety.iter().filter_map(|reason| reason.operation.as_ref()).collect();
    let mut table = Table::new(0);
    let mut last_contract = "";
    table.row(&[&"static", &"dynamic"]);
    for operation in operations {
        let contract = operation.name.rsplit_once('.').map_or("", |(contract, _)| contract);
        if std::mem::replace(&mut last_contract, contract) != contract {
            table.row(&[&"", &"", &contract]);
        }
        let on_dynamic =
            if offenders.contains(&operation.name) { "  ✗" } else { mark(operation.on_dynamic) };
        let body = if operation.has_default { " { ... }" } else { "" };
        table.row(&[
            &mark(operation.on_static),
            &on_dynamic,
            &format!("  {}{body}", operation.signature),
        ]);
        if let Some(guard) = &operation.guard {
            let effect = match [operation.on_static, operation.on_dynamic] {
                both if both.contains(&Activity::Conditional) => "decided at each call by",
                both if both.contains(&Activity::Inactive) => "removed by",
                _ => "kept by",
            };
            table.row(&[&"", &"", &format!("    └ {effect} `if {guard}`")]);
        }
    }
    writeln!(out, "\nSurfaces")?;
    table.write(out, "  ")
}

fn write_implementer(
    out: &mut dyn Write,
    presenter: &Presenter,
    implementer: &Implementer,
) -> io::Result<()> {
    write!(out, "  {}", implementer.ty)?;
    if !implementer.parameters.is_empty() {
        write!(out, ", for any {}", implementer.parameters.join(", "))?;
    }
    if !implementer.conditions.is_empty() {
        write!(out, " where {}", implementer.conditions.join(" and "))?;
    }
    let mut remarks: Vec<String> =
        implementer.conformances.iter().map(|it| presenter.place(it)).collect();
    remarks.extend(implementer.private_to.as_ref().map(|file| {
        let is_evident = implementer.conformances.iter().all(|it| it.file == *file);
        if is_evident { "private".into() } else { format!("private to {}", presenter.path(file)) }
    }));
    if implementer
        .impls
        .iter()
        .any(|chosen| !chosen.is_visible && implementer.conformances.contains(&chosen.location))
    {
        remarks.push("not visible here".into());
    }
    if remarks.is_empty() {
        writeln!(out)?
    } else {
        writeln!(out, "  ({})", remarks.join(", "))?
    }
    write_impls(out, presenter, implementer)?;
    let mut table = Table::new(0);
    for slot in &implementer.slots {
        match slot.source.zip(slot.function.as_ref()) {
            Some((source, function)) => {
                let adapter =
                    if slot.filler == SlotFiller::Adapter { "through an adapter" } else { "" };
                table.row(&[
                    &slot.operation,
                    &source_words(source),
                    &presenter.place(function),
                    &adapter,
                ]);
            }
            None if implementer.impls.is_empty() => {
                table.row(&[&slot.operation, &filler_name(slot.filler)])
            }
            None => table.row(&[&slot.operation, &"what the argument's conformance has"]),
        }
    }
    table.write(out, "    ")
}

/// A line for each impl, and one for the further bases that it establishes.
fn write_impls(
    out: &mut dyn Write,
    presenter: &Presenter,
    implementer: &Implementer,
) -> io::Result<()> {
    let mut groups: Vec<Vec<&ChosenImpl>> = Vec::new();
    for chosen in &implementer.impls {
        match groups.iter_mut().find(|group| group[0].location == chosen.location) {
            Some(group) => group.push(chosen),
            None => groups.push(vec![chosen]),
        }
    }
    for group in &mut groups {
        group.sort_by_key(|chosen| chosen.implied_by.is_some());
    }
    for group in &groups {
        // The implementer's own line says all about a lone impl of the very contract.
        if groups.len() > 1 || group[0].implied_by.is_some() {
            writeln!(out, "    {}", sentence(presenter, group[0]))?;
        }
        let bases: Vec<&str> = group[1..].iter().map(|chosen| chosen.contract.as_str()).collect();
        if !bases.is_empty() {
            writeln!(out, "    that impl also establishes {}", bases.join(", "))?;
        }
    }
    Ok(())
}

pub(super) fn filler_name(filler: SlotFiller) -> &'static str {
    match filler {
        SlotFiller::Default => "default",
        SlotFiller::Adapter => "adapter",
        _ => "implementation",
    }
}

/// Stretches of memory as boxes, one above the other.
#[derive(Default)]
struct Drawing {
    /// The offset of each line that starts a box, its two columns, and what stands beside it.
    lines: Vec<(Option<u64>, [String; 2], String)>,
}

impl Drawing {
    fn line(&mut self, offset: Option<u64>, name: &str, content: &str, remark: &str) {
        self.lines.push((offset, [name.into(), content.into()], remark.into()));
    }

    fn cell(&mut self, offset: u64, name: &str, content: &str, remark: &str) {
        self.line(Some(offset), name, content, remark);
    }

    fn padding(&mut self, start: u64, end: u64) {
        if end > start {
            self.cell(start, "(padding)", "", &counted(end - start, "byte"));
        }
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut table = Table::new(0);
        self.lines.iter().for_each(|(_, [name, content], _)| table.row(&[name, content]));
        let insides: Vec<String> = table.lines().collect();
        let Some(width) = insides.iter().map(|inside| inside.width()).max() else { return Ok(()) };
        let label =
            |offset: &Option<u64>| offset.map(|offset| format!("+{offset}")).unwrap_or_default();
        let margin =
            self.lines.iter().map(|(offset, ..)| label(offset).len()).max().unwrap_or(0).max(3) + 2;
        let rule = "─".repeat(width + 2);
        for (index, ((offset, _, remark), inside)) in self.lines.iter().zip(&insides).enumerate() {
            match offset {
                _ if index == 0 => writeln!(out, "{:margin$} ┌{rule}┐", "")?,
                Some(_) => writeln!(out, "{:margin$} ├{rule}┤", "")?,
                None => {}
            }
            let line = format!(
                "{:>margin$} │ {inside}{} │ {remark}",
                label(offset),
                padding(inside, width)
            );
            writeln!(out, "{}", line.trim_end())?;
        }
        writeln!(out, "{:margin$} └{rule}┘", "")
    }
}
