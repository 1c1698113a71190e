//! What the head of an impl is about, as far as the names in it show.
//!
//! Nothing here checks an expression, so an impl's head may ask about other impls of its file.

use catalyst_hir::{
    Builtin, Declaration, Expr, ExprId, ExprStore, File, Item, ItemKind, Nesting, PrefixOp,
};
use rustc_hash::FxHashSet;

use super::{conformance_head, index::TypeHead, index::type_head, scope::type_home};
use crate::{
    Db, Head, Term,
    bases::bases,
    constant::declaration_at_path,
    dialect::rules,
    factory::{is_plain, tail_expr},
    numbers::aliased,
};

/// How many aliases are followed before the head is left to the checker.
const MAX_ALIASES: usize = 64;

pub(super) struct WrittenHead<'db> {
    /// None if it is wrong.
    pub(super) contract: Option<Item<'db>>,
    /// The contracts that it establishes besides.
    pub(super) bases: Vec<Item<'db>>,
    pub(super) type_head: TypeHead<'db>,
    pub(super) type_home: Option<File>,
    pub(super) is_poisoned: bool,
}

/// The head of an impl, unless only checking it can tell.
pub(super) fn written_head<'db>(
    db: &'db dyn Db,
    conformance: Item<'db>,
) -> Option<WrittenHead<'db>> {
    let header = conformance.header(db);
    let Declaration::Conformance { contract, implementer } = header.declaration else {
        return None;
    };
    let contract = written_contract(db, conformance, contract)?;
    let type_head = match header.code.exprs[implementer] {
        _ if header.nesting == Nesting::Listed => Some(Head::Data(conformance.parent(db)?)),
        Expr::Generic(_) => None,
        _ => Some(head_of(db, conformance, &header.code, implementer)?),
    };
    let type_home = match type_head {
        Some(Head::Contract(_)) => return None,
        Some(Head::Data(item)) => Some(item.file(db)),
        _ => None,
    };
    let implies_bases = rules(db, conformance.file(db)).implied_operations;
    let bases = if implies_bases { written_ancestors(db, contract).clone()? } else { Vec::new() };
    Some(WrittenHead { contract: Some(contract), bases, type_head, type_home, is_poisoned: false })
}

/// The same from the checked head.
pub(super) fn resolved_head<'db>(db: &'db dyn Db, conformance: Item<'db>) -> WrittenHead<'db> {
    let head = conformance_head(db, conformance);
    let implies_bases = rules(db, conformance.file(db)).implied_operations;
    let implied = if implies_bases { &bases(db, head.contract).list[..] } else { &[] };
    let mut seen = FxHashSet::default();
    let items = implied.iter().filter_map(|base| base.as_contract(db)).map(|(item, _)| item);
    WrittenHead {
        contract: head.contract.as_contract(db).map(|(contract, _)| contract),
        bases: items.filter(|&item| seen.insert(item)).collect(),
        type_head: type_head(db, head.implementer),
        type_home: type_home(db, head.implementer),
        is_poisoned: head.is_poisoned(),
    }
}

/// The contracts among the direct and indirect bases of a contract, unless a base is no plain name.
#[salsa::tracked]
pub(super) fn written_ancestors<'db>(
    db: &'db dyn Db,
    contract: Item<'db>,
) -> Option<Vec<Item<'db>>> {
    let mut all = vec![contract];
    let mut seen = FxHashSet::from_iter([contract]);
    let mut visited = 0;
    while let Some(&current) = all.get(visited) {
        let header = current.header(db);
        if let Declaration::Contract { bases: Some(list) } = header.declaration {
            for part in header.code.conjuncts(list) {
                all.extend(
                    Some(written_contract(db, current, part)?).filter(|&base| seen.insert(base)),
                );
            }
        }
        visited += 1;
    }
    Some(all.split_off(1))
}

fn written_contract<'db>(db: &'db dyn Db, item: Item<'db>, expr: ExprId) -> Option<Item<'db>> {
    match head_of(db, item, &item.header(db).code, expr)? {
        Head::Contract(contract) => Some(contract),
        _ => None,
    }
}

/// Whether an impl is for another contract than this, and gives that one arguments. Reading its
/// head may then ask for the very conformance that it implies.
pub(super) fn implies_through_arguments<'db>(
    db: &'db dyn Db,
    conformance: Item<'db>,
    base: Item<'db>,
) -> bool {
    let header = conformance.header(db);
    let Declaration::Conformance { contract, .. } = header.declaration else { return false };
    matches!(header.code.exprs[contract], Expr::Call(..))
        && written_contract(db, conformance, contract) != Some(base)
}

/// The outermost part of the type or contract that an expression of an item stands for.
fn head_of<'db>(
    db: &'db dyn Db,
    mut item: Item<'db>,
    mut code: &'db ExprStore,
    mut expr: ExprId,
) -> Option<Head<'db>> {
    for _ in 0..MAX_ALIASES {
        let path = match code.exprs[expr] {
            Expr::Builtin(Builtin::Int(int)) if rules(db, item.file(db)).exact_numbers => {
                return Some(aliased(db, int).head(db));
            }
            Expr::Builtin(Builtin::Int(int)) => return Some(Head::Int(int)),
            Expr::Builtin(Builtin::Float(float)) => return Some(Head::Float(float)),
            Expr::Builtin(Builtin::Bool) => return Some(Term::BOOL.head(db)),
            Expr::SliceType { is_mutable, .. } => return Some(Head::Slice { is_mutable }),
            Expr::ArrayType { .. } => return Some(Head::Array),
            Expr::Prefix(PrefixOp::Optional, _) => return Some(Head::Optional),
            // A pointer to a function type has a head of its own.
            Expr::PointerType { is_mutable, pointee } => {
                let is_data = matches!(
                    code.exprs[pointee],
                    Expr::Prefix(PrefixOp::Dyn, _) | Expr::Generic(_)
                );
                return is_data.then_some(Head::Pointer { is_mutable });
            }
            Expr::Call(callee, _) => callee,
            _ => expr,
        };
        item = declaration_at_path(db, item, code, path)?;
        let header = item.header(db);
        (code, expr) = match (item.kind(db), &header.declaration) {
            _ if header.is_broken => return None,
            (ItemKind::Struct | ItemKind::Enum, _) => return Some(Head::Data(item)),
            (ItemKind::Contract, _) => return Some(Head::Contract(item)),
            (ItemKind::Constant, &Declaration::Value { value, .. }) => (&header.code, value),
            (ItemKind::Function, _) if is_plain(db, item) => {
                (&item.body(db)?.code, tail_expr(item.body(db)?)?)
            }
            _ => return None,
        };
    }
    None
}
