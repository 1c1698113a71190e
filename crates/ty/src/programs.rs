//! Programs, interfaces and dynamic records: the extension for code that runs on a ledger.
//!
//! Inference types its constructs in `infer/ledger`. Where they may stand is checked afterwards,
//! and only in code that has any: here, and in `catalyst-mir` for the rules about the flow of
//! control.

mod interface;
mod placement;
mod positions;
mod problem;
mod reach;

use catalyst_hir::{Declaration, Expr, ExprId, Item, ItemKind, LedgerTy, PrefixOp};

pub use self::{
    interface::{MOST_INTERFACES, declared_interfaces, flattened, interfaces},
    problem::{Disagreement, FutureFault, Place, ProgramProblem},
    reach::{calls_programs, own_state},
};
pub(crate) use self::{
    interface::{check_members, interface_member},
    placement::{check_placement, holds_resource},
    reach::state_in_file,
};
use crate::{
    Db, Head, Mentions, Term, Ty,
    definition_cycle::on_cycle,
    infer::Checker,
    problem::{Checked, Findings, Problem},
    signature::signature,
    term::Text,
    typed::{Node, NodeKind, TypedBody},
};

/// Whether a body is part of a program, or has something that only programs have.
pub(crate) fn follows_program_rules<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    body: &TypedBody<'db>,
) -> bool {
    body.uses_ledger || is_final(db, function) || enclosing(db, function).is_some()
}

/// Checks a body that has something that only programs have.
pub(crate) fn check_body<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    body: &TypedBody<'db>,
    problems: &mut Vec<Problem<'db>>,
) {
    positions::check_positions(db, function, body, problems);
}

/// A node that only programs have. Each one's comment lists its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub enum LedgerNode<'db> {
    Caller,
    Signer,
    /// A record.
    EraseRecord,
    /// A `dyn record`.
    RecordField(Text<'db>),
    /// The arguments of this entry point of another program.
    Call(Item<'db>),
    /// The program, the network, then the arguments of this function of an interface.
    DynamicCall(Item<'db>),
    /// The block of final code.
    Final,
    /// A future.
    Run,
    /// The program and the network if it is foreign, then what the access takes.
    State {
        state: Item<'db>,
        access: Access,
        is_foreign: bool,
    },
}

/// What is done to a mapping, a storage variable or a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    Get,
    GetOrUse,
    Contains,
    Set,
    Remove,
    /// Of a storage variable, as an optional.
    Read,
    Write,
    /// Of a vector, as an optional.
    Element,
    Length,
    Push,
}

impl Access {
    pub fn writes(self) -> bool {
        matches!(self, Access::Set | Access::Remove | Access::Write | Access::Push)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum State<'db> {
    Mapping { key: Ty<'db>, value: Ty<'db> },
    Variable(Ty<'db>),
    Vector(Ty<'db>),
}

impl State<'_> {
    /// The methods that it has.
    pub fn accesses(self) -> &'static [(&'static str, Access)] {
        use Access::*;
        match self {
            State::Mapping { .. } => &[
                ("get", Get),
                ("get_or_use", GetOrUse),
                ("contains", Contains),
                ("set", Set),
                ("remove", Remove),
            ],
            State::Variable(_) => &[],
            State::Vector(_) => &[("get", Element), ("len", Length), ("push", Push)],
        }
    }
}

/// What a `mapping` or a `storage` holds.
#[salsa::tracked(cycle_result = cyclic_state)]
pub fn state<'db>(db: &'db dyn Db, item: Item<'db>) -> Checked<'db, State<'db>> {
    let mut checker = Checker::for_header(db, item);
    let value = match item.header(db).declaration {
        Declaration::State { key: Some(key), value } => {
            State::Mapping { key: checker.sized_type(key), value: checker.sized_type(value) }
        }
        Declaration::State { value, .. } => match checker.sized_type(value) {
            slice if let (Head::Slice { .. }, &[element]) = slice.view(db) => {
                State::Vector(element)
            }
            ty => State::Variable(ty),
        },
        _ => State::Variable(Term::ERROR),
    };
    Checked { value, findings: checker.into_findings() }
}

