//! Locals that are unused, or named against the conventions.

use catalyst_hir::{
    BindingId, Body, BodyParameter, Condition, Destructuring, Expr, Item, Name, Nesting,
    inner_items, nested_item,
};
use catalyst_ty::{
    Db,
    typed::{NodeKind, TypedBody},
};

use super::headers::gives_type;
use crate::{Case, Lint, LintKind};

#[derive(Clone, Copy, Default)]
struct Usage {
    is_used: bool,
    /// Its signature dictates a parameter, so one need not be used.
    is_parameter: bool,
    /// Another word declares its name: it is the binding of `if name`, or a local type.
    is_named_elsewhere: bool,
    /// It is a constant that could stand for a type.
    may_be_type: bool,
}

fn index(binding: BindingId) -> usize {
    binding.into_raw().into_u32() as usize
}

pub(crate) fn lint_bindings<'db>(
    db: &'db dyn Db,
    top_level: Item<'db>,
    function: Item<'db>,
    body: &Body,
    typed: Option<&TypedBody<'db>>,
    lints: &mut Vec<Lint<'db>>,
) {
    let code = &body.code;
    // A default binds the parameters of its function once more.
    if code.bindings.is_empty() || matches!(function.header(db).nesting, Nesting::Default(_)) {
        return;
    }
    let mut values = None;
    for ((id, binding), usage) in code.bindings.iter().zip(usages(body)) {
        let name = code.word(binding.word);
        let site = function.body_site(binding.word);
        let is_exempt = usage.is_parameter || name.is_empty() || name.starts_with('_');
        if !usage.is_used
            && !is_exempt
            && !is_named_by_nested_item(db, top_level, function, id, name)
        {
            lints.push(Lint { site, kind: LintKind::UnusedBinding });
        }
        if usage.is_named_elsewhere || Case::LowerSnake.fits(name) {
            continue;
        }
        let is_value = !usage.may_be_type
            || values.get_or_insert_with(|| runtime_bindings(typed)).contains(&id);
        // A variable of a factory may hold a type.
        let case = if is_value && !gives_type(db, function) {
            Case::LowerSnake
        } else {
            Case::nearest(name)
        };
        if !case.fits(name) {
            lints.push(Lint { site, kind: LintKind::NamingCase(case) });
        }
    }
}

fn usages(body: &Body) -> Vec<Usage> {
    let code = &body.code;
    let mut usages = vec![Usage::default(); code.bindings.len()];
    for parameter in &body.parameters {
        let bindings = match parameter {
            BodyParameter::Name(binding) => std::slice::from_ref(binding),
            BodyParameter::Fields(bindings) => bindings,
        };
        bindings.iter().for_each(|&binding| usages[index(binding)].is_parameter = true);
    }
    for expr in code.exprs.values() {
        match *expr {
            Expr::Local(binding) => usages[index(binding)].is_used = true,
            Expr::Let { binding, value, .. } if !code.bindings[binding].is_mutable => {
                let usage = &mut usages[index(binding)];
                usage.may_be_type = !matches!(code.exprs[value], Expr::Literal(_));
                usage.is_named_elsewhere = matches!(code.exprs[value], Expr::Nested(_));
            }
            Expr::Destructure { ref pattern, .. }
                if let Destructuring::Fields(fields) = &**pattern =>
            {
                for field in fields {
                    let usage = &mut usages[index(field.binding)];
                    usage.may_be_type = true;
                    usage.is_named_elsewhere =
                        code.word(field.field) == code.word(code.bindings[field.binding].word);
                }
            }
            Expr::If { ref branches, .. } => {
                for branch in branches {
                    if let Condition::Rebind(binding, _) = branch.condition {
                        usages[index(binding)] =
                            Usage { is_used: true, is_named_elsewhere: true, ..Usage::default() };
                    }
                }
            }
            _ => {}
        }
    }
    usages
}

/// Whether a type that is declared in a body names a binding of that body.
fn is_named_by_nested_item<'db>(
    db: &'db dyn Db,
    top_level: Item<'db>,
    function: Item<'db>,
    id: BindingId,
    name: &Name,
) -> bool {
    let is_inside = |&&item: &&Item<'db>| {
        std::iter::successors(item.parent(db), |it| it.parent(db)).any(|it| it == function)
    };
    inner_items(db, top_level).iter().filter(is_inside).any(|&item| {
        let codes = [Some(&item.header(db).code), item.body(db).map(|body| &body.code)];
        codes.into_iter().flatten().flat_map(|code| code.exprs.values()).any(|expr| match *expr {
            Expr::Captured { binding, .. } => binding == id,
            Expr::Nested(index) => {
                nested_item(db, item, index).is_some_and(|it| it.name(db) == name)
            }
            _ => false,
        })
    })
}

/// The constants that hold a value at run time.
fn runtime_bindings(typed: Option<&TypedBody<'_>>) -> Vec<BindingId> {
    let Some(typed) = typed else { return Vec::new() };
    let mut bindings = Vec::new();
    let mut pending = vec![typed.root];
    while let Some(node) = pending.pop() {
        if let NodeKind::Let(binding, _) = typed[node].kind {
            bindings.push(binding);
        }
        typed[node].kind.for_each_child(|child| pending.push(child));
    }
    bindings
}