fn cyclic_state<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Checked<'db, State<'db>> {
    on_cycle(db, Checked { value: State::Variable(Term::ERROR), findings: Findings::cyclic() })
}

/// The program or the interface that an item is a member of.
pub fn enclosing<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<Item<'db>> {
    item.parent(db)
        .filter(|parent| matches!(parent.kind(db), ItemKind::Program | ItemKind::Interface))
}

pub fn is_final<'db>(db: &'db dyn Db, function: Item<'db>) -> bool {
    matches!(function.header(db).declaration, Declaration::Function { is_final: true, .. })
}

/// Whether a function is final code, or has anything else that only programs have.
pub fn uses_ledger<'db>(db: &'db dyn Db, function: Item<'db>) -> bool {
    // A tuple alone is no obstacle to running without a ledger.
    let needs_ledger = |node: &Node<'db>| {
        matches!(node.kind, NodeKind::Ledger(..))
            || node
                .ty
                .any_part(db, Mentions::LEDGER, |part| matches!(part.head(db), Head::Ledger(_)))
    };
    let body = || crate::infer::defining_body(db, function).filter(|body| body.uses_ledger);
    is_final(db, function) || body().is_some_and(|body| body.nodes.iter().any(needs_ledger))
}

pub fn is_entry_point<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    item.kind(db) == ItemKind::Function
        && item.parent(db).is_some_and(|parent| parent.kind(db) == ItemKind::Program)
        && item.header(db).is_public
        && !is_final(db, item)
}

/// A parameter, a result or a field, as a member states it.
#[derive(Clone, Copy)]
pub struct Stated<'db> {
    pub ty: Ty<'db>,
    pub is_public: bool,
    pub written: ExprId,
}

/// What a function returns, part by part. `void` is no part.
pub fn outputs<'db>(db: &'db dyn Db, function: Item<'db>) -> Vec<Stated<'db>> {
    let header = function.header(db);
    let ty = signature(db, function).result;
    let Declaration::Function { result, .. } = header.declaration else { return Vec::new() };
    let output = |(&ty, &written): (&Ty<'db>, &ExprId)| Stated {
        ty,
        is_public: matches!(header.code.exprs[written], Expr::Prefix(PrefixOp::Public, _)),
        written,
    };
    match (ty.view(db), &header.code.exprs[result]) {
        ((Head::Void, _), _) => Vec::new(),
        ((Head::Tuple, types), Expr::Tuple(written)) => {
            types.iter().zip(written).map(output).collect()
        }
        _ => vec![output((&ty, &result))],
    }
}

impl<'db> Term<'db> {
    pub const ADDRESS: Ty<'db> = Term::ledger(LedgerTy::Address);
    pub const FIELD: Ty<'db> = Term::ledger(LedgerTy::Field);
    pub const IDENTIFIER: Ty<'db> = Term::ledger(LedgerTy::Identifier);
    pub const FINAL: Ty<'db> = Term::ledger(LedgerTy::Final);
    pub const DYN_RECORD: Ty<'db> = Term::ledger(LedgerTy::DynRecord);

    /// The declaration of a record, and the program or interface that it is in.
    pub fn as_record(self, db: &'db dyn Db) -> Option<(Item<'db>, Item<'db>)> {
        let (record, _) = self.as_data(db)?;
        Some((record, enclosing(db, record)?))
    }

    pub fn is_any_record(self, db: &'db dyn Db) -> bool {
        self == Term::DYN_RECORD || self.as_record(db).is_some()
    }

    /// The parts of a tuple, or else the type itself.
    pub fn tuple_parts(&self, db: &'db dyn Db) -> &[Ty<'db>] {
        match self.view(db) {
            (Head::Tuple, parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }
}
